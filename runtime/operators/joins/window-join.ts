import { plural } from "../../core/printable.js";
import type { Key } from "../../core/values/keys.js";
import type { OutputColumn } from "../../formats/writing/row-writer.js";
import type { Copier, Restored } from "../collections/copier.js";
import { type Columns, valuesAt } from "../collections/saved.js";
import { NIL } from "../collections/slots.js";
import type { FlowContext } from "../context.js";
import { Operator, WAITING_HINT, WORK_PER_STEP } from "../operator.js";
import type { Progress, SavedWatermarks } from "../watermarks/progress.js";
import { JoinKeys, JoinSide, type SavedSide } from "./join-side.js";

const END = Number.POSITIVE_INFINITY;
/** How many events are held for a side that is quiet and empty, before the oldest are let go. */
const PATIENCE = 10_000;

/** A left event at l pairs with a right event at r if l − preceding < r ≤ l + following. */
export interface JoinRange {
  readonly preceding: number;
  readonly following: number;
}

export type JoinType = "inner" | "left" | "right" | "full";

interface SavedJoin extends SavedWatermarks {
  readonly expired: number;
  readonly left: SavedSide;
  readonly right: SavedSide;
}

export interface Pairing {
  readonly left: Columns;
  readonly right: Columns;
  /** For a side that gives unmatched rows: the names and types of its columns. */
  readonly leftColumns?: readonly OutputColumn[];
  readonly rightColumns?: readonly OutputColumn[];
  /** What an outer join's ON asks besides equal keys. */
  matches?(time: number, left: number, right: number): boolean;
  /** For an unmatched event, the other is negative. */
  pair(time: number, left: number, right: number): void;
}

/**
 * Takes both inputs' events in time order. Each pairs with those before it, so pairs come in time order too.
 * An event is a slot in arrays of columns, which generated code fills when it is added and reads in `pair`.
 * An unmatched event is given at the last moment at which it could have paired.
 */
export class WindowJoin extends Operator {
  private readonly keys = new JoinKeys();
  private readonly left = new JoinSide(this.keys, 0);
  private readonly right = new JoinSide(this.keys, 1);
  private readonly outerLeft: boolean;
  private readonly outerRight: boolean;
  /** How long after its own time a right event can pair; for a left one that is `following`. */
  private readonly rightLife: number;
  /** The moment after the last unmatched row. An event before it is late, since it might have been the partner. */
  private expired = Number.NEGATIVE_INFINITY;

  constructor(
    name: string,
    flow: FlowContext,
    private readonly range: JoinRange & { readonly type: JoinType },
    private readonly generated: Pairing,
  ) {
    super(name, flow);
    this.outerLeft = range.type === "left" || range.type === "full";
    this.outerRight = range.type === "right" || range.type === "full";
    this.rightLife = Math.max(0, range.preceding - 1);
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
    if (time < this.watermark || time < input.watermark) this.late(time, input.slackFor(time));
    const event = side.add(time, key);
    // A late event's partners may be gone, so it is never called unmatched; those still here must not be either.
    side.matched[event] = time < this.watermark;
    if (time >= this.watermark || this.range.type !== "inner") side.waiting.push(event, time);
    else side.keep(event);
    return event;
  }

  step(): number {
    const { left, right } = this;
    const leftInput = this.inputs[0] as Progress;
    const rightInput = this.inputs[1] as Progress;
    const reachable = Math.min(leftInput.idleWatermark, rightInput.idleWatermark);
    const watermark = Math.min(leftInput.watermark, rightInput.watermark);
    for (let work = 0; ; ) {
      const leftTime = left.waiting.earliest;
      const time = Math.min(leftTime, right.waiting.earliest);
      const leftExpiry = this.outerLeft ? left.oldestTime + this.range.following : END;
      const expiry = Math.min(leftExpiry, this.outerRight ? right.oldestTime + this.rightLife : END);
      // While one side is empty, going on would give no row, and only lose the pairs that the side may yet bring.
      const idle = (left.size === 0 ? !this.outerRight : right.size === 0 && !this.outerLeft) && this.size <= PATIENCE;
      const limit = idle ? watermark : reachable;
      const next = Math.min(time, expiry);
      if (work >= WORK_PER_STEP || next === END || (expiry < time ? expiry >= limit : time > limit)) {
        this.moveTo(Math.min(Math.max(watermark, this.expired), next));
        this.idleWatermark = Math.max(this.watermark, idle ? reachable : Math.min(reachable, next));
        return work;
      }
      this.moveTo(next);
      if (expiry < time) work += this.expire(leftExpiry === expiry ? left : right);
      else work += leftTime === time ? this.take(left, right) : this.take(right, left);
    }
  }

  explainSize(): { held: string; hint: string } {
    const waiting = this.left.waiting.length + this.right.waiting.length;
    const fewer = "shorten its range, or filter its inputs";
    return { held: plural(this.size, "event"), hint: 2 * waiting > this.size ? WAITING_HINT : fewer };
  }

  override prepare(copier: Copier): SavedJoin {
    const { left, right } = this.generated;
    return {
      ...super.prepare(copier),
      expired: this.expired,
      left: this.left.save(copier, left),
      right: this.right.save(copier, right),
    };
  }

  override restore(saved: Restored<SavedJoin>): void {
    super.restore(saved);
    this.expired = saved.expired;
    this.left.restore(saved.left, this.generated.left);
    this.right.restore(saved.right, this.generated.right);
  }

  private moveTo(time: number): void {
    if (time <= this.watermark) return;
    this.watermark = time;
    this.left.dropBefore(time - this.range.following);
    this.right.dropBefore(time - this.rightLife);
  }

  private expire(side: JoinSide): number {
    const event = side.dropOldest();
    if (side.matched[event]) return 1;
    this.expired = this.watermark + 1;
    if (this.wasCutBefore(this.watermark, side === this.left ? 1 : 0)) return this.withhold(side, event);
    this.beginRow(this.watermark);
    this.generated.pair(this.watermark, side === this.left ? event : NIL, side === this.left ? NIL : event);
    return 1;
  }

  private withhold(own: JoinSide, event: number): number {
    const side = own === this.left ? "left" : "right";
    const [columns = [], values] = [this.generated[`${side}Columns`], valuesAt(this.generated[side], event)];
    this.stopReport.withheld({ side, time: own.timeOf(event), columns, values });
    return 1;
  }

  private take(own: JoinSide, other: JoinSide): number {
    const event = own.waiting.shift();
    let work = 1;
    const key = own.keyOf(event);
    for (
      let partner = this.keys.isNull(key) ? NIL : other.firstWith(key);
      partner !== NIL;
      partner = other.after(partner), work++
    ) {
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
    this.beginRow(this.watermark);
    if (this.generated.matches?.(this.watermark, left, right) === false) return;
    this.left.matched[left] = this.right.matched[right] = true;
    this.generated.pair(this.watermark, left, right);
  }
}
