/** First in, first out: a ring that doubles when it is full. */
export class Fifo<T> {
  length = 0;
  private items: (T | undefined)[] = [undefined];
  private head = 0;

  get first(): T | undefined {
    return this.items[this.head];
  }

  get last(): T | undefined {
    return this.items[(this.head + this.length - 1) & (this.items.length - 1)];
  }

  push(item: T): void {
    const { items, head } = this;
    if (this.length === items.length) {
      this.items = items.slice(head).concat(items.slice(0, head), new Array(items.length));
      this.head = 0;
    }
    this.items[(this.head + this.length++) & (this.items.length - 1)] = item;
  }

  shift(): T {
    const item = this.items[this.head] as T;
    this.items[this.head] = undefined;
    this.head = (this.head + 1) & (this.items.length - 1);
    this.length--;
    return item;
  }
}

/** Gives the earliest item first. Items that come in order cost constant time; only the others go through a heap. */
export class TimeQueue<T> {
  private readonly inOrder = new Fifo<T>();
  private readonly heap: T[] = [];

  constructor(private readonly timeOf: (item: T) => number) {}

  get length(): number {
    return this.inOrder.length + this.heap.length;
  }

  /** Infinite if the queue is empty. */
  get earliest(): number {
    const first = this.inOrder.length === 0 ? Number.POSITIVE_INFINITY : this.timeOf(this.inOrder.first as T);
    return this.heap.length === 0 ? first : Math.min(first, this.timeAt(0));
  }

  private timeAt(index: number): number {
    return this.timeOf(this.heap[index] as T);
  }

  push(item: T): void {
    const { inOrder, heap } = this;
    const time = this.timeOf(item);
    if (inOrder.length === 0 || time >= this.timeOf(inOrder.last as T)) {
      inOrder.push(item);
      return;
    }
    let at = heap.length;
    for (; at > 0 && this.timeAt((at - 1) >> 1) > time; at = (at - 1) >> 1) heap[at] = heap[(at - 1) >> 1] as T;
    heap[at] = item;
  }

  shift(): T {
    const { heap } = this;
    if (heap.length === 0 || this.timeAt(0) > this.earliest) return this.inOrder.shift();
    const top = heap[0] as T;
    const moved = heap.pop() as T;
    let at = 0;
    for (let child = 1; child < heap.length; at = child, child = 2 * at + 1) {
      if (child + 1 < heap.length && this.timeAt(child + 1) < this.timeAt(child)) child++;
      if (this.timeAt(child) >= this.timeOf(moved)) break;
      heap[at] = heap[child] as T;
    }
    if (heap.length > 0) heap[at] = moved;
    return top;
  }
}
