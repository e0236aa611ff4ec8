// MessagePack, read straight into JSON text. No library fits: Fluentd sends packed entries as a string that is no UTF-8,
// which msgpackr and @msgpack/msgpack decode as text, and neither can tell where a value ends without building it. The
// second also sets aside gigabytes for a few lengths that lie. The first, with JSON.stringify, is about as fast as this.

import { MAX_EVENT_BYTES, MIB, mebibytes } from "../../core/limits.js";
import type { Bytes } from "../../core/values/binary.js";
import { isValidMillis } from "../../core/values/timestamp.js";
import type { RecordTime } from "../common/receiving/records.js";
import { jsonNumber, jsonString, jsonTime, MAX_RECORD_DEPTH } from "../common/receiving/records.js";

export type Kind = "nil" | "boolean" | "number" | "text" | "array" | "map" | "extension";

/** For the first bytes from 0xc0 to 0xdf: the kind, the size of the length, and the size of the rest besides that length. */
const FORMATS: readonly (readonly [kind: Kind, lengthBytes: number, fixedBytes: number] | undefined)[] = [
  ["nil", 0, 0],
  undefined,
  ["boolean", 0, 0],
  ["boolean", 0, 0],
  ...[1, 2, 4].map((size) => ["text", size, 0] as const),
  ...[1, 2, 4].map((size) => ["extension", size, 1] as const),
  ...[4, 8, 1, 2, 4, 8, 1, 2, 4, 8].map((size) => ["number", 0, size] as const),
  ...[1, 2, 4, 8, 16].map((size) => ["extension", 0, 1 + size] as const),
  ...[1, 2, 4].map((size) => ["text", size, 0] as const),
  ...[2, 4].map((size) => ["array", size, 0] as const),
  ...[2, 4].map((size) => ["map", size, 0] as const),
];
const [TRUE, FLOAT32, FLOAT64, UINT64, INT64] = [0xc3, 0xca, 0xcb, 0xcf, 0xd3];
const [EVENT_TIME, TIMESTAMP] = [0, -1];

/** A cursor over values. A string and a byte array are both text, as they are to Fluentd. */
export class MessagePack {
  /** The kind of the value that was stepped on last. */
  kind: Kind = "nil";
  /** How many values follow as its items, or as its keys and values. */
  items = 0;
  /** Where its content begins, which ends at `at`. */
  start = 0;
  private first = 0;
  private latin1: Bytes | undefined;

  constructor(
    readonly bytes: Buffer,
    public at: number = 0,
  ) {}

  /** Steps on the next value, and past all but its items. False if its length has not come. `at` may pass the end. */
  tryStep(): boolean {
    const { bytes, at } = this;
    const first = bytes[at];
    if (first === undefined) return false;
    let [lengthBytes, length] = [0, 0];
    if (first < 0x80 || first >= 0xe0) this.kind = "number";
    else if (first < 0xc0) {
      this.kind = first < 0x90 ? "map" : first < 0xa0 ? "array" : "text";
      length = first & (first < 0xa0 ? 15 : 31);
    } else {
      const format = FORMATS[first - 0xc0];
      if (format === undefined) throw new Error("it holds the byte 0xc1, which is not MessagePack");
      this.kind = format[0];
      lengthBytes = format[1];
      if (at + lengthBytes >= bytes.length) return false;
      length = format[2] + (lengthBytes > 0 ? bytes.readUIntBE(at + 1, lengthBytes) : 0);
    }
    this.items = this.kind === "map" ? 2 * length : this.kind === "array" ? length : 0;
    this.first = first;
    this.start = at + 1 + lengthBytes;
    this.at = this.start + (this.items > 0 ? 0 : length);
    return true;
  }

  step(): Kind {
    if (!this.tryStep() || this.at > this.bytes.length) throw new Error("a value is cut short");
    return this.kind;
  }

  skip(values: number = 1): void {
    let left = values;
    while (left > 0) {
      this.step();
      left += this.items - 1;
    }
  }

  /** The content of the current value. */
  text(): Bytes {
    this.latin1 ??= this.bytes.toString("latin1");
    return this.latin1.slice(this.start, this.at);
  }

  number(): number | bigint {
    const { bytes, first, start, at } = this;
    if (at === start) return first < 0x80 ? first : first - 0x100;
    if (first === FLOAT32) return bytes.readFloatBE(start);
    if (first === FLOAT64) return bytes.readDoubleBE(start);
    if (first === UINT64) return bytes.readBigUInt64BE(start);
    if (first === INT64) return bytes.readBigInt64BE(start);
    return first < UINT64 ? bytes.readUIntBE(start, at - start) : bytes.readIntBE(start, at - start);
  }

