// Most records hold only scalars, and unions of them. Such a record is checked in one pass that builds nothing, and a
// column then decodes its own field. avsc reads all others, and any that this refuses, and says what is wrong.
import type { EventBatch } from "../../events/batch.js";
import type { AvroType } from "./types.js";

export const REFUSED = -1;
/** What `valueAt` gives for a value that avsc must decode. */
export const UNUSUAL: unique symbol = Symbol("unusual");

const Wire = { null: 0, boolean: 1, float: 2, double: 3, number: 4, text: 5, symbol: 6, fixed: 7, union: 8 } as const;
const WIRES: Readonly<Record<string, number>> = {
  ...Wire,
  int: Wire.number,
  long: Wire.number,
  string: Wire.text,
  bytes: Wire.text,
  enum: Wire.symbol,
};
const SIZES = [0, 1, 4, 8];
/** Seven bytes hold 49 bits, which is a safe integer, and ten hold a long. */
const SAFE_BYTES = 7;
const MOST_BYTES = 10;
const MORE = 0x80;

interface Part {
  readonly wire: number;
  readonly size: number;
  readonly symbols: readonly string[];
  readonly members: readonly Part[];
}

function partOf({ typeName, types, size, symbols = [] }: AvroType): Part | undefined {
  const wire = types === undefined ? WIRES[typeName] : Wire.union;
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
      if (part.wire === Wire.union) {
        const branch = at < end ? (bytes[at++] as number) : MORE;
        if ((branch & (MORE | 1)) !== 0 || branch >> 1 >= part.members.length) return REFUSED;
        this.branches[field] = branch >> 1;
        part = part.members[branch >> 1] as Part;
      }
      let first = at;
      const { wire } = part;
      if (wire < Wire.number || wire === Wire.fixed) {
        at += part.size;
      } else {
        while (at < end && (bytes[at] as number) >= MORE) at++;
        if (++at > end || (at - first >= MOST_BYTES && (at - first > MOST_BYTES || (bytes[at - 1] as number) > 1))) {
          return REFUSED;
        }
        if (wire !== Wire.number) {
          const count = at - first <= 4 ? smallNumberAt(bytes, first, at) : -1;
          if (count < 0 || (wire === Wire.symbol && count >= part.symbols.length)) return REFUSED;
          if (wire === Wire.text) first = at;
          if (wire === Wire.text) at += count;
        }
      }
      if (at > end) return REFUSED;
      starts[field] = first;
      ends[field] = at;
    }
    return at;
  }

  /** As avsc would give it, but with no union around it. */
  valueAt(field: number, events: EventBatch): unknown {
    const declared = this.parts[field] as Part;
    const part = declared.wire === Wire.union ? (declared.members[this.branches[field] as number] as Part) : declared;
    const start = this.starts[field] as number;
    const end = this.ends[field] as number;
    const { bytes, words } = events;
    switch (part.wire) {
      case Wire.number:
        return end - start <= 4 ? smallNumberAt(bytes, start, end) : numberAt(bytes, start, end);
      case Wire.text:
        return events.slice(start, end);
      case Wire.null:
        return null;
      case Wire.boolean:
        return bytes[start] !== 0;
      case Wire.float:
        return words.getFloat32(start, true);
      case Wire.double:
        return words.getFloat64(start, true);
      case Wire.symbol:
        return part.symbols[smallNumberAt(bytes, start, end)];
      default:
        return bytes.subarray(start, end);
    }
  }
}

/** Of up to four bytes. The lowest bit is the sign. */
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
