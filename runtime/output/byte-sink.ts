const INITIAL_CAPACITY = 1 << 16;
/** Up to this length, a loop is faster than a call into Node. */
const SHORT_TEXT = 48;
const ZERO = 48;

/**
 * Output as UTF-8 in one buffer that is used again. Building it as a string made the heap grow with the
 * input: V8 caches the text of each number, which keeps that text alive long enough to grow old.
 */
export class ByteSink {
  private bytes = Buffer.allocUnsafeSlow(INITIAL_CAPACITY);
  private length = 0;

  private reserve(count: number): Buffer {
    if (this.length + count > this.bytes.length) {
      const larger = Buffer.allocUnsafeSlow(2 * (this.length + count));
      this.bytes.copy(larger, 0, 0, this.length);
      this.bytes = larger;
    }
    return this.bytes;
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

  /** A safe integer. */
  integer(value: number): void {
    if (value < 0) this.text("-");
    const magnitude = Math.abs(value);
    if (magnitude < 1e9) {
      this.digits(magnitude | 0, 1);
    } else {
      const high = Math.floor(magnitude / 1e9);
      this.digits(high | 0, 1);
      this.digits((magnitude - high * 1e9) | 0, 9);
    }
  }

  private digits(value: number, least: number): void {
    const bytes = this.reserve(9);
    let count = 1;
    for (let rest = value; rest >= 10; rest = (rest / 10) | 0) count++;
    const start = this.length;
    this.length += Math.max(count, least);
    for (let at = this.length - 1, rest = value; at >= start; at--, rest = (rest / 10) | 0)
      bytes[at] = ZERO + (rest % 10);
  }

  /** Valid until more is written. */
  take(): Buffer {
    const taken = this.bytes.subarray(0, this.length);
    this.length = 0;
    return taken;
  }
}
