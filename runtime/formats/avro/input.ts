// Reads Avro's binary encoding, within bounds. Every flow carries this for Flume's RPC, and avsc would add 12 KB to
// it, compressed.
import { MAX_FRAME_ITEMS } from "../../core/limits.js";
import type { Bytes } from "../../core/values/binary.js";
import { type Long, toLong } from "../../core/values/long.js";

const MORE = 0x80;
/** Seven bytes hold 49 bits, which is a safe integer. */
const SAFE_BYTES = 7;
/** What a long's tenth byte counts in. Only its lowest bit fits in 64. */
const TENTH_BYTE = 2 ** 63;

/** The bytes end before the value does. */
export class Truncated extends Error {
  constructor() {
    super("it is cut short");
  }
}

/** A position in a buffer, and what remains of its allowance of array items. */
export class AvroInput {
  itemsLeft = MAX_FRAME_ITEMS;

  constructor(
    readonly buf: Buffer,
    public pos: number,
  ) {}

  /** Rounded, if it is beyond the safe integers. */
  readLong(): number {
    const { buf } = this;
    let bits = 0;
    for (let shift = 0; shift < 28; shift += 7) {
      if (this.pos >= buf.length) throw new Truncated();
      const byte = buf[this.pos++] as number;
      bits |= (byte & ~MORE) << shift;
      if (byte < MORE) return (bits >> 1) ^ -(bits & 1);
    }
    return this.finishLong(bits);
  }

  /** Goes on after the first four bytes, where 32-bit arithmetic ends. The lowest bit is the sign. */
  private finishLong(bits: number): number {
    let magnitude = bits >> 1;
    for (let scale = 2 ** 28; ; scale *= MORE) {
      const byte = this.buf[this.pos++];
      if (byte === undefined) throw new Truncated();
      if (scale === TENTH_BYTE && byte > 1) throw new Error("it holds a number of over 64 bits");
      magnitude += ((byte & ~MORE) * scale) / 2;
      if (byte < MORE) return (bits & 1) === 0 ? magnitude : -magnitude - 1;
    }
  }

  readExactLong(): Long {
    const start = this.pos;
    const rounded = this.readLong();
    if (this.pos - start <= SAFE_BYTES) return rounded;
    const bits = this.buf
      .subarray(start, this.pos)
      .reduceRight((high, byte) => (high << 7n) | BigInt(byte & ~MORE), 0n);
    return toLong((bits >> 1n) ^ -(bits & 1n));
  }

  /** Which symbol of an enum, or which member of a union, follows. */
  readIndex(count: number): number {
    const index = this.readLong();
    if (index < 0 || index >= count) throw new Error(`it holds the invalid index ${index}`);
    return index;
  }

  readFixed(length: number): Buffer {
    return this.buf.subarray(this.pass(length), this.pos);
  }

  /** A string or bytes. */
  readByteString(): Bytes {
    return this.buf.toString("latin1", this.passBytes(), this.pos);
  }

  /** A map of strings or bytes, in its order. */
  readPairs(): { key: Bytes; value: Bytes }[] {
    const pairs = [];
    for (let left = this.readCount(); left > 0; left = left - 1 || this.readCount()) {
      pairs.push({ key: this.readByteString(), value: this.readByteString() });
    }
    return pairs;
  }

  restart(position: number): void {
    this.pos = position;
    this.itemsLeft = MAX_FRAME_ITEMS;
  }

  /** How many items the next block of an array or a map has; 0 at its end. */
  readCount(): number {
    const count = this.readLong();
    // A negative count is followed by the block's size in bytes.
    if (count < 0) this.readLong();
    this.itemsLeft -= Math.abs(count);
    if (this.itemsLeft < 0) throw new Error(`it holds over ${MAX_FRAME_ITEMS} items`);
    return Math.abs(count);
  }

  /** Steps over a string or bytes, and gives where its content starts. */
  passBytes(): number {
    const length = this.readLong();
    if (length < 0) throw new Error("it holds a negative length");
    return this.pass(length);
  }

  /** Steps over this many bytes, and gives where they start. */
  protected pass(length: number): number {
    if (length > this.buf.length - this.pos) throw new Truncated();
    this.pos += length;
    return this.pos - length;
  }
}
