// avsc, made safe for bytes from outside: it trusts every length, and rounds longs.
import avsc, { type AvscType, type Options } from "avsc/lib/types.js";
import utils from "avsc/lib/utils.js";
import { causeOf } from "../../core/errors.js";
import { MAX_FRAME_ITEMS } from "../../core/limits.js";
import type { Bytes } from "../../core/values/binary.js";
import { type Long, toLong } from "../../core/values/long.js";

/** The bytes end before the value does. */
export class Truncated extends Error {
  constructor() {
    super("it is cut short");
  }
}

/** A position in a buffer, and what remains of its allowance of array items. */
export class AvroInput extends utils.Tap {
  itemsLeft = MAX_FRAME_ITEMS;

  override readLong(): number {
    if (this.pos >= this.buf.length) throw new Truncated();
    const start = this.pos;
    const value = super.readLong();
    this.checkWidth(start);
    return value;
  }

  override unpackLongBytes(): Buffer {
    const start = this.pos;
    const bytes = super.unpackLongBytes();
    this.checkWidth(start);
    return bytes;
  }

  restart(position: number): void {
    this.pos = position;
    this.itemsLeft = MAX_FRAME_ITEMS;
  }

  /** How many items the next block of an array or a map has; 0 at its end. */
  readCount(): number {
    const count = this.readLong();
    if (count < 0) this.skipLong();
    this.itemsLeft -= Math.abs(count);
    if (this.itemsLeft < 0) throw new Error(`it holds over ${MAX_FRAME_ITEMS} items`);
    return Math.abs(count);
  }

  /** Steps over a string or bytes, and gives where its content starts. */
  passBytes(): number {
    const length = this.readLong();
    if (length < 0) throw new Error("it holds a negative length");
    if (length > this.buf.length - this.pos) throw new Truncated();
    this.pos += length;
    return this.pos - length;
  }

  private checkWidth(start: number): void {
    const tenthByte = this.pos - start >= 10 ? (this.buf[start + 9] ?? 0) : 0;
    if (tenthByte > 1) throw new Error("it holds a number of over 64 bits");
  }
}

class BoundedArray extends avsc.builtins.ArrayType {
  override _read(input: AvroInput): unknown[] {
    const items: unknown[] = [];
    for (let left = input.readCount(); left > 0; left = left - 1 || input.readCount()) {
      items.push(this.itemsType._read(input));
      if (input.pos > input.buf.length) throw new Truncated();
    }
    return items;
  }

  override _skip(input: AvroInput): void {
    for (let left = input.readCount(); left > 0; left = left - 1 || input.readCount()) {
      this.itemsType._skip(input);
      if (input.pos > input.buf.length) throw new Truncated();
    }
  }
}

/** Reads `bytes` as Bytes, with no Buffer for each value. */
class ByteString extends avsc.builtins.BytesType {
  override _read(input: AvroInput): Bytes {
    return input.buf.toString("latin1", input.passBytes(), input.pos);
  }

  override _skip(input: AvroInput): void {
    input.passBytes();
  }
}

const exactLong = avsc.builtins.LongType.__with({
  fromBuffer: (bytes: Buffer): Long => toLong(bytes.readBigInt64LE()),
  toBuffer: (value: Long): Buffer => {
    const bytes = Buffer.alloc(8);
    bytes.writeBigInt64LE(BigInt(value));
    return bytes;
  },
  fromJSON: Number,
  toJSON: Number,
  isValid: (value: unknown): boolean => typeof value === "bigint" || Number.isSafeInteger(value),
  compare: (a: Long, b: Long): number => Number(a > b) - Number(a < b),
});

/** Seven bytes hold 49 bits, which need no detour through a Buffer and a bigint. */
const quickLong: AvscType = Object.assign(Object.create(exactLong), {
  _read(input: AvroInput): unknown {
    const start = input.pos;
    const value = input.readLong();
    if (input.pos - start <= 7) return value;
    input.pos = start;
    return exactLong._read(input);
  },
});

function boundArrays(schema: unknown, options: Options): AvscType | undefined {
  return (schema as { type?: unknown }).type === "array" ? new BoundedArray(schema, options) : undefined;
}

export interface AvroDecoder<T> {
  read(input: AvroInput): T;
  skip(input: AvroInput): void;
}

/**
 * The schema must spell each map as an array of key and value records, and each string as `bytes`. Both are
 * the same on the wire, whereas avsc's maps mishandle `__proto__` and its strings hide bad UTF-8.
 * Union values come wrapped, as `{ branch: value }`.
 */
export function avroDecoder<T>(schema: unknown): AvroDecoder<T> {
  const registry = { long: quickLong, bytes: new ByteString() };
  const type = avsc.Type.forSchema(schema, { wrapUnions: true, registry, typeHook: boundArrays });
  return {
    read(input) {
      const value = type._read(input) as T;
      if (input.pos > input.buf.length) throw new Truncated();
      return value;
    },
    skip(input) {
      type._skip(input);
      if (input.pos > input.buf.length) throw new Truncated();
    },
  };
}

export function avroReader<T>(schema: unknown): (input: AvroInput) => T {
  return avroDecoder<T>(schema).read;
}

/** Why some bytes could not be decoded. */
export function decodingProblem(error: unknown): string {
  if (error instanceof RangeError) return "it is nested too deeply";
  // avsc does not check a union's index when it skips.
  return error instanceof TypeError ? "it holds an invalid union index" : causeOf(error);
}

/** Union values must come wrapped, as `{ branch: value }`. */
export function avroWriter(schema: unknown): (value: unknown) => Buffer {
  const type = avsc.Type.forSchema(schema, { wrapUnions: true, registry: { long: exactLong } });
  return (value) => type.toBuffer(value);
}
