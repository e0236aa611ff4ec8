import { plural } from "../../core/printable.js";
import type { Fault } from "../../core/values/fault.js";
import type { Key } from "../../core/values/keys.js";
import type { Copier, Restored } from "../collections/copier.js";
import { NIL } from "../collections/slots.js";
import type { FlowContext } from "../context.js";
import { hasEnded, inputAfterEnd, noteIfInterrupted } from "../end-of-input.js";
import { Operator, WORK_PER_STEP } from "../operator.js";
import type { Progress, SavedWatermarks } from "../watermarks/progress.js";
import type { SavedHashSide } from "./hash-side.js";
import { HashSide } from "./hash-side.js";
import { ONE_ROW_HINT, refuseSeveral } from "./lookup-index.js";
import type { JoinType, Pairing } from "./window-join.js";

/**
 * The joins of a subquery give each left row once. `mark` says whether it has a partner. `single` gives it with its
 * partner, of which it must not have several.
 */
export type SubqueryJoinType = "mark" | "single";

export interface HashJoinShape {
  readonly type: JoinType | SubqueryJoinType;
  /** The left input never ends. */
  readonly isEndless: boolean;
  /** Neither input ends, so both are kept for ever, and each row is paired as it comes. The join is an inner one. */
  readonly isSymmetric?: boolean;
  /** The left input may be the one that is kept, if it ends first. */
  readonly mayKeepLeft: boolean;
}

interface SavedHashJoin extends SavedWatermarks {
  readonly kept: Port | null;
  readonly isFinished: boolean;
  readonly left: SavedHashSide;
  readonly right: SavedHashSide;
}

type Port = 0 | 1;

/**
 * A join with no range. It holds as many rows of each input until one has ended. That one is kept, and the other's rows
 * then pass by it. So it holds about twice the smaller input, with no need to know their sizes.
 *
 * Its watermark says only whether it holds rows back. The steps after it go by the left input's time too.
 */
export class HashJoin extends Operator {
  /** The right input is whole, and generated code may search it for each left row. */
  isBuilt = false;
  readonly left: HashSide;
  readonly right: HashSide;
  private kept: Port | null = null;
  /** The next of the rows that are being given: first those that waited, and at the end those with no partner. */
  private cursor = 0;
  private isPassing = false;
  private isFinished = false;
  private passingKey: Key = null;
  private readonly isOuter: readonly [left: boolean, right: boolean];
  private readonly several: Fault<null>;

  constructor(
    name: string,
    flow: FlowContext,
    private readonly shape: HashJoinShape,
    private readonly generated: Pick<Pairing, "left" | "right" | "matches" | "pair">,
  ) {
    super(name, flow);
    const { type } = shape;
    this.left = new HashSide(generated.left);
    this.right = new HashSide(generated.right);
    this.isOuter = [type !== "inner" && type !== "right", type === "right" || type === "full"];
    this.several = flow.orNull("a subquery");
  }

  get size(): number {
    return this.left.size + this.right.size;
  }

  /** Whether the other input should be read first, since it may yet turn out to be the smaller. */
  holdsMoreOf(port: Port): boolean {
    return this.kept === null && 2 * this.side(port).size > this.size;
  }

  /** The slot in which the caller must now put the row, and then call `pass`; NIL if the row is not needed. */
  add(port: Port, key: Key, time: number): number {
    const { kept, shape } = this;
    if (this.isFinished || (port === kept && !shape.isEndless)) throw inputAfterEnd(this);
    const own = this.side(port);
    if (this.isPassing && port !== kept) {
      if (!this.isOuter[port] && this.side(kept as Port).first(key) === NIL) return NIL;
      this.passingKey = key;
      own.times[0] = time;
      return 0;
    }
    const isRepeat = port === 1 && shape.type === "mark" && !this.generated.matches && own.first(key) !== NIL;
    return isRepeat ? NIL : own.add(key, time);
  }

  pass(port: Port): void {
    const own = this.side(port);
    if (this.shape.isSymmetric) this.probe(port, own.size - 1, own.keyOf(own.size - 1));
    else if (this.isPassing && port !== this.kept) this.probe(port, 0, this.passingKey);
    this.flow.expansion.endLoop();
  }

  /** For a left row of a `single` join that has several partners. Gives the slot of none. */
  refuseSeveral(): number {
    if (this.shape.isEndless) return refuseSeveral(this.several);
    throw new Error(`${this.name}: a subquery that stands for a value gave more than one row. ${ONE_ROW_HINT}`);
  }

