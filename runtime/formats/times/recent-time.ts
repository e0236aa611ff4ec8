// Times in a log mostly begin as the one before did, so only their last digits need reading.

import { SECOND } from "../../core/calendar/civil.js";
import type { EventBatch } from "../events/batch.js";
import { digitsIn } from "../fields/digits.js";

const HYPHEN = 45;
const POINT = 46;
const COLON = 58;
/** Milliseconds since 1970 have so many digits, of which all but four are remembered. */
export const COUNT_DIGITS = 13;
/** In `2015-07-29T17:41:44.123`. */
const SECONDS_END = 19;
const FRACTION_END = 23;
const LONGEST_ENDING = 8;

/** The minute of the last time in ISO 8601, or the ten seconds of the last count of milliseconds. */
export class RecentTime {
  private length = -1;
  private base = Number.NaN;
  /** The first 16 bytes. Of a count, the third word ends with its ninth digit. */
  private first = 0;
  private second = 0;
  private third = 0;
  private fourth = 0;
  /** What follows the seconds and their fraction, such as an offset. */
  private readonly ending = new Uint8Array(LONGEST_ENDING);
  private endingAt = 0;

  /** NaN unless the text differs from the remembered one in those digits alone. */
  read(events: EventBatch, start: number, end: number): number {
    const { words } = events;
    if (end - start !== this.length) return Number.NaN;
    if (words.getInt32(start, true) !== this.first || words.getInt32(start + 4, true) !== this.second)
      return Number.NaN;
    const rest = this.length === COUNT_DIGITS ? this.inTenSeconds(words, start) : this.inMinute(words, start);
    return rest < 0 ? Number.NaN : this.base + rest;
  }

  /** Here and below, negative if it is in another. */
  private inTenSeconds(words: DataView, start: number): number {
    return words.getInt32(start + 5, true) === this.third ? digitsIn(words.getInt32(start + 9, true), 4) : -1;
  }

  private inMinute(words: DataView, start: number): number {
    const { endingAt } = this;
    if (words.getInt32(start + 8, true) !== this.third || words.getInt32(start + 12, true) !== this.fourth) return -1;
    if (endingAt < this.length && !this.endsAlike(words, start)) return -1;
    const clock = words.getInt32(start + SECONDS_END - 4, true);
    const seconds = digitsIn(clock, 2);
    if (((clock >> 8) & 0xff) !== COLON || seconds >>> 0 > 59) return -1;
    if (endingAt === SECONDS_END) return seconds * SECOND;
    const fraction = words.getInt32(start + SECONDS_END, true);
    const millis = digitsIn(fraction, 3);
    return (fraction & 0xff) !== POINT || millis < 0 ? -1 : seconds * SECOND + millis;
  }

  private endsAlike(words: DataView, start: number): boolean {
    const { ending, endingAt, length } = this;
    for (let at = endingAt; at < length; at++) if (words.getUint8(start + at) !== ending[at - endingAt]) return false;
    return true;
  }

  /** The text is the digits of this time. */
  keepCount({ words }: EventBatch, start: number, time: number): void {
    this.keep(words, start, COUNT_DIGITS);
    this.third = words.getInt32(start + 5, true);
    this.base = time - this.inTenSeconds(words, start);
  }

  /** The text is this time in one of the common forms, and so would any other second of its minute be. */
  keepMinute({ bytes, words }: EventBatch, start: number, end: number, time: number): void {
    const endingAt = start + SECONDS_END < end && bytes[start + SECONDS_END] === POINT ? FRACTION_END : SECONDS_END;
    const endingLength = end - start - endingAt;
    if (endingLength < 0 || endingLength > LONGEST_ENDING) return;
    if (bytes[start + 4] !== HYPHEN || bytes[start + 7] !== HYPHEN || bytes[start + 13] !== COLON) return;
    this.keep(words, start, end - start);
    this.third = words.getInt32(start + 8, true);
    this.fourth = words.getInt32(start + 12, true);
    this.endingAt = endingAt;
    for (let at = 0; at < endingLength; at++) this.ending[at] = bytes[start + endingAt + at] as number;
    const rest = this.inMinute(words, start);
    this.base = rest < 0 ? Number.NaN : time - rest;
  }

  private keep(words: DataView, start: number, length: number): void {
    this.length = length;
    this.first = words.getInt32(start, true);
    this.second = words.getInt32(start + 4, true);
  }
}
