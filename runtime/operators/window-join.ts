import { plural } from "../printable.js";
import type { FlowContext } from "../process/definition.js";
import type { Progress } from "../time/progress.js";
import { detach, type Key } from "./keys.js";
import { Operator, WAITING_CURE } from "./operator.js";
import { Fifo, TimeQueue } from "./time-queue.js";

const WORK_PER_STEP = 256;

/** A left event at l pairs with a right event at r if l − preceding < r ≤ l + following. */
export interface JoinRange {
  readonly preceding: number;
  readonly following: number;
}

class Entry<Row> {
  /** The next that is kept with the same key; and, in the first of them, the last. */
  next: Entry<Row> | undefined = undefined;
  last: Entry<Row> | undefined = undefined;

  constructor(
    readonly time: number,
    readonly key: Key,
    readonly row: Row,
  ) {}
}

/** One input's events: those that wait for time to reach them, and those that later events may pair with. */
class Side<Row> {
  readonly waiting = new TimeQueue<Entry<Row>>();
  readonly kept = new Fifo<Entry<Row>>();
  readonly byKey = new Map<Key, Entry<Row>>();

  earliestNeeded = Number.NEGATIVE_INFINITY;

  keep(entry: Entry<Row>): void {
    this.kept.push(entry);
    const first = this.byKey.get(entry.key) ?? entry;
    if (first === entry) this.byKey.set(entry.key, entry);
    else (first.last as Entry<Row>).next = entry;
    first.last = entry;
  }

  dropBefore(time: number): void {
    this.earliestNeeded = time;
    while ((this.kept.first?.time ?? time) < time) {
      const entry = this.kept.shift();
      if (entry.next === undefined) {
        this.byKey.delete(entry.key);
      } else {
        entry.next.last = entry.last;
        this.byKey.set(entry.key, entry.next);
      }
      // A dead entry that has grown old would keep its successors from dying young.
      entry.next = entry.last = undefined;
    }
  }
}

/** Takes both inputs' events in time order. Each pairs with those before it, so pairs come in time order too. */
export class WindowJoin<Left, Right> extends Operator {
  private readonly left = new Side<Left>();
  private readonly right = new Side<Right>();

  constructor(
    name: string,
    flow: FlowContext,
    private readonly range: JoinRange,
    private readonly pair: (time: number, left: Left, right: Right) => void,
  ) {
    super(name, flow);
  }

  addLeft(time: number, key: Key, row: Left): void {
    this.add(this.left, new Entry(time, detach(key), row), this.inputs[0] as Progress);
  }

  addRight(time: number, key: Key, row: Right): void {
    this.add(this.right, new Entry(time, detach(key), row), this.inputs[1] as Progress);
  }

  private add<Row>(side: Side<Row>, entry: Entry<Row>, input: Progress): void {
    // Lateness is judged by the event's own stream too, so that it does not depend on which input was read first.
    if (entry.time < this.firm || entry.time < input.firm) this.late(entry.time, input.slackFor(entry.time));
    if (entry.time >= this.firm) side.waiting.push(entry);
    else if (entry.time >= side.earliestNeeded) side.keep(entry);
  }

  step(): number {
    const { left, right } = this;
    const [leftInput, rightInput] = this.inputs as readonly [Progress, Progress];
    const reachable = Math.min(leftInput.hoped, rightInput.hoped);
    let work = 0;
    for (;;) {
      const time = Math.min(left.waiting.earliest, right.waiting.earliest);
      if (work >= WORK_PER_STEP || time > reachable || time === Number.POSITIVE_INFINITY) {
        this.moveTo(Math.min(leftInput.firm, rightInput.firm, time));
        this.hoped = Math.max(this.firm, Math.min(reachable, time));
        return work;
      }
      this.moveTo(time);
      work += 1 + (left.waiting.earliest === time ? this.takeLeft() : this.takeRight());
    }
  }

  get size(): number {
    return this.waiting() + this.left.kept.length + this.right.kept.length;
  }

  explainSize(): { held: string; cure: string } {
    const fewer = "Shorten its range, or filter its inputs in nested SELECTs";
    return { held: plural(this.size, "row"), cure: 2 * this.waiting() > this.size ? WAITING_CURE : fewer };
  }

  private waiting(): number {
    return this.left.waiting.length + this.right.waiting.length;
  }

  private moveTo(time: number): void {
    if (time <= this.firm) return;
    this.firm = time;
    this.left.dropBefore(time - this.range.following);
    this.right.dropBefore(time - this.range.preceding + 1);
  }

  private takeLeft(): number {
    const left = this.left.waiting.shift();
    let work = 0;
    for (let right = this.right.byKey.get(left.key); right !== undefined; right = right.next, work++)
      this.offer(left, right);
    this.left.keep(left);
    return work;
  }

  private takeRight(): number {
    const right = this.right.waiting.shift();
    let work = 0;
    for (let left = this.left.byKey.get(right.key); left !== undefined; left = left.next, work++)
      this.offer(left, right);
    this.right.keep(right);
    return work;
  }

  private offer(left: Entry<Left>, right: Entry<Right>): void {
    // A late entry may be kept for longer than its range.
    if (right.time <= left.time - this.range.preceding || right.time > left.time + this.range.following) return;
    this.beginRow(this.firm);
    this.pair(this.firm, left.row, right.row);
  }
}
