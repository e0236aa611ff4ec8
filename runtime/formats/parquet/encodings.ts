// The encodings of a page's values and levels. hyparquet's own reading of pages is not used: it trusts the lengths of
// runs, so that one damaged byte can exhaust the heap, it rounds decimals, and it makes an array for each string.
import type { Encoding, SchemaElement } from "hyparquet";
import { deltaBinaryUnpack } from "hyparquet/src/delta.js";
import { readVarInt } from "hyparquet/src/thrift.js";
import type { Bytes } from "../../core/values/binary.js";
import { toLong } from "../../core/values/long.js";
import type { Stored } from "./meanings.js";

/** What a string takes beside its characters. */
export const STRING_BYTES = 32;
/** V8 asks the system for fresh memory for each string that is much longer. */
const WINDOW_BYTES = 1 << 15;
/** An INT64 whose upper half is within this is a safe integer. */
const SAFE_UPPER = 2 ** 21;
/** Up to this length, a loop is faster than a call. */
const SHORT_RUN = 32;
const WIDTHS: Readonly<Record<string, number>> = { INT32: 4, INT64: 8, INT96: 12, FLOAT: 4, DOUBLE: 8 };

/** Gives any of a page's values. It never throws, since the page has been checked. */
export type Values = (index: number) => Stored;

/** Throws if the values may not take so many more bytes of memory. */
type Reserve = (bytes: number) => void;

export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

function check(isSound: boolean): void {
  if (!isSound) throw new Error("a page's values are damaged");
}

/** Fills `output` from runs that are either one value repeated, or values packed side by side. Each is below `limit`. */
export function readRuns(bytes: Buffer, width: number, output: Uint8Array | Int32Array, limit: number): void {
  check(width <= 32);
  const input = { view: viewOf(bytes), offset: 0 };
  for (let filled = 0; filled < output.length; ) {
    const header = readVarInt(input) >>> 0;
    const isPacked = (header & 1) === 1;
    const end = Math.min(output.length, filled + (header >>> 1) * (isPacked ? 8 : 1));
    if (isPacked) {
      check(input.offset + ((end - filled) * width) / 8 <= bytes.length);
      check(unpackBits(bytes, input.offset, width, output, filled, end) < limit);
      input.offset += (header >>> 1) * width;
    } else {
      let value = 0;
      for (let bit = 0; bit < width; bit += 8) value |= input.view.getUint8(input.offset++) << bit;
      check(value >= 0 && value < limit);
      if (end - filled > SHORT_RUN) output.fill(value, filled, end);
      else for (let index = filled; index < end; index++) output[index] = value;
    }
    filled = end;
  }
}

/** Gives the greatest of the values. */
function unpackBits(
  bytes: Buffer,
  start: number,
  width: number,
  output: Uint8Array | Int32Array,
  from: number,
  to: number,
): number {
  const mask = width === 32 ? -1 : ~(-1 << width);
  let greatest = 0;
  // The last byte that was read has `spare` bits at its top that belong to the next value.
  for (let index = from, at = start, byte = 0, spare = 0; index < to; index++) {
    let value = byte >> (8 - spare);
    for (; spare < width; spare += 8) {
      byte = bytes[at++] as number;
      value |= byte << spare;
    }
    spare -= width;
    value = (value & mask) >>> 0;
    if (value > greatest) greatest = value;
    output[index] = value;
  }
  return greatest;
}

/** What follows a length of four bytes. */
export function afterLength(bytes: Buffer): Buffer {
  const end = 4 + bytes.readUInt32LE(0);
  check(end <= bytes.length);
  return bytes.subarray(4, end);
}

/** Gives a function that cuts a value out of the bytes. A slice of a longer string costs less than a string of its own. */
function slicer(bytes: Buffer): (start: number, end: number) => Bytes {
  let window = "";
  let windowStart = 0;
  return (start, end) => {
    if (start < windowStart || end > windowStart + window.length) {
      window = bytes.toString("latin1", start, Math.max(end, start + WINDOW_BYTES));
      windowStart = start;
    }
    return window.slice(start - windowStart, end - windowStart);
  };
}

function widthOf({ type = "BOOLEAN", type_length: length = 0 }: SchemaElement): number {
  return WIDTHS[type] ?? (type === "FIXED_LEN_BYTE_ARRAY" ? length : 0);
}

