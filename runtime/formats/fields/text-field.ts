import type { Bytes } from "../../core/values/binary.js";
import type { Fault } from "../../core/values/fault.js";
import type { Timestamp } from "../../core/values/timestamp.js";
import type { EventBatch } from "../events/batch.js";
import { InPlace, isAsciiBetween } from "../events/in-place.js";
import { COUNT_DIGITS, RecentTime } from "../times/recent-time.js";
import type { TimeReader } from "../times/time-reader.js";
import { digitsAt, NOT_DIGITS } from "./digits.js";
import { type TextParser, timestampText } from "./text-parsers.js";

/** Reads one column, or one item of a list, from its text, whatever that holds. */
export class TextField<T, F> {
  private events: EventBatch | undefined = undefined;
  private place: InPlace | undefined = undefined;

  constructor(
    private readonly parser: TextParser<T>,
    readonly nullSequence: Bytes,
    readonly fault: Fault<F>,
  ) {}

  /** Says where the next value comes from. A time needs that, since its text may leave out its year or its offset. */
  at(events: EventBatch | undefined): this {
    this.events = events;
    return this;
  }

  /** For a STRING. Undefined if its bytes may not be its value. */
  inPlace(events: EventBatch, start: number, end: number): InPlace | undefined {
    const { nullSequence } = this;
    const mayBeNull = end - start === nullSequence.length && events.bytes[start] === nullSequence.charCodeAt(0);
    if (end <= start || mayBeNull) return undefined;
    if (!events.ascii && !isAsciiBetween(events, start, end)) return undefined;
    this.place ??= new InPlace(events);
    return this.place.moveTo(events, start, end);
  }

  /** `undefined` is a pattern's group that took no part in the match. */
  parse(bytes: Bytes | undefined): T | F {
    if (bytes === undefined || bytes === this.nullSequence) return this.fault.absent();
    return this.parser(bytes, this.fault, this.events);
  }
}

export class TimeField<F> extends TextField<Timestamp, F> {
  private readonly recent = new RecentTime();

  constructor(
    private readonly reader: TimeReader,
    nullSequence: Bytes,
    fault: Fault<F>,
  ) {
    super(timestampText(reader), nullSequence, fault);
  }

  /** `parse` of the batch's text from `start` to `end`, with no copy in the common case. */
  read(events: EventBatch, start: number, end: number): Timestamp | F {
    const time = this.recent.read(events, start, end);
    return Number.isNaN(time) ? this.readWhole(events, start, end) : time;
  }

  private readWhole(events: EventBatch, start: number, end: number): Timestamp | F {
    const { reader, recent } = this;
    this.at(events);
    if (end <= start || end - start === this.nullSequence.length) return this.parse(events.slice(start, end));
    const count = digitsAt(events, start, end);
    const counted = count === NOT_DIGITS ? undefined : reader.fromCount(count);
    if (counted === count && end - start === COUNT_DIGITS && count >= 1e12) recent.keepCount(events, start, count);
    if (counted !== undefined) return counted;
    const text = events.slice(start, end);
    const time = reader.read(text, 0, text.length, events);
    if (typeof time === "number" && reader.hasSteadyMinute()) {
      recent.keepMinute(events, start, end, time);
    }
    return time ?? this.parse(text);
  }
}

export function listText<T, F>(delimiter: Bytes, item: TextField<T, F>): TextParser<readonly (T | F)[]> {
  return (bytes, _, events) => (bytes === "" ? [] : bytes.split(delimiter).map((text) => item.at(events).parse(text)));
}