  step(): number {
    if (this.shape.isSymmetric)
      this.watermark = this.idleWatermark = Number.POSITIVE_INFINITY * (this.hasEnded(0) && this.hasEnded(1) ? 1 : -1);
    if (this.isFinished || this.shape.isSymmetric) return 0;
    if (this.kept === null) {
      if (this.hasEnded(1)) this.kept = 1;
      else if (this.shape.mayKeepLeft && this.hasEnded(0)) this.kept = 0;
      else return 0;
      noteIfInterrupted(this, this.flow);
    }
    const passing = this.kept === 0 ? 1 : 0;
    const work = this.isPassing ? 0 : this.giveWaiting(passing);
    if (work > 0 || this.isBuilt) {
      this.flow.expansion.endLoop();
      return work;
    }
    return this.hasEnded(passing) ? this.giveUnmatched(this.kept) : 0;
  }

  restart(): void {
    this.left.clear();
    this.right.clear();
    Object.assign(this, { kept: null, cursor: 0, isBuilt: false, isPassing: false, isFinished: false });
  }

  explainSize(): { held: string; hint: string } {
    return {
      held: plural(this.size, "row"),
      hint: "filter its inputs, select fewer columns, or bound the time between its rows",
    };
  }

  override prepare(copier: Copier): SavedHashJoin {
    const { kept, isFinished, left, right } = this;
    return { ...super.prepare(copier), kept, isFinished, left: left.save(copier), right: right.save(copier) };
  }

  override restore(saved: Restored<SavedHashJoin>): void {
    super.restore(saved);
    this.kept = saved.kept;
    this.isFinished = saved.isFinished;
    this.left.restore(saved.left);
    this.right.restore(saved.right);
    if (this.kept !== null && !this.isFinished) this.beginPassing();
  }

  private side(port: Port): HashSide {
    return port === 0 ? this.left : this.right;
  }

  private hasEnded(port: Port): boolean {
    return hasEnded(this.inputs[port] as Progress);
  }

  private giveWaiting(port: Port): number {
    const own = this.side(port);
    let work = 0;
    for (; work < WORK_PER_STEP && this.cursor < own.size; this.cursor++) {
      this.beginRow(own.times[this.cursor] as number);
      work += this.probe(port, this.cursor, own.keyOf(this.cursor));
    }
    if (work > 0) return work;
    own.clear();
    this.cursor = 0;
    this.beginPassing();
    return 0;
  }

  private beginPassing(): void {
    this.isPassing = true;
    this.isBuilt = this.kept === 1 && !this.isOuter[1];
    if (this.isBuilt) this.watermark = this.idleWatermark = Number.POSITIVE_INFINITY;
  }

  private giveUnmatched(port: Port): number {
    const [own, first] = [this.side(port), this.cursor];
    const count = this.isOuter[port] ? own.size : 0;
    for (; this.cursor < Math.min(count, first + WORK_PER_STEP); this.cursor++) {
      this.beginRow(own.times[this.cursor] as number);
      if (!own.matched[this.cursor]) this.give(port, this.cursor, NIL);
    }
    this.flow.expansion.endLoop();
    if (this.cursor > first) return this.cursor - first;
    own.clear();
    this.isFinished = true;
    this.watermark = this.idleWatermark = Number.POSITIVE_INFINITY;
    return 0;
  }

  /** Pairs a row with those of the input that is kept. Gives how many it tried. */
  private probe(port: Port, row: number, key: Key): number {
    const { type } = this.shape;
    const other = port === 0 ? this.right : this.left;
    let found = NIL;
    let work = 1;
    for (let partner = other.first(key); partner !== NIL; partner = other.next(partner), work++) {
      const left = port === 0 ? row : partner;
      if (this.generated.matches?.(this.left.times[left] as number, left, port === 0 ? partner : row) === false)
        continue;
      if (type === "single" && found !== NIL) {
        found = this.refuseSeveral();
        break;
      }
      found = partner;
      if (type === "mark") break;
      other.matched[partner] = true;
      if (type !== "single") this.give(port, row, partner);
    }
    if (type === "mark" || type === "single" || (found === NIL && this.isOuter[port])) this.give(port, row, found);
    return work;
  }

  private give(port: Port, row: number, partner: number): void {
    const left = port === 0 ? row : partner;
    this.flow.expansion.beginRow();
    const time = this.isOuter[1] ? this.flow.now() : (this.left.times[left] as number);
    this.generated.pair(time, left, port === 0 ? partner : row);
  }
}
