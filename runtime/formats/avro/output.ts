// Writes Avro's binary encoding. Every flow carries this, and avsc would add 12 KB to it, compressed.
import type { Long } from "../../core/values/long.js";

const MORE = 0x80;
const MOST_LONG_BYTES = 10;
/** Twice a number below this is still a safe integer. */
const SAFE_TO_DOUBLE = 2 ** 52;

/** A record is its fields in turn, and a union or an enum begins with its index, as a long. */
export class AvroOutput {
  private buffer = Buffer.allocUnsafe(256);
  private length = 0;

  private reserve(count: number): Buffer {
    if (this.length + count > this.buffer.length) {
      const larger = Buffer.allocUnsafe(2 * (this.length + count));
      this.buffer.copy(larger, 0, 0, this.length);
      this.buffer = larger;
    }
    return this.buffer;
  }

  /** An int or a long: seven bits to a byte, of which the lowest is the sign. */
  long(value: Long): this {
    const buffer = this.reserve(MOST_LONG_BYTES);
    let bits: number;
    if (typeof value === "number" && Math.abs(value) < SAFE_TO_DOUBLE) {
      bits = value < 0 ? -2 * value - 1 : 2 * value;
    } else {
      let wide = (BigInt(value) << 1n) ^ (BigInt(value) >> 63n);
      for (; wide >= SAFE_TO_DOUBLE; wide >>= 7n) buffer[this.length++] = Number(wide & 127n) | MORE;
      bits = Number(wide);
    }
    for (; bits >= MORE; bits = Math.floor(bits / MORE)) buffer[this.length++] = (bits & 127) | MORE;
    buffer[this.length++] = bits;
    return this;
  }

  boolean(value: boolean): this {
    this.reserve(1)[this.length++] = Number(value);
    return this;
  }

  float(value: number): this {
    this.length = this.reserve(4).writeFloatLE(value, this.length);
    return this;
  }

  double(value: number): this {
    this.length = this.reserve(8).writeDoubleLE(value, this.length);
    return this;
  }

  fixed(value: Buffer): this {
    this.reserve(value.length).set(value, this.length);
    this.length += value.length;
    return this;
  }

  bytes(value: Buffer): this {
    return this.long(value.length).fixed(value);
  }

  string(value: string, encoding: "utf8" | "latin1" = "utf8"): this {
    const size = Buffer.byteLength(value, encoding);
    this.long(size).reserve(size).write(value, this.length, encoding);
    this.length += size;
    return this;
  }

  array<Item>(items: readonly Item[], write: (item: Item) => void): this {
    if (items.length > 0) this.long(items.length);
    for (const item of items) write(item);
    return this.long(0);
  }

  stringMap(entries: Readonly<Record<string, string>>): this {
    return this.array(Object.entries(entries), ([key, value]) => this.string(key).string(value));
  }

  /** Gives a copy of what was written, and starts again. */
  take(): Buffer {
    const taken = Buffer.from(this.buffer.subarray(0, this.length));
    this.length = 0;
    return taken;
  }
}
