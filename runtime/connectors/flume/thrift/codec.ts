// What Thrift's binary and compact protocols have in common. They are written here because every flow carries them,
// and the thrift package would add 8 KB to it, compressed.
import type { Bytes } from "../../../core/values/binary.js";

export const TYPES = {
  STOP: 0,
  BOOL: 2,
  BYTE: 3,
  DOUBLE: 4,
  I16: 6,
  I32: 8,
  I64: 10,
  STRING: 11,
  STRUCT: 12,
  MAP: 13,
  SET: 14,
  LIST: 15,
  UUID: 16,
} as const;

export interface MessageHeader {
  readonly name: string;
  readonly type: number;
  readonly sequence: number;
}

export interface ThriftReader {
  header(): MessageHeader;
  /** Undefined at the end of the struct. `previous` is the id of the struct's field before, or 0. */
  field(previous: number): { type: number; id: number } | undefined;
  map(): { keys: number; values: number; size: number };
  /** The head of a list or a set. */
  list(): { items: number; size: number };
  bool(): boolean;
  i16(): number;
  i32(): number;
  i64(): bigint;
  string(): Bytes;
}

/** Each method gives the bytes of one part of a message. */
export interface ThriftWriter {
  header(header: MessageHeader): Buffer[];
  /** A field's head, and then `value`, which another method gave. */
  field(type: number, id: number, previous: number, value: Buffer[]): Buffer[];
  map(keys: number, values: number, size: number): Buffer[];
  list(items: number, size: number): Buffer[];
  bool(value: boolean): Buffer[];
  i16(value: number): Buffer[];
  i32(value: number): Buffer[];
  i64(value: bigint): Buffer[];
  string(value: Buffer): Buffer[];
}
