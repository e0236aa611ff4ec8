import { ZERO } from "../calendar/scan-words.js";
import type { TimeReader } from "../calendar/time-reader.js";
import type { EventBatch } from "../events/batch.js";
import type { Bytes } from "../values/binary.js";
import type { Fault } from "../values/fault.js";
import type { Timestamp } from "../values/timestamp.js";
import { type TextParser, timestampText } from "./text-parsers.js";

/** Reads one column, or one item of a list, from its text, whatever that holds. */
export class TextField<T, F> {
  private events: EventBatch | undefined;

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

  /** `undefined` is a pattern's group that took no part in the match. */
  parse(bytes: Bytes | undefined): T | F {
    if (bytes === undefined || bytes === this.nullSequence) return this.fault.absent();
    return this.parser(bytes, this.fault, this.events);
  }
}

export class TimeField<F> extends TextField<Timestamp, F> {
  constructor(
    readonly reader: TimeReader,
    nullSequence: Bytes,
    fault: Fault<F>,
  ) {
    super(timestampText(reader), nullSequence, fault);
  }
}

/** `field.parse` of the batch's text from `start` to `end`, with no copy in the common case. */
export function readTime<F>(events: EventBatch, start: number, end: number, field: TimeField<F>): Timestamp | F {
  const { bytes, text } = events;
  if (end <= start || end - start === field.nullSequence.length) return field.parse(text.slice(start, end));
  let count = 0;
  let at = start;
  for (; at < end; at++) {
    const digit = (bytes[at] as number) - ZERO;
    if (digit < 0 || digit > 9) break;
    count = count * 10 + digit;
  }
  const time = at === end ? field.reader.fromCount(count) : undefined;
  return time ?? field.reader.read(text, start, end, events) ?? field.parse(text.slice(start, end));
}

export function listText<T, F>(delimiter: Bytes, item: TextField<T, F>): TextParser<readonly (T | F)[]> {
  return (bytes, _, events) => (bytes === "" ? [] : bytes.split(delimiter).map((text) => item.at(events).parse(text)));
}
