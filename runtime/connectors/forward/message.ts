// One message of the forward protocol, in any of its four modes.

import { MAX_EVENT_BYTES } from "../../core/limits.js";
import type { Bytes } from "../../core/values/binary.js";
import type { Attribute } from "../../formats/events/flume-event.js";
import { decompress } from "../common/receiving/compression.js";
import type { RecordSender, RecordTime } from "../common/receiving/records.js";
import { jsonString, jsonTime, type Records } from "../common/receiving/records.js";
import { MessagePack } from "./msgpack.js";

/** Where shippers put a line of text: Docker and Fluent Bit, Fluentd, and many loggers. */
export const MESSAGE_KEYS: readonly Bytes[] = ["log", "message", "msg", "MESSAGE"];
/** Fluent Bit brackets a group of records with two that have the seconds -1 and -2. */
const GROUP_MARKS: readonly number[] = [2 ** 32 - 1, 2 ** 32 - 2, -1, -2];
/** The first second of the year 10000. */
const END_OF_TIME = 253_402_300_800;

interface Options {
  /** What the sender wants back once the records are safe. */
  chunk?: Bytes;
  compressed?: Bytes;
  /** Fluent Bit's metrics and traces have another number than 0. */
  signal?: number;
}

export class Message {
  readonly options: Options = {};
  readonly length: number;
  private readonly tag: Bytes;
  private readonly input: MessagePack;
  /** Where the part after the tag begins. */
  private readonly content: number;

  /** The bytes are one whole value. Throws if it is no message. */
  constructor(bytes: Buffer) {
    const input = new MessagePack(bytes);
    this.length = bytes.length;
    const parts = input.step() === "array" ? input.items : 0;
    if (parts < 2 || input.step() !== "text") throw new Error("a message is not an array that begins with a tag");
    this.input = input;
    this.tag = input.text();
    this.content = input.at;
    const kind = input.step();
    const optionsPlace = kind === "array" || kind === "text" ? 2 : 3;
    if (parts < optionsPlace) throw new Error("a message has a time, but no record");
    if (parts === optionsPlace) return;
    input.skip(input.items + optionsPlace - 2);
    if (input.step() === "map") this.readOptions();
  }

  private readOptions(): void {
    const { input, options } = this;
    for (let left = input.items; left > 0; left -= 2) {
      const key = input.step() === "text" ? input.text() : undefined;
      input.skip(input.items);
      const kind = input.step();
      if (kind === "text" && (key === "chunk" || key === "compressed")) options[key] = input.text();
      if (kind === "number" && key === "fluent_signal") options.signal = Number(input.number());
      input.skip(input.items);
    }
  }

  addTo(records: Records, host: string): void {
    const { input, tag } = this;
    const entries = new Entries(records, tag, host);
    input.at = this.content;
    const kind = input.step();
    if (kind === "array") {
      for (let left = input.items; left > 0; left--) entries.addEntry(input);
    } else if (kind === "text") {
      const packed = new MessagePack(this.unpacked(input.bytes.subarray(input.start, input.at)));
      while (packed.at < packed.bytes.length) entries.addEntry(packed);
    } else {
      input.at = this.content;
      entries.addMessage(input);
    }
  }

  private unpacked(bytes: Buffer): Buffer {
    const { compressed = "text" } = this.options;
    return compressed === "text" || bytes.length === 0 ? bytes : decompress(bytes, compressed, "compression");
  }
}

/** Makes events of the entries that have one tag. */
class Entries implements RecordSender {
  readonly attributes: readonly Attribute[];
  private readonly tagMember: Bytes;

  constructor(
    private readonly records: Records,
    tag: Bytes,
    readonly host: string,
  ) {
    this.attributes = [{ key: "tag", value: tag }];
    this.tagMember = `"tag":${jsonString(tag)}`;
  }

  /** Reads `[time, record]`. */
  addEntry(input: MessagePack): void {
    const start = input.at;
    try {
      if (input.step() !== "array" || input.items < 2) throw new Error("an entry is not [time, record]");
      const rest = input.items - 2;
      this.add(input);
      input.skip(rest);
    } catch (error) {
      this.records.skip(error);
      // This throws if the entries after it cannot be found either.
      input.at = start;
      input.skip();
    }
  }

  /** Reads the time and the record of a message that has only one. */
  addMessage(input: MessagePack): void {
    try {
      this.add(input);
    } catch (error) {
      this.records.skip(error);
    }
  }

  private add(input: MessagePack): void {
    // The text of short values takes many times their size while it is joined, so a huge record is given up early.
    const limit = input.at + 2 * MAX_EVENT_BYTES;
    let metadata = "";
    let time: RecordTime | undefined;
    if (input.step() === "array" && input.items === 2) {
      // Fluent Bit's `[time, metadata]`.
      input.step();
      time = timeAt(input);
      const json = input.json(limit);
      if (json !== "{}" && json !== "null") metadata = `,"metadata":${json}`;
    } else {
      time = timeAt(input);
    }
    if (input.step() !== "map") throw new Error("a record is not a map");
    const members = input.itemsAsJson(limit);
    if (time !== undefined && GROUP_MARKS.includes(time.seconds)) return;
    // Of two members with one key the later counts, so a record keeps a `time` or a `tag` of its own.
    const json = `{"time":${jsonTime(time)},${this.tagMember}${metadata}${members && ","}${members}}`;
    this.records.add({ json, time, sender: this });
  }
}

/** The current value as a time. As in Fluentd, nil and 0 stand for the time of arrival. */
function timeAt(input: MessagePack): RecordTime | undefined {
  if (input.kind === "nil") return undefined;
  const time =
    input.kind === "number" ? fromNumber(Number(input.number())) : input.kind === "extension" && input.time();
  if (!time) throw new Error("its time is neither an EventTime nor seconds since 1970");
  return time.seconds === 0 && time.nanos === 0 ? undefined : time;
}

/** A double holds today's seconds only to the microsecond. Some loggers send milliseconds, which are told by their size. */
function fromNumber(number: number): RecordTime | undefined {
  const exact = number >= END_OF_TIME ? number / 1000 : number;
  if (!(Math.abs(exact) < END_OF_TIME)) return undefined;
  const seconds = Math.floor(exact);
  return { seconds, nanos: 1000 * Math.min(Math.round((exact - seconds) * 1e6), 999_999) };
}
