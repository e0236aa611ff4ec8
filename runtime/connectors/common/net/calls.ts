import { CHUNK_BYTES } from "../../../core/limits.js";
import { ByteQueue } from "../../../formats/framing/byte-queue.js";
import type { Call, Protocol } from "./protocol.js";
import type { Sender } from "./sender.js";

/** Reads and answers a sender's calls until it ends. */
export async function serveCalls(sender: Sender, protocol: Protocol): Promise<void> {
  const queue = new ByteQueue();
  let fault: unknown;

  /** About a batch's worth. The calls before a malformed one are good. */
  function decode(): Call[] {
    const calls: Call[] = [];
    try {
      for (let size = 0; size < CHUNK_BYTES; ) {
        const call = protocol.read(queue.view());
        if (call === undefined) break;
        queue.drop(call.length);
        calls.push(call);
        size += call.length;
        for (const { body, attributes } of call.events) size += body.length + attributes.length;
      }
    } catch (error) {
      fault = error;
    }
    const only = protocol.resends && calls.length === 1 ? calls[0] : undefined;
    sender.origin.callSize = only && (only.packed?.count ?? only.events.length);
    return calls;
  }

  async function take(chunk: Buffer): Promise<void> {
    queue.append(chunk);
    sender.hold(queue.length);
    while (protocol.mayBeWhole(queue.view())) {
      const calls = await sender.submit(protocol.resends, decode);
      sender.hold(queue.length);
      for (const { confirm } of calls) if (confirm !== undefined) await confirm();
      const replies = calls.flatMap(({ reply }) => reply ?? []);
      if (replies.length > 0) await sender.write(Buffer.concat(replies));
      if (fault !== undefined) throw fault;
      if (calls.length === 0) return;
    }
  }

  for (let chunk = await sender.read(); chunk !== undefined; chunk = await sender.read()) {
    await take(chunk);
    if (protocol.resends && sender.stopping && queue.length === 0) return;
  }
  const ending = sender.stream.readableEnded && queue.length > 0 ? protocol.endingFor?.(queue.view()) : undefined;
  if (ending !== undefined) await take(ending);
  sender.checkEnd();
}
