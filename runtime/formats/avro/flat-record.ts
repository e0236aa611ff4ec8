// Most records hold only scalars, and unions of them. Such a record is checked in one pass that builds nothing, and a
// column then decodes its own field. avsc reads all others, and any that this refuses, and says what is wrong.
import type { EventBatch } from "../events/batch.js";
import type { AvroType } from "./types.js";

export const REFUSED = -1;

// How a value is stored. Those before NUMBER have a fixed size.
const NULL = 0;
const BOOLEAN = 1;
const FLOAT = 2;
const DOUBLE = 3;
const FIXED = 4;
const NUMBER = 5;
const TEXT = 6;
const SYMBOL = 7;
const UNION = 8;
const WIRES: Readonly<Record<string, number>> = {
  null: NULL,
  boolean: BOOLEAN,
  float: FLOAT,
  double: DOUBLE,
  fixed: FIXED,
  int: NUMBER,
  long: NUMBER,
  string: TEXT,
  bytes: TEXT,
  enum: SYMBOL,
};
const SIZES = [0, 1, 4, 8];
/** Seven bytes hold 49 bits, which is a safe integer, and ten hold a long. */
const SAFE_BYTES = 7;
const MOST_BYTES = 10;
const MORE = 0x80;
/** What `valueAt` gives for a value that avsc must decode. */
export const UNUSUAL: unique symbol = Symbol("unusual");

interface Part {
  readonly wire: number;
  readonly size: number;
  readonly symbols: readonly string[];
  readonly members: readonly Part[];
}

function partOf({ typeName, types, size, symbols = [] }: AvroType): Part | undefined {
  const wire = types === undefined ? WIRES[typeName] : UNION;
  const members = (types ?? []).map(partOf);
  if (wire === undefined || !members.every((member) => member !== undefined)) return undefined;
  return { wire, size: size ?? SIZES[wire] ?? 0, symbols, members };
}

export class FlatRecord {
  /** By field, as of the last `pass`: where its value is, and which member of a union it is. */
  private readonly starts: Int32Array;
  private readonly ends: Int32Array;
  private readonly branches: Int32Array;

  private constructor(private readonly parts: readonly Part[]) {
    this.starts = new Int32Array(parts.length);
    this.ends = new Int32Array(parts.length);
    this.branches = new Int32Array(parts.length);
  }

  /** Undefined if the record holds records, arrays or maps. */
  static of({ fields = [] }: AvroType): FlatRecord | undefined {
    const parts = fields.map(({ type }) => partOf(type));
    return parts.every((part) => part !== undefined) ? new FlatRecord(parts) : undefined;
  }

  /** Gives where the record ends, or REFUSED. */
  pass(bytes: Buffer, start: number, end: number): number {
    const { parts, starts, ends } = this;
    let at = start;
    for (let field = 0; field < parts.length; field++) {
      let part = parts[field] as Part;
      if (part.wire === UNION) {
        const branch = at < end ? (bytes[at++] as number) : MORE;
        if ((branch & (MORE | 1)) !== 0 || branch >> 1 >= part.members.length) return REFUSED;
        this.branches[field] = branch >> 1;
        part = part.members[branch >> 1] as Part;
      }
      let first = at;
      const { wire } = part;
      at = wire < NUMBER ? at + part.size : passNumber(bytes, at, end);
      if (wire > NUMBER) {
        const count = at <= end && at - first <= 4 ? smallNumberAt(bytes, first, at) : -1;
        if (count < 0 || (wire === SYMBOL && count >= part.symbols.length)) return REFUSED;
        if (wire === TEXT) {
          first = at;
          at += count;
        }
      }
      if (at > end) return REFUSED;
      starts[field] = first;
      ends[field] = at;
    }
    return at;
  }

  /** Gives a field's value as avsc would, but with no union around it. */
  valueAt(field: number, events: EventBatch): unknown {
    const declared = this.parts[field] as Part;
    const part = declared.wire === UNION ? (declared.members[this.branches[field] as number] as Part) : declared;
    const start = this.starts[field] as number;
    const end = this.ends[field] as number;
    const { bytes, words } = events;
    switch (part.wire) {
      case NUMBER:
        return end - start <= 4 ? smallNumberAt(bytes, start, end) : numberAt(bytes, start, end);
      case TEXT:
        return events.slice(start, end);
      case NULL:
        return null;
      case BOOLEAN:
        return bytes[start] !== 0;
      case FLOAT:
        return words.getFloat32(start, true);
      case DOUBLE:
        return words.getFloat64(start, true);
      case SYMBOL:
        return part.symbols[smallNumberAt(bytes, start, end)];
      default:
        return bytes.subarray(start, end);
    }
  }
}

/** Gives a place beyond `end` if it is cut short, or is over 64 bits. */
function passNumber(bytes: Buffer, start: number, end: number): number {
  let at = start;
  while (at < end && (bytes[at] as number) >= MORE) at++;
  const width = at + 1 - start;
  return width < MOST_BYTES || (width === MOST_BYTES && (bytes[at] as number) <= 1) ? at + 1 : end + 1;
}

/** Decodes a number of up to four bytes. The lowest bit is the sign. */
function smallNumberAt(bytes: Buffer, start: number, end: number): number {
  let bits = 0;
  for (let at = end - 1; at >= start; at--) bits = (bits << 7) | ((bytes[at] as number) & ~MORE);
  return (bits >>> 1) ^ -(bits & 1);
}

function numberAt(bytes: Buffer, start: number, end: number): number | typeof UNUSUAL {
  if (end - start > SAFE_BYTES) return UNUSUAL;
  let high = 0;
  for (let at = end - 1; at > start; at--) high = high * MORE + ((bytes[at] as number) & ~MORE);
  const low = (bytes[start] as number) & ~MORE;
  const magnitude = high * (MORE / 2) + (low >> 1);
  return (low & 1) === 0 ? magnitude : -magnitude - 1;
}
