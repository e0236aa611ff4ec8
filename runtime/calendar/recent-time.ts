// Times in a log mostly begin as the one before did, so only their last digits need reading.
import type { EventBatch } from "../events/batch.js";
import { fewDigitsAt } from "../formats/digits.js";
import { SECOND } from "./civil.js";

const HYPHEN = 45;
const POINT = 46;
const COLON = 58;
/** Of the digits of milliseconds since 1970: how many there are, and how many are remembered. */
export const COUNT_DIGITS = 13;
const LEADING_DIGITS = 8;
/** In `2015-07-29T17:41:44.123`. */
const SECONDS_AT = 17;
const POINT_AT = 19;
const FRACTION_END = 23;
const LONGEST_ENDING = 8;

/** The minute of the last time in ISO 8601, or the hundred seconds of the last count of milliseconds. */
export class RecentTime {
  private length = -1;
  private readonly beginning = new Int32Array(4);
  /** What follows the seconds and their fraction, such as an offset. */
  private readonly ending = new Uint8Array(LONGEST_ENDING);
  private endingAt = 0;
  private base = Number.NaN;

  /** NaN unless the text differs from the remembered one in those digits alone. */
  read(events: EventBatch, start: number, end: number): number {
    const { words, bytes } = events;
    const { beginning, length } = this;
    if (end - start !== length) return Number.NaN;
    if (words.getInt32(start, true) !== beginning[0] || words.getInt32(start + 4, true) !== beginning[1]) {
      return Number.NaN;
    }
    const rest =
      length === COUNT_DIGITS ? fewDigitsAt(bytes, start + LEADING_DIGITS, end) : this.inMinute(events, start);
    return rest < 0 ? Number.NaN : this.base + rest;
  }

  /** Negative if it is in another. */
  private inMinute({ words, bytes }: EventBatch, start: number): number {
    const { beginning, ending, endingAt, length } = this;
    if (words.getInt32(start + 8, true) !== beginning[2] || words.getInt32(start + 12, true) !== beginning[3])
      return -1;
    for (let at = endingAt; at < length; at++) if (bytes[start + at] !== ending[at - endingAt]) return -1;
    const seconds =
      bytes[start + SECONDS_AT - 1] === COLON ? fewDigitsAt(bytes, start + SECONDS_AT, start + POINT_AT) : -1;
    if (seconds < 0 || seconds > 59) return -1;
    if (endingAt === POINT_AT) return seconds * SECOND;
    const millis =
      bytes[start + POINT_AT] === POINT ? fewDigitsAt(bytes, start + POINT_AT + 1, start + FRACTION_END) : -1;
    return millis < 0 ? -1 : seconds * SECOND + millis;
  }

  /** The text is the digits of this time. */
  keepCount(events: EventBatch, start: number, time: number): void {
    this.keep(events, start, COUNT_DIGITS, 2);
    this.base = time - fewDigitsAt(events.bytes, start + LEADING_DIGITS, start + COUNT_DIGITS);
  }

  /** The text is this time in one of the common forms, and so would any other second of its minute be. */
  keepMinute(events: EventBatch, start: number, end: number, time: number): void {
    const { bytes } = events;
    const endingAt = start + POINT_AT < end && bytes[start + POINT_AT] === POINT ? FRACTION_END : POINT_AT;
    const endingLength = end - start - endingAt;
    if (endingLength < 0 || endingLength > LONGEST_ENDING) return;
    if (bytes[start + 4] !== HYPHEN || bytes[start + 7] !== HYPHEN || bytes[start + 13] !== COLON) return;
    this.keep(events, start, end - start, 4);
    this.endingAt = endingAt;
    for (let at = 0; at < endingLength; at++) this.ending[at] = bytes[start + endingAt + at] as number;
    const rest = this.inMinute(events, start);
    this.base = rest < 0 ? Number.NaN : time - rest;
  }

  private keep({ words }: EventBatch, start: number, length: number, wordCount: number): void {
    this.length = length;
    for (let word = 0; word < wordCount; word++) this.beginning[word] = words.getInt32(start + 4 * word, true);
  }
}
