export interface Timed {
  readonly time: number;
}

/** First in, first out. */
export class Fifo<T> {
  private items: (T | undefined)[] = [];
  private head = 0;

  get length(): number {
    return this.items.length - this.head;
  }

  get first(): T | undefined {
    return this.items[this.head];
  }

  get last(): T | undefined {
    return this.items.at(-1);
  }

  push(item: T): void {
    this.items.push(item);
  }

  shift(): T {
    const item = this.items[this.head] as T;
    this.items[this.head++] = undefined;
    if (this.head >= 1024 && this.head >= this.length) {
      this.items = this.items.slice(this.head);
      this.head = 0;
    }
    return item;
  }
}

/** Gives the earliest item first. Items that come in order cost constant time; only the others go through a heap. */
export class TimeQueue<T extends Timed> {
  private readonly inOrder = new Fifo<T>();
  private readonly heap: T[] = [];

  get length(): number {
    return this.inOrder.length + this.heap.length;
  }

  /** Infinite if the queue is empty. */
  get earliest(): number {
    return Math.min(
      this.inOrder.first?.time ?? Number.POSITIVE_INFINITY,
      this.heap[0]?.time ?? Number.POSITIVE_INFINITY,
    );
  }

  push(item: T): void {
    const { inOrder, heap } = this;
    if (item.time >= (inOrder.last?.time ?? item.time)) {
      inOrder.push(item);
      return;
    }
    let at = heap.length;
    for (; at > 0 && (heap[(at - 1) >> 1] as T).time > item.time; at = (at - 1) >> 1)
      heap[at] = heap[(at - 1) >> 1] as T;
    heap[at] = item;
  }

  shift(): T {
    const { inOrder, heap } = this;
    const top = heap[0];
    if (top === undefined || (inOrder.first?.time ?? Number.POSITIVE_INFINITY) <= top.time) return inOrder.shift();
    const moved = heap.pop() as T;
    let at = 0;
    for (let child = 1; child < heap.length; at = child, child = 2 * at + 1) {
      if (child + 1 < heap.length && (heap[child + 1] as T).time < (heap[child] as T).time) child++;
      if ((heap[child] as T).time >= moved.time) break;
      heap[at] = heap[child] as T;
    }
    if (moved !== top) heap[at] = moved;
    return top;
  }
}
