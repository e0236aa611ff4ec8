// avsc, made safe for bytes from outside: it trusts every length, and rounds longs.
import avsc, { type AvscType, type Options } from "avsc/lib/types.js";
import { causeOf } from "../../core/errors.js";
import type { Bytes } from "../../core/values/binary.js";
import type { Long } from "../../core/values/long.js";
import { AvroInput } from "./input.js";

/** An input with the methods that avsc's types call on their Tap. */
export class AvscInput extends AvroInput {
  readInt(): number {
    return this.readLong();
  }

  skipInt(): void {
    this.readLong();
  }

  skipLong(): void {
    this.readLong();
  }

  readBoolean(): boolean {
    return this.buf[this.pass(1)] !== 0;
  }

  skipBoolean(): void {
    this.pass(1);
  }

  readFloat(): number {
    return this.buf.readFloatLE(this.pass(4));
  }

  skipFloat(): void {
    this.pass(4);
  }

  readDouble(): number {
    return this.buf.readDoubleLE(this.pass(8));
  }

  skipDouble(): void {
    this.pass(8);
  }

  skipFixed(length: number): void {
    this.pass(length);
  }
}

class BoundedArray extends avsc.builtins.ArrayType {
  override _read(input: AvscInput): unknown[] {
    const items: unknown[] = [];
    for (let left = input.readCount(); left > 0; left = left - 1 || input.readCount()) {
      items.push(this.itemsType._read(input));
    }
    return items;
  }

  override _skip(input: AvscInput): void {
    for (let left = input.readCount(); left > 0; left = left - 1 || input.readCount()) {
      this.itemsType._skip(input);
    }
  }
}

/** Reads `bytes` as Bytes, with no Buffer for each value. */
class ByteString extends avsc.builtins.BytesType {
  override _read(input: AvscInput): Bytes {
    return input.readByteString();
  }

  override _skip(input: AvscInput): void {
    input.passBytes();
  }
}

class ExactLong extends avsc.builtins.LongType {
  override _read(input: AvscInput): Long {
    return input.readExactLong();
  }
}

function boundArrays(schema: unknown, options: Options): AvscType | undefined {
  return (schema as { type?: unknown }).type === "array" ? new BoundedArray(schema, options) : undefined;
}

export interface AvroDecoder<T> {
  read(input: AvscInput): T;
  skip(input: AvscInput): void;
}

/**
 * The schema must spell each map as an array of key and value records, and each string as `bytes`. Both are
 * the same on the wire, whereas avsc's maps mishandle `__proto__` and its strings hide bad UTF-8.
 * Union values come wrapped, as `{ branch: value }`.
 */
export function avroDecoder<T>(schema: unknown): AvroDecoder<T> {
  const registry = { long: new ExactLong(), bytes: new ByteString() };
  const type = avsc.Type.forSchema(schema, { wrapUnions: true, registry, typeHook: boundArrays });
  return { read: (input) => type._read(input) as T, skip: (input) => type._skip(input) };
}

/** Why some bytes could not be decoded. */
export function decodingProblem(error: unknown): string {
  if (error instanceof RangeError) return "it is nested too deeply";
  // avsc does not check a union's index when it skips.
  return error instanceof TypeError ? "it holds an invalid union index" : causeOf(error);
}
