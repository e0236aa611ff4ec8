import type { Copier, Series } from "../collections/copier.js";
import { NIL, Slots } from "../collections/slots.js";

/** The generated code that works on an aggregation's totals, which are parallel arrays. */
export interface Totals {
  clear(slot: number): void;
  merge(into: number, first: number, second: number): void;
}

/** Slots of the totals: one that stays empty, one for a result, and then those of the cells. */
export const EMPTY = 0;
export const SCRATCH = 1;
export const FIRST_SLOT = 2;

/** For cells that have running totals, which are in the slot after their own. */
function runningSlot(cell: number): number {
  return FIRST_SLOT + 2 * cell + 1;
}

/**
 * A cell holds the events of one group in one bucket. Those of a group that are within the window form a list,
 * oldest first, which is summed as two stacks: each cell of the front has the total from it to the front's end, and
 * each of the back the total from there to it. So a row costs a few merges however many buckets there are, and
 * nothing is subtracted, which would lose precision and cannot be done for min and max.
 */
export class Panes {
  private readonly slots = new Slots();
  // By cell.
  private readonly groups: number[] = [];
  private readonly times: number[] = [];
  private readonly previous: number[] = [];
  private readonly next: number[] = [];
  // By group.
  private readonly heads: number[] = [];
  private readonly tails: number[] = [];
  /** The last cell that has its running total; NIL if they must all be made again. */
  private readonly summed: number[] = [];
  /** The last cell of the front that a late event has changed since it was summed, or NIL. */
  private readonly changed: number[] = [];
  /** The time of the front's last cell. */
  private readonly frontEnds: number[] = [];

  /** Without `sums`, no window has more than one cell of a group. */
  constructor(
    private readonly totals: Totals,
    private readonly sums: boolean,
  ) {
    totals.clear(EMPTY);
    totals.clear(SCRATCH);
  }

  get size(): number {
    return this.slots.used;
  }

  /** The slot that holds a cell's own totals. */
  slotOf(cell: number): number {
    return FIRST_SLOT + (this.sums ? 2 * cell : cell);
  }

  groupOf(cell: number): number {
    return this.groups[cell] as number;
  }

  hasWindow(group: number): boolean {
    return this.heads[group] !== NIL;
  }

  oldestOf(group: number): number {
    return this.heads[group] as number;
  }

  addGroup(group: number): void {
    this.heads[group] = this.tails[group] = this.summed[group] = this.changed[group] = NIL;
    this.frontEnds[group] = Number.NEGATIVE_INFINITY;
  }

  /** The cell is not yet within the window. */
  add(group: number, time: number): number {
    const cell = this.slots.take();
    this.groups[cell] = group;
    this.times[cell] = time;
    this.previous[cell] = this.next[cell] = NIL;
    this.totals.clear(this.slotOf(cell));
    if (this.sums) this.totals.clear(runningSlot(cell));
    return cell;
  }

  /** The cell must not have entered the window. */
  discard(cell: number): void {
    this.slots.release(cell);
  }

  /** Puts a cell in its group's list. Only that of a late event is not the last. */
  enter(cell: number, late: boolean): void {
    const { previous, next, times } = this;
    const group = this.groupOf(cell);
    let before = this.tails[group] as number;
    let after = NIL;
    while (late && before !== NIL && (times[before] as number) > (times[cell] as number)) {
      after = before;
      before = previous[before] as number;
    }
    previous[cell] = before;
    next[cell] = after;
    if (before === NIL) this.heads[group] = cell;
    else next[before] = cell;
    if (after === NIL) this.tails[group] = cell;
    else previous[after] = cell;
  }

  /** The cell must be its group's oldest. */
  drop(cell: number): void {
    const group = this.groupOf(cell);
    const after = this.next[cell] as number;
    this.heads[group] = after;
    if (after === NIL) this.tails[group] = NIL;
    else this.previous[after] = NIL;
    if (this.summed[group] === cell) this.summed[group] = NIL;
    if (this.changed[group] === cell) this.changed[group] = NIL;
    this.slots.release(cell);
  }

  /** A cell within the window is about to change. */
  touch(cell: number): void {
    const { times } = this;
    const group = this.groupOf(cell);
    const [time, summed, changed] = [
      times[cell] as number,
      this.summed[group] as number,
      this.changed[group] as number,
    ];
    if (summed === NIL) return;
    if (time > (this.frontEnds[group] as number)) {
      if (time <= (times[summed] as number)) this.summed[group] = this.previous[cell] as number;
    } else if (changed === NIL || time > (times[changed] as number)) {
      this.changed[group] = cell;
    }
  }

  /** The slot with the totals of the group's window, or of all but its oldest cell. It is valid until the next call. */
  total(group: number, skipOldest: boolean): number {
    const head = this.heads[group] as number;
    const tail = this.tails[group] as number;
    const first = skipOldest ? (this.next[head] as number) : head;
    if (first === NIL) return EMPTY;
    if (first === tail) return this.slotOf(first);

    const summed = this.summed[group] as number;
    const frontEnd = this.frontEnds[group] as number;
    const { totals, times, next } = this;
    this.summed[group] = tail;
    if (summed === NIL || (times[first] as number) > frontEnd) {
      this.frontEnds[group] = times[tail] as number;
      this.sumFront(group, tail);
      return runningSlot(first);
    }
    if (this.changed[group] !== NIL) this.sumFront(group, this.changed[group] as number);
    let back = (times[summed] as number) > frontEnd ? runningSlot(summed) : EMPTY;
    for (let cell = next[summed] as number; cell !== NIL; back = runningSlot(cell), cell = next[cell] as number) {
      totals.merge(runningSlot(cell), back, this.slotOf(cell));
    }
    totals.merge(SCRATCH, runningSlot(first), back);
    return SCRATCH;
  }

  groupsOf(copier: Copier, cells: Int32Array): Series<number> {
    return copier.pickNumbers(this.groups, cells);
  }

  /** Where each group's two stacks meet. The last bits of a floating total depend on it. */
  frontEndsOf(copier: Copier, groups: Int32Array): Series<number> {
    return copier.pickNumbers(this.frontEnds, groups);
  }

  /** Called once the group's cells have entered the window. Its running totals are made again when next needed. */
  restoreFront(group: number, end: number): void {
    let last = this.tails[group] as number;
    while (last !== NIL && (this.times[last] as number) > end) last = this.previous[last] as number;
    this.frontEnds[group] = end;
    this.summed[group] = this.changed[group] = last;
  }

  /** Makes the running totals of the front, from a cell back to the oldest. */
  private sumFront(group: number, last: number): void {
    const after = this.next[last] as number;
    let sum =
      after !== NIL && (this.times[after] as number) <= (this.frontEnds[group] as number) ? runningSlot(after) : EMPTY;
    for (let cell = last; cell !== NIL; sum = runningSlot(cell), cell = this.previous[cell] as number) {
      this.totals.merge(runningSlot(cell), this.slotOf(cell), sum);
    }
    this.changed[group] = NIL;
  }
}