  /** The current extension, if it is Fluentd's EventTime or MessagePack's own timestamp. */
  time(): RecordTime | undefined {
    const { bytes } = this;
    const [type, start] = [bytes.readInt8(this.start), this.start + 1];
    const size = this.at - start;
    const word = (index: number): number => bytes.readUInt32BE(start + 4 * index);
    let time: RecordTime | undefined;
    if (type === EVENT_TIME && size === 8) time = { seconds: word(0), nanos: word(1) };
    else if (type !== TIMESTAMP) return undefined;
    else if (size === 4) time = { seconds: word(0), nanos: 0 };
    else if (size === 8) time = { seconds: (word(0) & 3) * 2 ** 32 + word(1), nanos: word(0) >>> 2 };
    else if (size === 12) time = { seconds: Number(bytes.readBigInt64BE(start + 4)), nanos: word(0) };
    return time !== undefined && time.nanos < 1e9 && isValidMillis(1000 * time.seconds) ? time : undefined;
  }

  /** Reads the next value, which must end by `limit`. An extension that is no time becomes its bytes in base64. */
  json(limit: number, depth: number = 0): Bytes {
    if (depth > MAX_RECORD_DEPTH) throw new Error(`a value nests over ${MAX_RECORD_DEPTH} deep`);
    const kind = this.step();
    if (this.at > limit) throw new Error(`it is over the limit of ${mebibytes(MAX_EVENT_BYTES)}`);
    switch (kind) {
      case "text":
        return jsonString(this.text());
      case "number": {
        const number = this.number();
        return typeof number === "bigint" ? String(number) : jsonNumber(number);
      }
      case "nil":
        return "null";
      case "boolean":
        return String(this.first === TRUE);
      case "extension": {
        const time = this.time();
        return time === undefined ? `"${this.bytes.toString("base64", this.start + 1, this.at)}"` : jsonTime(time);
      }
      case "array":
        return `[${this.itemsAsJson(limit, depth)}]`;
      case "map":
        return `{${this.itemsAsJson(limit, depth)}}`;
    }
  }

  /** The items of the current array, or the members of the current map, with commas between. */
  itemsAsJson(limit: number, depth: number = 0): Bytes {
    const [count, isMap] = [this.items, this.kind === "map"];
    let text = "";
    for (let index = 0; index < count; index++) {
      const isKey = isMap && index % 2 === 0;
      const json = this.json(limit, depth + 1);
      if (isKey && /^[[{]/.test(json)) throw new Error("a map's key is a map or an array");
      if (index > 0) text += isMap && !isKey ? ":" : ",";
      text += isKey && !json.startsWith('"') ? `"${json}"` : json;
    }
    return text;
  }
}

/** Finds where a value ends while its bytes are still coming, and passes each of them once. */
export class ValueEnd {
  private at = 0;
  private left = 1;

  /** The length of the first value, or undefined until it is whole. Each call has the bytes of the one before. */
  in(bytes: Buffer, mostBytes: number): number | undefined {
    const input = new MessagePack(bytes, this.at);
    while (this.left > 0 && input.tryStep()) this.left += input.items - 1;
    this.at = input.at;
    const least = this.at + this.left;
    if (least > mostBytes)
      throw new Error(
        `a message of at least ${least} bytes is over the limit of ${mostBytes < MIB ? mostBytes : mebibytes(mostBytes)}`,
      );
    return this.left === 0 && this.at <= bytes.length ? this.at : undefined;
  }
}

type Packable = Bytes | boolean | readonly Packable[] | { readonly [key: string]: Packable };

/** For the answers, whose lists are short. */
export function pack(value: Packable): Buffer {
  if (typeof value === "boolean") return Buffer.of(value ? TRUE : TRUE - 1);
  if (typeof value === "string") {
    const { length } = value;
    const head = length < 32 ? [0xa0 + length] : [0xdb, length >> 24, length >> 16, length >> 8, length];
    return Buffer.concat([Buffer.from(head), Buffer.from(value, "latin1")]);
  }
  const [head, items] = Array.isArray(value)
    ? [0x90 + value.length, value]
    : [0x80 + Object.keys(value).length, Object.entries(value).flat()];
  return Buffer.concat([Buffer.of(head), ...items.map(pack)]);
}
