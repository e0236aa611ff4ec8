import type { InPlace } from "../events/in-place.js";
import type { Snippet } from "./snippet.js";

const INITIAL_CAPACITY = 1 << 16;
/** Up to this length, a loop is faster than a call into Node. */
const SHORT_TEXT = 24;
const ZEROS = 0x30303030;
const MINUS = 45;
/** Words are written whole, so there is always this much room past what is reserved. */
const SPARE = 16;
const EACH_BYTE = 0x01010101;
const HIGH_BITS = 0x80808080;

/** The characters of ASCII, besides the controls, that a format does not write as they are. There are at most three. */
export class Marks {
  /** Each in all four bytes of a word. */
  readonly first: number;
  readonly second: number;
  readonly third: number;
  /** By the character's code. */
  readonly isUnusual = new Uint8Array(128).fill(1, 0, 32);
  readonly pattern: RegExp;

  constructor(marks: string) {
    const codes = [0, 1, 2].map((index) => marks.charCodeAt(index) || 0);
    [this.first, this.second, this.third] = codes.map((code) => code * EACH_BYTE) as [number, number, number];
    for (const code of codes) this.isUnusual[code] = 1;
    this.pattern = new RegExp(`[\\0-\\x1f\\x80-\\uffff${marks.replace(/./g, "\\$&")}]`);
  }
}

/**
 * Output as UTF-8 in one buffer that is used again. Building it as a string made the heap grow with the
 * input: V8 caches the text of each number, which keeps that text alive long enough to grow old.
 */
export class ByteSink {
  /** How many bytes it holds. Lowering this takes back the last. */
  length = 0;
  private bytes = Buffer.allocUnsafeSlow(INITIAL_CAPACITY);
  private limit = INITIAL_CAPACITY - SPARE;
  private words = new DataView(this.bytes.buffer);

  private reserve(count: number): Buffer {
    if (this.length + count > this.limit) this.grow(count);
    return this.bytes;
  }

  private grow(count: number): void {
    const larger = Buffer.allocUnsafeSlow(2 * (this.length + count) + SPARE);
    this.bytes.copy(larger, 0, 0, this.length);
    this.bytes = larger;
    this.limit = larger.length - SPARE;
    this.words = new DataView(larger.buffer);
  }

  byte(byte: number): void {
    this.reserve(1)[this.length++] = byte;
  }

  copy(snippet: Snippet): void {
    const { length } = snippet;
    this.reserve(length);
    if (length <= 4) this.words.setInt32(this.length, snippet.first, true);
    else this.copyWords(snippet.words);
    this.length += length;
  }

  private copyWords(source: Int32Array): void {
    const { words, length } = this;
    for (let index = 0; index < source.length; index++)
      words.setInt32(length + 4 * index, source[index] as number, true);
  }

  text(text: string): void {
    const bytes = this.reserve(3 * text.length);
    const start = this.length;
    let count = 0;
    if (text.length <= SHORT_TEXT) {
      for (; count < text.length; count++) {
        const unit = text.charCodeAt(count);
        if (unit > 0x7f) break;
        bytes[start + count] = unit;
      }
    }
    this.length += count === text.length ? count : bytes.write(text, start);
  }

  /** False, with nothing written, unless it is ASCII with no control and no mark. */
  plainText(text: string, marks: Marks): boolean {
    const { length } = text;
    const bytes = this.reserve(length);
    const start = this.length;
    if (length > SHORT_TEXT) {
      if (marks.pattern.test(text)) return false;
      bytes.write(text, start, length, "latin1");
    } else {
      const { isUnusual } = marks;
      for (let at = 0; at < length; at++) {
        const unit = text.charCodeAt(at);
        if (unit > 0x7f || isUnusual[unit] === 1) return false;
        bytes[start + at] = unit;
      }
    }
    this.length = start + length;
    return true;
  }

  /** Copies a field that is still bytes, four at a time. Gives false if it holds one of the marks. */
  plainBytes(text: InPlace, marks: Marks): boolean {
    const { start, end } = text;
    if (end - start < 4) return this.plainText(text.toString(), marks);
    this.reserve(end - start);
    const { first, second, third } = marks;
    const source = text.words;
    const { words } = this;
    const shift = this.length - start;
    // A subtraction sets the high bit of a byte of ASCII only where some byte was below what is taken from it.
    let borrows = 0;
    for (let next = start; next < end; next += 4) {
      const at = Math.min(next, end - 4);
      const word = source.getInt32(at, true);
      words.setInt32(at + shift, word, true);
      borrows |= (word - 32 * EACH_BYTE) | ((word ^ first) - EACH_BYTE) | ((word ^ second) - EACH_BYTE);
      borrows |= (word ^ third) - EACH_BYTE;
    }
    if ((borrows & HIGH_BITS) !== 0) return false;
    this.length = end + shift;
    return true;
  }

  /** A safe integer. */
  integer(value: number): void {
    if (value >= 0 && value < 1e8) this.digits(value | 0, digitCount(value | 0));
    else this.longInteger(value);
  }

  private longInteger(value: number): void {
    if (value < 0) this.byte(MINUS);
    const magnitude = Math.abs(value);
    const high = Math.floor(magnitude / 1e8) | 0;
    const low = (magnitude - high * 1e8) | 0;
    if (high > 0) this.digits(high, digitCount(high));
    this.digits(low, high > 0 ? 8 : digitCount(low));
  }

  /** A number of at most `count` digits, which is one to eight, with zeros before it as needed. */
  digits(value: number, count: number): void {
    this.reserve(count);
    const { words, length } = this;
    if (count <= 4) {
      words.setInt32(length, fourDigits(value) >>> (32 - 8 * count), true);
    } else {
      const high = ((value >>> 0) / 10_000) | 0;
      words.setInt32(length, fourDigits(high) >>> (64 - 8 * count), true);
      words.setInt32(length + count - 4, fourDigits(value - Math.imul(high, 10_000)), true);
    }
    this.length = length + count;
  }

  /** Valid until more is written. */
  take(): Buffer {
    const taken = this.bytes.subarray(0, this.length);
    this.length = 0;
    return taken;
  }
}

/** Four digits as one word, the first in its lowest byte. The multiplications divide by 100, and then both halves by 10. */
function fourDigits(value: number): number {
  const hundreds = Math.imul(value, 5243) >>> 19;
  const pairs = hundreds | ((value - Math.imul(hundreds, 100)) << 16);
  const tens = (Math.imul(pairs, 103) >>> 10) & 0x000f000f;
  return tens | ((pairs - Math.imul(tens, 10)) << 8) | ZEROS;
}

function digitCount(value: number): number {
  if (value < 1e4) return value < 100 ? (value < 10 ? 1 : 2) : value < 1e3 ? 3 : 4;
  return value < 1e6 ? (value < 1e5 ? 5 : 6) : value < 1e7 ? 7 : 8;
}
