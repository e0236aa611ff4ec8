import type { SourceOptions } from "../../api/connector.js";
import type { Source } from "../../api/source.js";
import { CHUNK_BYTES, MAX_FRAME_BYTES } from "../../core/limits.js";
import { excerpt } from "../../core/printable.js";
import { showBytes } from "../../core/values/binary.js";
import { loadZstd } from "../../formats/compression/zstd/load.js";
import { ByteQueue } from "../../formats/framing/byte-queue.js";
import { accessOf } from "../common/net/access.js";
import type { Credentials } from "../common/net/credentials.js";
import { acceptTls } from "../common/net/layers.js";
import { openListener } from "../common/net/listener.js";
import type { Call } from "../common/net/protocol.js";
import type { Sender } from "../common/net/sender.js";
import { Records } from "../common/receiving/records.js";
import { secretIn } from "../common/receiving/secrets.js";
import { Handshake, MAX_PING_BYTES } from "./handshake.js";
import { MESSAGE_KEYS, Message } from "./message.js";
import { pack, ValueEnd } from "./msgpack.js";
import type { ForwardSpec } from "./spec.js";

/** A sender may send this alone, to see that the port is there. */
const HEARTBEAT = 0xc0;
const TLS_HANDSHAKE = 0x16;

export async function openForward({ port, sharedKeyEnv }: ForwardSpec, options: SourceOptions): Promise<Source> {
  const [access, key] = [accessOf(options), secretIn(sharedKeyEnv, "sharedKeyEnv")];
  await loadZstd();
  return openListener({ first: port, last: port }, access, async (sender) => {
    // With a key and no TLS this side speaks first, so there is nothing to look at.
    if (key === undefined || access.credentials !== undefined) {
      const isOpen = await takeOffTls(sender, access.credentials);
      if (!isOpen) return;
    }
    await new Connection(sender).serve(key === undefined ? undefined : new Handshake(key));
  });
}

/** Unlike `unwrap`, this waits for no bytes from within TLS. False if the sender leaves without a word. */
async function takeOffTls(sender: Sender, credentials: Credentials | undefined): Promise<boolean> {
  const head = await sender.peek(1);
  if (head === undefined) return false;
  const isSecure = head[0] === TLS_HANDSHAKE;
  if (credentials === undefined && isSecure)
    throw new Error("it uses TLS, and the flow was started without --tls-cert");
  if (credentials === undefined) return true;
  if (!isSecure) throw new Error("it does not use TLS, which this port requires");
  await sender.addLayer("its TLS handshake", (lower) => acceptTls(lower, credentials));
  return true;
}

class Connection {
  private readonly queue = new ByteQueue();
  private end = new ValueEnd();
  /** The last message was acknowledged, so the sender will send again whatever is not read. */
  private resends = false;

  constructor(private readonly sender: Sender) {}

  async serve(handshake: Handshake | undefined): Promise<void> {
    const { sender, queue } = this;
    let unproven = handshake;
    if (handshake !== undefined) await sender.write(handshake.helo());
    for (let chunk = await sender.read(); chunk !== undefined; chunk = await sender.read()) {
      queue.append(chunk);
      sender.hold(queue.length);
      if (unproven !== undefined && (await this.prove(unproven))) unproven = undefined;
      if (unproven === undefined && !(await this.takeMessages())) return;
      sender.hold(queue.length);
      if (this.resends && sender.stopping && queue.length === 0) return;
    }
    sender.checkEnd();
  }

  /** False until the sender's first message is whole. */
  private async prove(handshake: Handshake): Promise<boolean> {
    const ping = this.peek(MAX_PING_BYTES);
    if (ping === undefined) return false;
    const { reply, refusal } = handshake.pong(ping);
    await this.sender.write(reply);
    if (refusal !== undefined) throw new Error(refusal);
    this.drop(ping.length);
    return true;
  }

  /** The first message, if it is whole. */
  private peek(mostBytes: number = MAX_FRAME_BYTES): Buffer | undefined {
    let beats = 0;
    for (const bytes = this.queue.view(); bytes[beats] === HEARTBEAT; ) beats++;
    if (beats > 0) this.drop(beats);
    const bytes = this.queue.view();
    const first = bytes[0];
    if (first === undefined) return undefined;
    if (first >> 4 !== 9 && first !== 0xdc && first !== 0xdd) {
      const start = excerpt(showBytes(bytes.toString("latin1", 0, 16)));
      throw new Error(`it sends ${start}, and this port takes the forward protocol, in MessagePack`);
    }
    const length = this.end.in(bytes, mostBytes);
    return length === undefined ? undefined : bytes.subarray(0, length);
  }

  private drop(length: number): void {
    this.queue.drop(length);
    this.end = new ValueEnd();
  }

  private peekMessage(): Message | undefined {
    const bytes = this.peek();
    return bytes && new Message(bytes);
  }

  /** Delivers and answers the messages that are whole. False if the sender has given up. */
  private async takeMessages(): Promise<boolean> {
    const { sender } = this;
    for (let first = this.peekMessage(); first !== undefined; first = this.peekMessage()) {
      const [message, { chunk }] = [first, first.options];
      let fault: unknown;
      const decode = (): Call[] => {
        const records = new Records(MESSAGE_KEYS);
        try {
          this.decode(message, records);
        } catch (error) {
          fault = error;
          // Its sender will send this message again, so no part of it may count now.
          if (chunk !== undefined) return [];
        }
        if (records.warning !== undefined) sender.notice(records.warning);
        return [{ length: 0, events: [], packed: records, isPooled: true }];
      };
      this.resends = chunk !== undefined;
      const answers = await sender.submit(this.resends, decode);
      sender.hold(this.queue.length);
      if (fault !== undefined) throw fault;
      if (answers.length === 0) return false;
      if (chunk !== undefined) await sender.write(pack({ ack: chunk }));
    }
    return true;
  }

  /** Takes a message that wants an answer alone, and of the others about a batch's worth. */
  private decode(first: Message, records: Records): void {
    for (let message: Message | undefined = first; message !== undefined; message = this.peekMessage()) {
      const { chunk, signal } = message.options;
      if (chunk !== undefined && message !== first) return;
      if (signal) this.sender.notice("sends metrics or traces, which are skipped, since this port takes only logs");
      else message.addTo(records, this.sender.host);
      this.drop(message.length);
      if (chunk !== undefined || records.size >= CHUNK_BYTES) return;
    }
  }
}