function plain(bytes: Buffer, count: number, element: SchemaElement): Values {
  const view = viewOf(bytes);
  const width = widthOf(element);
  check(width >= 0 && count * width <= bytes.length);
  switch (element.type) {
    case "BOOLEAN":
      check(count <= 8 * bytes.length);
      return (index) => (((bytes[index >> 3] as number) >> (index & 7)) & 1) === 1;
    case "INT32":
      return (index) => view.getInt32(4 * index, true);
    case "FLOAT":
      return (index) => view.getFloat32(4 * index, true);
    case "DOUBLE":
      return (index) => view.getFloat64(8 * index, true);
    case "INT64":
      return (index) => {
        const upper = view.getInt32(8 * index + 4, true);
        const lower = view.getInt32(8 * index, true);
        if (upper === lower >> 31) return lower;
        if (upper > -SAFE_UPPER && upper < SAFE_UPPER) return upper * 2 ** 32 + (lower >>> 0);
        return toLong(view.getBigInt64(8 * index, true));
      };
    case "BYTE_ARRAY": {
      const slice = slicer(bytes);
      check(4 * count <= bytes.length);
      const ends = new Int32Array(count + 1);
      for (let index = 1, end = 0; index <= count; index++) {
        end += 4 + view.getUint32(end, true);
        check(end <= bytes.length);
        ends[index] = end;
      }
      return (index) => slice((ends[index] as number) + 4, ends[index + 1] as number);
    }
    default: {
      const slice = slicer(bytes);
      check(width > 0);
      return (index) => slice(index * width, (index + 1) * width);
    }
  }
}

/** Gives the bytes after the numbers. */
function readDeltas(bytes: Buffer, output: Int32Array | BigInt64Array): Buffer {
  const input = { view: viewOf(bytes), offset: 0 };
  // hyparquet could go round for ever on other sizes.
  const [block, miniblocks, count] = [readVarInt(input), readVarInt(input), readVarInt(input)];
  check(block > 0 && miniblocks > 0 && (block / miniblocks) % 8 === 0 && count === output.length);
  check(count < 2 || miniblocks <= bytes.length);
  input.offset = 0;
  deltaBinaryUnpack(input, count, output);
  return bytes.subarray(input.offset);
}

/** All the lengths, and then all the bytes. */
function afterLengths(bytes: Buffer, count: number): (index: number) => Bytes {
  const ends = new Int32Array(count + 1);
  const text = readDeltas(bytes, ends.subarray(1));
  for (let index = 1, end = 0; index <= count; index++) {
    const length = ends[index] as number;
    end += length;
    check(length >= 0 && end <= text.length);
    ends[index] = end;
  }
  const slice = slicer(text);
  return (index) => slice(ends[index] as number, ends[index + 1] as number);
}

/** Each value begins with some of the one before. */
function afterPrefixes(bytes: Buffer, count: number, reserve: Reserve): Values {
  const prefixes = new Int32Array(count);
  const suffix = afterLengths(readDeltas(bytes, prefixes), count);
  reserve(prefixes.reduce((sum, length) => sum + Math.max(0, length) + STRING_BYTES, bytes.length));
  let value = "";
  const values = Array.from(prefixes, (prefix, index) => {
    check(prefix >= 0 && prefix <= value.length);
    value = value.slice(0, prefix) + suffix(index);
    return value;
  });
  return (index) => values[index] as Bytes;
}

/** The first bytes of all the values, then the second, and so on. */
function joinStreams(bytes: Buffer, count: number, width: number): Buffer {
  check(width > 0 && count * width <= bytes.length);
  const joined = Buffer.allocUnsafe(count * width);
  for (let stream = 0, at = 0; stream < width; stream++)
    for (let to = stream; to < joined.length; to += width) joined[to] = bytes[at++] as number;
  return joined;
}

/** For every encoding but those that use a dictionary. */
export function valuesOf(
  encoding: Encoding,
  bytes: Buffer,
  count: number,
  element: SchemaElement,
  reserve: Reserve,
): Values {
  const { type = "" } = element;
  switch (count === 0 ? "PLAIN" : encoding) {
    case "PLAIN":
      return plain(bytes, count, element);
    case "BYTE_STREAM_SPLIT":
      return plain(joinStreams(bytes, count, widthOf(element)), count, element);
    case "RLE": {
      const bits = new Uint8Array(count);
      check(type === "BOOLEAN");
      readRuns(afterLength(bytes), 1, bits, 2);
      return (index) => bits[index] === 1;
    }
    case "DELTA_BINARY_PACKED": {
      const numbers = type === "INT32" ? new Int32Array(count) : new BigInt64Array(count);
      check(type === "INT32" || type === "INT64");
      readDeltas(bytes, numbers);
      return plain(Buffer.from(numbers.buffer), count, element);
    }
    case "DELTA_LENGTH_BYTE_ARRAY":
      check(type === "BYTE_ARRAY");
      return afterLengths(bytes, count);
    case "DELTA_BYTE_ARRAY":
      check(type.endsWith("BYTE_ARRAY"));
      return afterPrefixes(bytes, count, reserve);
    default:
      throw new Error(`a page has ${encoding ? `the encoding ${encoding}` : "an encoding"}, which a flow cannot read`);
  }
}
