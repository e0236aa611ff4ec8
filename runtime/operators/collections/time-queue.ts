import { TimedFifo } from "./timed-fifo.js";

/**
 * Gives the earliest item first, and of several with one time, the first that came. Items that come in order cost
 * constant time; only the others go through a heap.
 */
export class TimeQueue<T> {
  /** Infinite if the queue is empty. */
  earliest = Number.POSITIVE_INFINITY;
  private readonly inOrder = new TimedFifo<T>();
  private readonly heap: T[] = [];
  /** Beside the heap: each item's time, and how many had been put in it before. */
  private readonly times: number[] = [];
  private readonly turns: number[] = [];
  private pushed = 0;

  get length(): number {
    return this.inOrder.length + this.heap.length;
  }

  push(item: T, time: number): void {
    if (time < this.earliest) this.earliest = time;
    if (this.inOrder.length === 0 || time >= this.inOrder.lastTime) this.inOrder.push(item, time);
    else this.pushEarly(item, time);
  }

  private pushEarly(item: T, time: number): void {
    const { heap, times } = this;
    let at = heap.length;
    for (; at > 0 && (times[(at - 1) >> 1] as number) > time; at = (at - 1) >> 1) this.move((at - 1) >> 1, at);
    heap[at] = item;
    times[at] = time;
    this.turns[at] = this.pushed++;
  }

  shift(): T {
    const { inOrder, times } = this;
    const isFirst = times.length === 0 || (inOrder.length > 0 && inOrder.firstTime <= (times[0] as number));
    const item = isFirst ? inOrder.shift() : this.shiftEarly();
    this.earliest = times.length === 0 ? inOrder.firstTime : Math.min(inOrder.firstTime, times[0] as number);
    return item;
  }

  private shiftEarly(): T {
    const { heap } = this;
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
    this.times.pop();
    this.turns.pop();
    return top;
  }

  /** In no order, which would take too long to find. Of the items with one time, the lowest turn is first. */
  forEach(visit: (item: T, turn: number) => void): void {
    this.inOrder.forEach((item) => void visit(item, -1));
    this.heap.forEach((item, index) => void visit(item, this.turns[index] as number));
  }

  /** Puts back the items that had these turns. */
  refill(turns: readonly number[], itemAt: (index: number) => T, timeOf: (item: T) => number): void {
    const times = turns.map((_, index) => timeOf(itemAt(index)));
    const compare = (a: number, b: number): number =>
      (times[a] as number) - (times[b] as number) || (turns[a] as number) - (turns[b] as number);
    for (const index of [...turns.keys()].sort(compare)) this.push(itemAt(index), times[index] as number);
  }

  private precedes(a: number, b: number): boolean {
    const { times, turns } = this;
    return ((times[a] as number) - (times[b] as number) || (turns[a] as number) - (turns[b] as number)) < 0;
  }

  private move(from: number, to: number): void {
    this.heap[to] = this.heap[from] as T;
    this.times[to] = this.times[from] as number;
    this.turns[to] = this.turns[from] as number;
  }
}
