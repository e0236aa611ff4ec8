import { doubleToText } from "../../core/values/float-text.js";
import type { Long } from "../../core/values/long.js";
import type { Timestamp } from "../../core/values/timestamp.js";
import type { Type, Value } from "../../core/values/type.js";
import { type InPlace, textIn } from "../events/in-place.js";
import { ByteSink, Marks } from "./byte-sink.js";
import { IsoTimes } from "./iso-time.js";
import type { RowWriter, SavedWriter } from "./row-writer.js";
import { Snippet } from "./snippet.js";
import type { TypedCollector } from "./typed-collector.js";

const QUOTE = 34;
const POINT = 46;
/** By the scale of a PRECISE. */
const UNITS = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8];
const NO_NANOS = ".000000";

export interface LineLayout {
  readonly header: string;
  readonly opening: string;
  /** Whether the row's time, in milliseconds, comes after the opening. */
  readonly timed: boolean;
  /** For each column, what stands before its value. */
  readonly prefixes: readonly string[];
  readonly types: readonly Type[];
  /** The text of any value. The next three say what it gives for the usual ones, which are written without it. */
  spell(value: Value, type: Type): string;
  /** A string of printable ASCII that has none of these stands as it is. Undefined if any might not. */
  readonly marks: string | undefined;
  /** A plain string must not begin with one of these characters either. */
  readonly firstMarks?: string;
  /** A time of whole milliseconds. */
  readonly times: "iso" | "millis" | "millis and nanos";
  /** Plain strings and times are written in double quotes. */
  readonly quotes?: true;
  readonly closing: string;
}

/** Writes any format that has a line for each row. */
export class LineWriter implements RowWriter, TypedCollector {
  private readonly sink = new ByteSink();
  private readonly opening: Snippet;
  private readonly prefixes: readonly Snippet[];
  private readonly closing: Snippet;
  private readonly marks: Marks | undefined;
  /** By the character's code: 1 for one of the layout's `firstMarks`. */
  private readonly firstMarks: Uint8Array | undefined;
  private readonly isoTimes: readonly IsoTimes[];
  private readonly quotes: boolean;
  private readonly timed: boolean;
  private column = 0;
  private begun = false;

  constructor(private readonly layout: LineLayout) {
    this.opening = new Snippet(layout.opening);
    this.prefixes = layout.prefixes.map((prefix) => new Snippet(prefix));
    this.closing = new Snippet(layout.closing);
    this.marks = layout.marks === undefined ? undefined : new Marks(layout.marks);
    if (layout.firstMarks !== undefined) {
      this.firstMarks = new Uint8Array(128);
      for (const mark of layout.firstMarks) this.firstMarks[mark.charCodeAt(0)] = 1;
    }
    this.isoTimes = layout.times === "iso" ? layout.types.map(() => new IsoTimes()) : [];
    this.quotes = layout.quotes === true;
    this.timed = layout.timed;
    this.sink.text(layout.header);
  }

  begin(time: number): void {
    this.column = 0;
    this.sink.copy(this.opening);
    if (this.timed) this.sink.integer(time);
  }

  add(value: Value): void {
    const type = this.layout.types[this.column] as Type;
    const { kind } = type;
    if (kind === "INT" || kind === "BIGINT") this.addInteger(value as Long | null);
    else if (kind === "STRING") this.addString(value as string | null);
    else if (kind === "TIMESTAMP") this.addTime(value as Timestamp | null);
    else if (kind === "PRECISE" && value !== null) this.addPrecise(value as bigint, type.scale);
    else if (kind === "DOUBLE" && Number.isFinite(value)) this.addDouble(value as number);
    else this.spell(value, this.nextColumn());
  }

  private addDouble(value: number): void {
    this.nextColumn();
    this.sink.text(doubleToText(value));
  }

  private addPrecise(value: bigint, scale: number): void {
    const { sink } = this;
    const column = this.nextColumn();
    const units = Number(value);
    const unit = UNITS[scale];
    if (unit === undefined || units < 0 || units > Number.MAX_SAFE_INTEGER) {
      this.spell(value, column);
      return;
    }
    const whole = Math.floor(units / unit);
    sink.integer(whole);
    if (scale === 0) return;
    sink.byte(POINT);
    sink.digits((units - whole * unit) | 0, scale);
  }

  addInteger(value: Long | null): void {
    const column = this.nextColumn();
    if (typeof value === "number") this.sink.integer(value);
    else this.spell(value, column);
  }

  addString(value: InPlace | string | null): void {
    const { sink, marks, quotes } = this;
    const column = this.nextColumn();
    if (value !== null && value !== "" && marks !== undefined && !this.beginsWithMark(value)) {
      if (quotes) sink.byte(QUOTE);
      if (typeof value === "string" ? sink.plainText(value, marks) : sink.plainBytes(value, marks)) {
        if (quotes) sink.byte(QUOTE);
        return;
      }
      if (quotes) sink.length--;
    }
    this.spell(textIn(value), column);
  }

  private beginsWithMark(text: InPlace | string): boolean {
    const { firstMarks } = this;
    if (firstMarks === undefined) return false;
    return firstMarks[typeof text === "string" ? text.charCodeAt(0) : (text.bytes[text.start] as number)] === 1;
  }

  addTime(value: Timestamp | null): void {
    const { sink, quotes, layout } = this;
    const column = this.nextColumn();
    if (typeof value !== "number") {
      this.spell(value, column);
    } else if (layout.times === "iso") {
      if (quotes) sink.byte(QUOTE);
      (this.isoTimes[column] as IsoTimes).write(sink, value);
      if (quotes) sink.byte(QUOTE);
    } else {
      sink.integer(value);
      if (layout.times !== "millis") sink.text(NO_NANOS);
    }
  }

  end(): void {
    this.sink.copy(this.closing);
  }

  private nextColumn(): number {
    this.sink.copy(this.prefixes[this.column] as Snippet);
    return this.column++;
  }

  private spell(value: Value, column: number): void {
    this.sink.text(this.layout.spell(value, this.layout.types[column] as Type));
  }

  take(): Buffer {
    this.begun = true;
    return this.sink.take();
  }

  header(): Buffer {
    return Buffer.from(this.layout.header);
  }

  recognise(head: Buffer): SavedWriter | undefined {
    const start = Buffer.from(this.layout.header || this.layout.opening);
    return head.subarray(0, start.length).equals(start) ? { begun: true } : undefined;
  }

  save(): SavedWriter {
    return { begun: this.begun };
  }

  restore({ begun }: SavedWriter): void {
    if (begun) this.take();
  }
}
