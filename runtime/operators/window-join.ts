import { plural } from "../printable.js";
import type { FlowContext } from "../process/definition.js";
import type { Progress } from "../time/progress.js";
import { JoinKeys, JoinSide } from "./join-side.js";
import type { Key } from "./keys.js";
import { Operator, WAITING_CURE } from "./operator.js";
import { NIL } from "./slots.js";

const WORK_PER_STEP = 256;
/** How many events are held for a side that is quiet and empty, before the oldest are let go. */
const PATIENCE = 10_000;

/** A left event at l pairs with a right event at r if l − preceding < r ≤ l + following. */
export interface JoinRange {
  readonly preceding: number;
  readonly following: number;
}

/**
 * Takes both inputs' events in time order. Each pairs with those before it, so pairs come in time order too.
 * An event is a slot in arrays of columns, which generated code fills when it is added and reads in `pair`.
 */
export class WindowJoin extends Operator {
  private readonly keys = new JoinKeys();
  private readonly left = new JoinSide(this.keys, 0);
  private readonly right = new JoinSide(this.keys, 1);

  constructor(
    name: string,
    flow: FlowContext,
    private readonly range: JoinRange,
    private readonly generated: { pair(time: number, left: number, right: number): void },
  ) {
    super(name, flow);
  }

  get size(): number {
    return this.left.size + this.right.size;
  }

  addLeft(time: number, key: Key): number {
    return this.add(this.left, time, key, this.inputs[0] as Progress);
  }

  addRight(time: number, key: Key): number {
    return this.add(this.right, time, key, this.inputs[1] as Progress);
  }

  private add(side: JoinSide, time: number, key: Key, input: Progress): number {
    // Lateness is judged by the event's own stream too, so that it does not depend on which input was read first.
    if (time < this.firm || time < input.firm) this.late(time, input.slackFor(time));
    const event = side.add(time, key);
    if (time >= this.firm) side.waiting.push(event);
    else side.keep(event);
    return event;
  }

  step(): number {
    const { left, right } = this;
    const leftInput = this.inputs[0] as Progress;
    const rightInput = this.inputs[1] as Progress;
    const reachable = Math.min(leftInput.hoped, rightInput.hoped);
    const firm = Math.min(leftInput.firm, rightInput.firm);
    for (let work = 0; ; ) {
      const leftTime = left.waiting.earliest;
      const time = Math.min(leftTime, right.waiting.earliest);
      // While one side is empty, going on would give no pair, and only lose those that the side may yet bring.
      const idle = (left.size === 0 || right.size === 0) && this.size <= PATIENCE;
      if (work >= WORK_PER_STEP || time > (idle ? firm : reachable) || time === Number.POSITIVE_INFINITY) {
        this.moveTo(Math.min(firm, time));
        this.hoped = Math.max(this.firm, idle ? reachable : Math.min(reachable, time));
        return work;
      }
      this.moveTo(time);
      work += leftTime === time ? this.take(left, right) : this.take(right, left);
    }
  }

  explainSize(): { held: string; cure: string } {
    const waiting = this.left.waiting.length + this.right.waiting.length;
    const fewer = "shorten its range, or filter its inputs";
    return { held: plural(this.size, "event"), cure: 2 * waiting > this.size ? WAITING_CURE : fewer };
  }

  private moveTo(time: number): void {
    if (time <= this.firm) return;
    this.firm = time;
    this.left.dropBefore(time - this.range.following);
    this.right.dropBefore(time - this.range.preceding + 1);
  }

  private take(own: JoinSide, other: JoinSide): number {
    const event = own.waiting.shift();
    let work = 1;
    for (let partner = other.firstWith(own.keyOf(event)); partner !== NIL; partner = other.after(partner), work++) {
      if (own === this.left) this.offer(event, partner);
      else this.offer(partner, event);
    }
    own.keep(event);
    return work;
  }

  private offer(left: number, right: number): void {
    // A late event may be kept for longer than its range.
    const gap = this.right.timeOf(right) - this.left.timeOf(left);
    if (gap <= -this.range.preceding || gap > this.range.following) return;
    this.beginRow(this.firm);
    this.generated.pair(this.firm, left, right);
  }
}
