/** First in, first out, with a time beside each item: a ring that doubles when it is full. */
export class TimedFifo<T> {
  length = 0;
  /** Infinite while it is empty. */
  firstTime = Number.POSITIVE_INFINITY;
  lastTime = Number.NEGATIVE_INFINITY;
  private items: (T | 0)[] = [0];
  private times = new Float64Array(1);
  private head = 0;

  push(item: T, time: number): void {
    if (this.length === this.items.length) this.grow();
    if (this.length === 0) this.firstTime = time;
    const at = (this.head + this.length++) & (this.items.length - 1);
    this.items[at] = item;
    this.times[at] = this.lastTime = time;
  }

  shift(): T {
    const { items } = this;
    const item = items[this.head] as T;
    items[this.head] = 0;
    this.head = (this.head + 1) & (items.length - 1);
    this.firstTime = --this.length === 0 ? Number.POSITIVE_INFINITY : (this.times[this.head] as number);
    return item;
  }

  forEach(visit: (item: T, time: number) => void): void {
    const { items, times, head } = this;
    for (let count = 0; count < this.length; count++) {
      const at = (head + count) & (items.length - 1);
      visit(items[at] as T, times[at] as number);
    }
  }

  private grow(): void {
    const { items, times, head } = this;
    this.items = items.slice(head).concat(items.slice(0, head), new Array(items.length).fill(0));
    this.times = new Float64Array(this.items.length);
    this.times.set(times.subarray(head));
    this.times.set(times.subarray(0, head), times.length - head);
    this.head = 0;
  }
}
