/** A part of a buffer. A Buffer of its own for each row would cost several times as much to make and to collect. */
export interface Span {
  readonly words: DataView;
  readonly start: number;
  readonly length: number;
}

export type RecordValue = Buffer | Span;

const MOST_VARINT_BYTES = 5;
/** Up to this length a loop is faster than a call into Node, and the length takes one byte. */
const SHORT_TEXT = 63;
const ZERO = 48;

/** For a field or a line, this is faster than making a view of it for Node to copy. */
export function copyBytes(source: DataView, start: number, length: number, target: DataView, at: number): void {
  let done = 0;
  for (; done + 4 <= length; done += 4) target.setInt32(at + done, source.getInt32(start + done, true), true);
  for (; done < length; done++) target.setUint8(at + done, source.getUint8(start + done));
}

function sizeOfLength(length: number): number {
  return Math.ceil((32 - Math.clz32((length << 1) | 1)) / 7);
}

/** Writes varints, and values with their lengths before them, to a buffer that grows. */
export class RecordOutput {
  private bytes = Buffer.allocUnsafeSlow(0);
  private words = new DataView(this.bytes.buffer);
  private at = 0;
  /** Where the length of the open part goes, and how many bytes are left for it, which is what the last one took. */
  private opening = 0;
  private gap = 1;

  private reserve(count: number): void {
    if (this.at + count > this.bytes.length) this.grow(count);
  }

  private grow(count: number): void {
    const larger = Buffer.allocUnsafeSlow(2 * (this.at + count));
    larger.set(this.bytes);
    this.bytes = larger;
    this.words = new DataView(larger.buffer);
  }

  number(value: number): void {
    this.reserve(MOST_VARINT_BYTES);
    let rest = (value << 1) ^ (value >> 31);
    for (; rest >= 128; rest >>>= 7) this.bytes[this.at++] = 128 | (rest & 127);
    this.bytes[this.at++] = rest;
  }

  sized(value: RecordValue | undefined): void {
    this.number(value === undefined ? -1 : value.length);
    if (value === undefined) return;
    this.reserve(value.length);
    if ("words" in value) copyBytes(value.words, value.start, value.length, this.words, this.at);
    else this.bytes.set(value, this.at);
    this.at += value.length;
  }

  text(text: string): void {
    if (text.length <= SHORT_TEXT && this.ascii(text)) return;
    const length = Buffer.byteLength(text);
    this.number(length);
    this.reserve(length);
    this.at += this.bytes.write(text, this.at);
  }

  /** False, with nothing written, for any other text. */
  private ascii(text: string): boolean {
    const { length } = text;
    this.reserve(1 + length);
    const { bytes, at } = this;
    for (let index = 0; index < length; index++) {
      const unit = text.charCodeAt(index);
      if (unit > 127) return false;
      bytes[at + 1 + index] = unit;
    }
    bytes[at] = length << 1;
    this.at = at + 1 + length;
    return true;
  }

  /** The number as text. Times since 1973 need no string, which V8 would keep in its cache until it grew old. */
  digits(value: number): void {
    if (!Number.isInteger(value) || value < 1e11 || value >= 1e13) {
      this.text(String(value));
      return;
    }
    const count = value < 1e12 ? 12 : 13;
    const high = Math.floor(value / 1e6);
    this.number(count);
    this.fixedDigits(high | 0, count - 6);
    this.fixedDigits((value - high * 1e6) | 0, 6);
  }

  private fixedDigits(value: number, count: number): void {
    this.reserve(count);
    const { bytes, at } = this;
    for (let rest = value, place = count - 1; place >= 0; place--, rest = (rest / 10) | 0)
      bytes[at + place] = ZERO + (rest % 10);
    this.at = at + count;
  }

  /** What is written until `endSized` gets its length before it. */
  beginSized(): void {
    this.reserve(this.gap);
    this.opening = this.at;
    this.at += this.gap;
  }

  endSized(): void {
    this.reserve(MOST_VARINT_BYTES);
    const { opening, gap, at } = this;
    const length = at - opening - gap;
    this.gap = sizeOfLength(length);
    if (this.gap !== gap) this.bytes.copyWithin(opening + this.gap, opening + gap, at);
    this.at = opening;
    this.number(length);
    this.at += length;
  }

  /** Valid until more is written. */
  take(): Buffer {
    const taken = this.bytes.subarray(0, this.at);
    this.at = 0;
    return taken;
  }
}
