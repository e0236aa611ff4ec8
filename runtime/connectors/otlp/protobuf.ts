// OTLP in binary Protocol Buffers. The numbers of the fields are those of opentelemetry/proto/logs/v1/logs.proto.

import { BinaryReader, BinaryWriter, WireType } from "@bufbuild/protobuf/wire";
import { causeOf } from "../../core/errors.js";
import type { Bytes } from "../../core/values/binary.js";
import { BadCall, tooLarge } from "../common/receiving/errors.js";
import { jsonNumber, jsonString, type Records } from "../common/receiving/records.js";
import type { Encoding, LogRecord, Member, Scope } from "./logs.js";
import { checkDepth, jsonObject, MAX_VALUES, Resource, recordTime, recordWriter } from "./logs.js";

// A field's tag is 8 times its number, plus its wire type.
const [VARINT, FIXED64, SIZED] = [0, 1, 2];

/** The start and the end of a message. */
type Range = readonly [number, number];

/** The library checks lengths against the whole request. This also keeps each message within the one around it. */
class Request {
  private readonly input: BinaryReader;
  private readonly text: Bytes;
  private itemsLeft = MAX_VALUES;

  constructor(private readonly bytes: Buffer) {
    this.input = new BinaryReader(bytes);
    this.text = bytes.toString("latin1");
  }

  addLogs(records: Records, host: string): void {
    for (const resourceLogs of this.parts([0, this.bytes.length], 1)) {
      const attributes = this.parts(resourceLogs, 1).flatMap((resource) => this.members(resource, 1, 0));
      const resource = new Resource(attributes, host);
      for (const scopeLogs of this.parts(resourceLogs, 2)) {
        const write = recordWriter(resource, this.scope(this.parts(scopeLogs, 1)));
        for (const range of this.parts(scopeLogs, 2)) {
          try {
            records.add(write(this.record(range)));
          } catch (error) {
            records.skip(error);
          }
        }
      }
    }
  }

  /** The next field's tag, or 0 at the end of its message. */
  private next(end: number): number {
    const { input } = this;
    if (input.pos > end) throw new Error("a field runs past the end of its message");
    if (input.pos === end) return 0;
    const tag = input.uint32();
    if (tag < 8) throw new Error("a field has the number 0");
    return tag;
  }

  private skip(tag: number): void {
    this.input.skip(tag & 7, tag >>> 3);
  }

  /** Passes over a field that has a length. */
  private range(end: number): Range {
    const { input } = this;
    const length = input.uint32();
    if (length > end - input.pos) throw new Error("a field runs past the end of its message");
    if (--this.itemsLeft < 0) throw tooLarge(`it holds over ${MAX_VALUES} values`);
    input.pos += length;
    return [input.pos - length, input.pos];
  }

  private string(end: number): Bytes {
    return this.text.slice(...this.range(end));
  }

  /** Each occurrence of one field that has a length. */
  private parts([start, end]: Range, field: number): Range[] {
    const ranges: Range[] = [];
    this.input.pos = start;
    for (let tag = this.next(end); tag !== 0; tag = this.next(end)) {
      if (tag === 8 * field + SIZED) ranges.push(this.range(end));
      else this.skip(tag);
    }
    return ranges;
  }

  private members(range: Range, field: number, depth: number): Member[] {
    return this.parts(range, field).map((each) => this.member(each, depth));
  }

  private scope(ranges: readonly Range[]): Scope {
    const last = (field: number): Bytes =>
      this.text.slice(...(ranges.flatMap((range) => this.parts(range, field)).at(-1) ?? [0, 0]));
    return { name: last(1), version: last(2), attributes: ranges.flatMap((range) => this.members(range, 3, 0)) };
  }

  private record([start, end]: Range): LogRecord {
    const { input, bytes } = this;
    const record: LogRecord = {
      time: undefined,
      observedTime: undefined,
      severityNumber: 0,
      severityText: "",
      body: "null",
      attributes: [],
      traceId: "",
      spanId: "",
      eventName: "",
    };
    input.pos = start;
    for (let tag = this.next(end); tag !== 0; tag = this.next(end)) {
      if (tag === 8 * 1 + FIXED64) record.time = recordTime(BigInt(input.fixed64()));
      else if (tag === 8 * 2 + VARINT) record.severityNumber = input.int32();
      else if (tag === 8 * 3 + SIZED) record.severityText = this.string(end);
      else if (tag === 8 * 5 + SIZED) record.body = this.value(this.range(end), 0);
      else if (tag === 8 * 6 + SIZED) record.attributes.push(this.member(this.range(end), 0));
      else if (tag === 8 * 9 + SIZED) record.traceId = bytes.toString("hex", ...this.range(end));
      else if (tag === 8 * 10 + SIZED) record.spanId = bytes.toString("hex", ...this.range(end));
      else if (tag === 8 * 11 + FIXED64) record.observedTime = recordTime(BigInt(input.fixed64()));
      else if (tag === 8 * 12 + SIZED) record.eventName = this.string(end);
      else this.skip(tag);
    }
    return record;
  }

  /** A KeyValue. */
  private member([start, end]: Range, depth: number): Member {
    let [key, json] = ["", "null"];
    this.input.pos = start;
    for (let tag = this.next(end); tag !== 0; tag = this.next(end)) {
      if (tag === 8 * 1 + SIZED) key = this.string(end);
      else if (tag === 8 * 2 + SIZED) json = this.value(this.range(end), depth);
      else this.skip(tag);
    }
    return [key, json];
  }

  /** An AnyValue, as JSON. */
  private value([start, end]: Range, depth: number): Bytes {
    checkDepth(depth);
    const { input } = this;
    let json = "null";
    input.pos = start;
    for (let tag = this.next(end); tag !== 0; tag = this.next(end)) {
      if (tag === 8 * 1 + SIZED) json = jsonString(this.string(end));
      else if (tag === 8 * 2 + VARINT) json = String(input.bool());
      else if (tag === 8 * 3 + VARINT) json = String(input.int64());
      else if (tag === 8 * 4 + FIXED64) json = jsonNumber(input.double());
      else if (tag === 8 * 5 + SIZED || tag === 8 * 6 + SIZED) {
        const range = this.range(end);
        json =
          tag === 8 * 6 + SIZED
            ? jsonObject(this.members(range, 1, depth + 1))
            : `[${this.parts(range, 1).map((item) => this.value(item, depth + 1))}]`;
        input.pos = range[1];
      } else if (tag === 8 * 7 + SIZED) json = `"${this.bytes.toString("base64", ...this.range(end))}"`;
      else this.skip(tag);
    }
    return json;
  }
}

/** A Status and a partial success are each a number and a message. */
function numbered(number: number, message: string): Uint8Array {
  return new BinaryWriter()
    .tag(1, WireType.Varint)
    .int32(number)
    .tag(2, WireType.LengthDelimited)
    .string(message)
    .finish();
}

export const PROTOBUF: Encoding = {
  type: "application/x-protobuf",
  read(bytes, records, host): void {
    try {
      new Request(bytes).addLogs(records, host);
    } catch (error) {
      throw error instanceof BadCall ? error : new BadCall(`it is not OTLP's logs in protobuf: ${causeOf(error)}`);
    }
  },
  response: (rejected, message) =>
    rejected === 0
      ? ""
      : Buffer.from(new BinaryWriter().tag(1, WireType.LengthDelimited).bytes(numbered(rejected, message)).finish()),
  status: (code, message) => Buffer.from(numbered(code, message)),
};
