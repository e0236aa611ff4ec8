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

  forEach(visit: (item: T) => void): void {
    const { items, head } = this;
    for (let at = 0; at < this.length; at++) visit(items[(head + at) & (items.length - 1)] as T);
  }
}

/**
 * Gives the earliest item first, and of several with one time, the first that came. Items that come in order cost
 * constant time; only the others go through a heap.
 */
export class TimeQueue<T> {
  private readonly inOrder = new Fifo<T>();
  private readonly heap: T[] = [];
  /** Beside the heap: how many items had been put in it before each. */
  private readonly turns: number[] = [];
  private pushed = 0;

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
    for (; at > 0 && this.timeAt((at - 1) >> 1) > time; at = (at - 1) >> 1) this.move((at - 1) >> 1, at);
    heap[at] = item;
    this.turns[at] = this.pushed++;
  }

  shift(): T {
    const { inOrder, heap } = this;
    if (heap.length === 0 || (inOrder.length > 0 && this.timeOf(inOrder.first as T) <= this.timeAt(0)))
      return inOrder.shift();
    const top = heap[0] as T;
    const last = heap.length - 1;
    let at = 0;
    for (let child = 1; child < last; at = child, child = 2 * at + 1) {
      if (child + 1 < last && this.precedes(child + 1, child)) child++;
      if (this.precedes(last, child)) break;
      this.move(child, at);
    }
    this.move(last, at);
    heap.pop();
    this.turns.pop();
    return top;
  }

  /** In no order, which would take too long to find. Of the items with one time, the lowest turn is first. */
  forEach(visit: (item: T, turn: number) => void): void {
    this.inOrder.forEach((item) => void visit(item, -1));
    this.heap.forEach((item, index) => void visit(item, this.turns[index] as number));
  }

  /** Puts back the items that had these turns. */
  refill(turns: readonly number[], itemAt: (index: number) => T): void {
    const times = turns.map((_, index) => this.timeOf(itemAt(index)));
    const compare = (a: number, b: number): number =>
      (times[a] as number) - (times[b] as number) || (turns[a] as number) - (turns[b] as number);
    for (const index of [...turns.keys()].sort(compare)) this.push(itemAt(index));
  }

  private precedes(a: number, b: number): boolean {
    return (this.timeAt(a) - this.timeAt(b) || (this.turns[a] as number) - (this.turns[b] as number)) < 0;
  }

  private move(from: number, to: number): void {
    this.heap[to] = this.heap[from] as T;
    this.turns[to] = this.turns[from] as number;
  }
}
