// Thrift messages as plain values. Flume's few structs are not worth generated code.
import { MAX_FRAME_ITEMS } from "../../../core/limits.js";
import type { Bytes } from "../../../core/values/binary.js";
import type { Attribute } from "../../../formats/events/flume-event.js";
import { checkFrameSize } from "../../common/net/protocol.js";
import { binaryReader } from "./binary.js";
import { type MessageHeader, TYPES } from "./codec.js";
import { compactReader } from "./compact.js";
import { BoundedTransport, Underrun } from "./transport.js";

const READERS = { binary: binaryReader, compact: compactReader };
export type Codec = keyof typeof READERS;

/** The sizes of the types that Flume never uses, which are the same in both codecs. */
const UNUSED_SIZES: Readonly<Record<number, number>> = { [TYPES.BYTE]: 1, [TYPES.DOUBLE]: 8, [TYPES.UUID]: 16 };
const MAX_DEPTH = 16;
/** No struct of Flume's has a higher one. */
const LAST_FIELD = 6;

/** Null for a type that Flume never uses. */
type Value = null | boolean | number | bigint | Bytes | Struct | Value[] | Entries;

class Entries {
  constructor(readonly pairs: readonly { readonly key: Value; readonly value: Value }[]) {}
}

const isString = (value: Value): value is Bytes => typeof value === "string";
const isStruct = (value: Value): value is Struct => value instanceof Struct;

/** Each accessor gives undefined for a field that is absent, and throws for one of another type. */
export class Struct {
  constructor(private readonly fields: readonly (Value | undefined)[]) {}

  private field<T extends Value>(id: number, fits: (value: Value) => boolean): T | undefined {
    const value = this.fields[id];
    if (value !== undefined && !fits(value)) throw new Error(`field ${id} of a Thrift struct has the wrong type`);
    return value as T | undefined;
  }

  isMap(id: number): boolean {
    return this.fields[id] instanceof Entries;
  }

  bool(id: number): boolean | undefined {
    return this.field(id, (value) => typeof value === "boolean");
  }

  i32(id: number): number | undefined {
    return this.field(id, (value) => typeof value === "number");
  }

  i64(id: number): bigint | undefined {
    return this.field(id, (value) => typeof value === "bigint");
  }

  bytes(id: number): Bytes | undefined {
    return this.field(id, isString);
  }

  struct(id: number): Struct | undefined {
    return this.field(id, isStruct);
  }

  structs(id: number): Struct[] | undefined {
    return this.field(id, (value) => Array.isArray(value) && value.every(isStruct));
  }

  attributes(id: number): readonly Attribute[] | undefined {
    return this.pairs(id, isString);
  }

  /** A map whose keys and values are structs. */
  structValues(id: number): Struct[] | undefined {
    const isMap = (map: Value): boolean => map instanceof Entries && map.pairs.every(({ value }) => isStruct(value));
    return this.field<Entries>(id, isMap)?.pairs.map(({ value }) => value as Struct);
  }

  /** One entry of a map from names to structs. */
  entry(id: number, name: Bytes): Struct | undefined {
    return this.pairs(id, isStruct)?.find(({ key }) => key === name)?.value;
  }

  private pairs<T extends Value>(
    id: number,
    fits: (value: Value) => value is T,
  ): { key: Bytes; value: T }[] | undefined {
    const isMap = (map: Value): boolean =>
      map instanceof Entries && map.pairs.every(({ key, value }) => isString(key) && fits(value));
    return this.field<Entries>(id, isMap)?.pairs as { key: Bytes; value: T }[] | undefined;
  }
}

export interface Message extends MessageHeader {
  /** How many bytes it took, with its frame. */
  readonly length: number;
  /** The arguments of a call. In a reply, field 0 is the result. */
  readonly body: Struct;
}

function readMessage(transport: BoundedTransport, codec: Codec, mostValues: number): Message {
  const thrift = READERS[codec](transport);
  let valuesLeft = mostValues;

  function sized(size: number): number {
    if (size < 0) throw new Error("a Thrift collection has a negative size");
    if (size > valuesLeft) throw new Error(`a Thrift message holds over ${mostValues} values`);
    return size;
  }

  function readStruct(depth: number): Struct {
    const fields: Value[] = [];
    for (let field = thrift.field(0); field !== undefined; field = thrift.field(field.id)) {
      const value = read(field.type, depth);
      if (field.id >= 0 && field.id <= LAST_FIELD) fields[field.id] = value;
    }
    return new Struct(fields);
  }

  function read(type: number, depth: number): Value {
    valuesLeft -= sized(1);
    if (depth > MAX_DEPTH) throw new Error(`a Thrift message is nested over ${MAX_DEPTH} deep`);
    switch (type) {
      case TYPES.STRING:
        return thrift.string();
      case TYPES.BOOL:
        return thrift.bool();
      case TYPES.I16:
        return thrift.i16();
      case TYPES.I32:
        return thrift.i32();
      case TYPES.I64:
        return thrift.i64();
      case TYPES.STRUCT:
        return readStruct(depth + 1);
      case TYPES.MAP: {
        const { keys, values, size } = thrift.map();
        return new Entries(repeat(sized(size), () => ({ key: read(keys, depth + 1), value: read(values, depth + 1) })));
      }
      case TYPES.SET:
      case TYPES.LIST: {
        const { items, size } = thrift.list();
        return repeat(sized(size), () => read(items, depth + 1));
      }
      default: {
        const size = UNUSED_SIZES[type];
        if (size === undefined) throw new Error("a Thrift value has an unknown type");
        transport.read(size);
        return null;
      }
    }
  }

  const { name, type, sequence } = thrift.header();
  const body = readStruct(0);
  return { length: transport.position, name, type, sequence, body };
}

function repeat<T>(count: number, make: () => T): T[] {
  const items: T[] = [];
  while (items.length < count) items.push(make());
  return items;
}

export function isWholeFrame(bytes: Buffer): boolean {
  if (bytes.length < 4) return false;
  checkFrameSize(bytes.readUInt32BE(0));
  return bytes.length >= 4 + bytes.readUInt32BE(0);
}

export function readFramed(bytes: Buffer, codec: Codec): Message | undefined {
  if (!isWholeFrame(bytes)) return undefined;
  const length = 4 + bytes.readUInt32BE(0);
  try {
    const message = readMessage(new BoundedTransport(bytes.subarray(4, length)), codec, MAX_FRAME_ITEMS);
    if (4 + message.length < length) throw new Error("bytes follow the end of a Thrift message");
    return { ...message, length };
  } catch (error) {
    throw error instanceof Underrun ? new Error("a Thrift message is longer than its frame") : error;
  }
}

/** An unframed message does not say how long it is, so it is tried again when more of it has come. */
export class UnframedReader {
  /** How many bytes the next try needs. */
  needed = 1;

  /** `mostValues` bounds the work of those tries. */
  constructor(private readonly mostValues: number) {}

  read(bytes: Buffer): Message | undefined {
    if (bytes.length < this.needed) return undefined;
    try {
      if (this.needed > 1) readMessage(new BoundedTransport(bytes, true), "binary", this.mostValues);
      const message = readMessage(new BoundedTransport(bytes), "binary", this.mostValues);
      this.needed = 1;
      return message;
    } catch (error) {
      if (!(error instanceof Underrun)) throw error;
      this.needed = error.needed;
      return undefined;
    }
  }
}
