// Flume 0.9's decorators put events inside other events, in Hadoop's Writable form.
import { gunzipSync } from "node:zlib";
import { hasCode } from "../../../core/errors.js";
import { MAX_FRAME_BYTES, MAX_FRAME_ITEMS, mebibytes } from "../../../core/limits.js";
import type { Bytes } from "../../../core/values/binary.js";
import { type Attribute, type FlumeEvent, findAttribute } from "../../../formats/events/flume-event.js";
import { legacyEvent } from "./event.js";

const MAX_DEPTH = 4;

/** Unwraps the events of one call, within one allowance. */
export class Unwrapper {
  readonly events: FlumeEvent[] = [];
  private inflatedBytesLeft = MAX_FRAME_BYTES;
  private itemsLeft = MAX_FRAME_ITEMS;

  add(event: FlumeEvent, depth: number = 0): void {
    const compressed = findAttribute(event.attributes, "compressGzip");
    const batch = findAttribute(event.attributes, "batchSize") && findAttribute(event.attributes, "batchData");
    if (compressed !== null) this.addWritables(this.inflate(Buffer.from(compressed, "latin1")), depth + 1);
    else if (batch !== null) this.addWritables(Buffer.from(batch, "latin1"), depth + 1);
    else this.events.push(event);
  }

  addWritables(bytes: Buffer, depth: number): void {
    if (depth > MAX_DEPTH) throw new Error(`an event is wrapped over ${MAX_DEPTH} deep`);
    let position = 0;
    const take = (length: number): number => {
      if (length > bytes.length - position) throw new Error("a wrapped event is cut short");
      position += length;
      return position - length;
    };
    const text = (lengthBytes: 2 | 4): Bytes =>
      bytes.toString("latin1", take(bytes.readUIntBE(take(lengthBytes), lengthBytes)), position);

    while (position < bytes.length) {
      const body = text(4);
      const timestamp = bytes.readBigInt64BE(take(8));
      const priority = bytes.readInt32BE(take(4));
      const nanos = bytes.readBigInt64BE(take(8));
      const host = text(2);
      const count = bytes.readUInt32BE(take(4));
      this.itemsLeft -= 1 + count;
      if (this.itemsLeft < 0) throw new Error(`a batch holds over ${MAX_FRAME_ITEMS} events and attributes`);
      const attributes = Array.from({ length: count }, (): Attribute => ({ key: text(2), value: text(4) }));
      this.add(legacyEvent({ body, timestamp, priority, nanos, host, attributes }, host), depth);
    }
  }

  inflate(compressed: Buffer): Buffer {
    try {
      const bytes = gunzipSync(compressed, { maxOutputLength: this.inflatedBytesLeft || 1 });
      this.inflatedBytesLeft -= bytes.length;
      return bytes;
    } catch (error) {
      const tooLarge = hasCode(error, "ERR_BUFFER_TOO_LARGE");
      throw new Error(`a compressed batch ${tooLarge ? `inflates past ${mebibytes(MAX_FRAME_BYTES)}` : "is damaged"}`);
    }
  }
}
