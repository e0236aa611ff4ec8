// The client's side of Avro RPC.
import { hostname } from "node:os";
import { excerpt } from "../../../core/printable.js";
import { showBytes } from "../../../core/values/binary.js";
import { AvroInput, avroWriter } from "../../../formats/avro/codec.js";
import { ID_HEADER, type OutgoingEvent, type Transport } from "../../common/delivery/remote-writer.js";
import { formatAddress } from "../../common/net/address.js";
import { type Dialling, dial } from "../../common/net/dial.js";
import { checkStatus as checkWebStatus, webTransport } from "../../http/sink.js";
import type { Endpoint, RemoteSinkOf } from "../../sink-spec.js";
import { AVRO_TYPE } from "../http/body.js";
import { checkStatus, headersOf, linkOver } from "../outgoing.js";
import { type NettyFrame, NettyFrames, readHttpFrame, writeHttpFrame, writeNettyFrame } from "./frames.js";
import { checkHandshakeAnswer, openingHandshake } from "./handshake.js";
import { type AvroProtocol, LEGACY, MODERN } from "./protocols.js";
import { readBytes, readMetadata } from "./rpc.js";

const NO_METADATA = Buffer.of(0);
const writeName = avroWriter("string");
const writeEvents = avroWriter({ type: "array", items: MODERN.event });
const writeLegacyEvent = avroWriter(LEGACY.event);

/** Leaves the input at the call's result. */
function readAnswer(payload: Buffer, handshakeOf: AvroProtocol | undefined): AvroInput {
  const input = new AvroInput(payload, 0);
  if (handshakeOf !== undefined) checkHandshakeAnswer(input, handshakeOf);
  // The answer to a one-way call may be the handshake alone.
  if (handshakeOf === LEGACY && input.pos === payload.length) return input;
  readMetadata(input);
  if (input.readLong() === 0) return input;
  input.readLong();
  throw new Error(`it answers ${excerpt(showBytes(readBytes(input)))}`);
}

export function nettyTransport(
  sink: RemoteSinkOf<"flumeAvro">,
  schema: string | undefined,
  dialling: Dialling,
): Transport {
  return {
    batch: sink.batch,
    overhead: schema?.length ?? 0,
    async connect() {
      const line = await dial(sink.host, sink.port, { ...dialling, deflate: sink.deflate });
      const frames = new NettyFrames();
      let calls = 0;
      return linkOver(line, async (events) => {
        const first = calls === 0;
        const serial = ++calls | 0;
        const batch = writeEvents(events.map((event) => ({ headers: headersOf(event, schema), body: event.body })));
        const buffers = [...(first ? [openingHandshake(MODERN)] : []), NO_METADATA, writeName("appendBatch"), batch];
        const check = (frame: NettyFrame): void => {
          if (frame.serial !== serial) throw new Error("it answers another call");
          checkStatus(readAnswer(frame.payload, first ? MODERN : undefined).readLong(), events.length);
        };
        await line.ask(writeNettyFrame(serial, [Buffer.concat(buffers)]), (bytes) => frames.read(bytes), check);
      });
    },
  };
}

/** Flume 0.9 takes one event in each POST. */
export function legacyAvroTransport({ host, port }: Endpoint, dialling: Dialling): Transport {
  const opening = Buffer.concat([openingHandshake(LEGACY), NO_METADATA, writeName("append")]);
  const common = { priority: "INFO", nanos: 0, host: hostname() };
  return webTransport(new URL(`http://${formatAddress(host, port)}/`), dialling, 1, async (client, url, events) => {
    const { id, time, body } = events[0] as OutgoingEvent;
    const fields = id === undefined ? {} : { [ID_HEADER]: Buffer.from(id) };
    const call = writeHttpFrame([opening, writeLegacyEvent({ ...common, timestamp: time, body, fields })]);
    const answer = await client.request("POST", url, { headers: { "content-type": AVRO_TYPE }, body: call });
    checkWebStatus(answer);
    readAnswer(readHttpFrame(answer.body), LEGACY);
  });
}
