const RESTING_CAPACITY = 1 << 20;

/** Bytes that have come but are not yet whole events. Appending costs time in proportion to what is appended. */
export class ByteQueue {
  private buffer = Buffer.alloc(0);
  private start = 0;
  private end = 0;

  get length(): number {
    return this.end - this.start;
  }

  append(chunk: Buffer): void {
    if (this.end + chunk.length > this.buffer.length) {
      const needed = this.length + chunk.length;
      const target = needed > this.buffer.length ? Buffer.allocUnsafeSlow(2 * needed) : this.buffer;
      this.end = this.buffer.copy(target, 0, this.start, this.end);
      this.start = 0;
      this.buffer = target;
    }
    this.end += chunk.copy(this.buffer, this.end);
  }

  /** Valid until the next `append`. */
  view(): Buffer {
    return this.buffer.subarray(this.start, this.end);
  }

  /** Lets go of the memory too, so a view stays valid. */
  clear(): void {
    this.buffer = Buffer.alloc(0);
    this.start = 0;
    this.end = 0;
  }

  drop(count: number): void {
    this.start += count;
    if (this.start < this.end) return;
    this.start = 0;
    this.end = 0;
    if (this.buffer.length > RESTING_CAPACITY) this.buffer = Buffer.alloc(0);
  }
}
