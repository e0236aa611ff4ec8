// Matches as Java does, but counts its steps, and once a search gets long it never tries a place twice.
// No library does this: re2js and V8's linear engine have no look-around or back-references, and are far slower.
import { placeAfter, placeBefore } from "../functions/code-points.js";
import { hasMember } from "./java/character-set.js";
import { stepBudget } from "./limits.js";
import * as op from "./program.js";
import { Visits } from "./visits.js";

const FAILED = -1;
const FRAME = 3;
const SMALL_STACK = 256 * FRAME;
const LARGEST_STACK = SMALL_STACK * 2 ** 14;

/** The place after the character at `at`, if that is one of the instruction's. */
function take({ table, set }: op.Instruction, text: string, at: number): number {
  if (at >= text.length) return FAILED;
  const unit = text.charCodeAt(at);
  if (unit < 256) return table[unit] === 1 ? at + 1 : FAILED;
  return hasMember(set, text.codePointAt(at) as number) ? placeAfter(text, at) : FAILED;
}

export class Backtracker {
  /** After a match, where each group starts and ends, or -1. */
  readonly slots: Int32Array;
  /** The steps taken since `open`. */
  steps = 0;
  private budget = 0;
  private text = "";
  private readonly visits: Visits;
  /** The alternatives left to try, each an instruction's id, a place, and a bound or a count. */
  private stack = new Int32Array(SMALL_STACK);
  private top = 0;

  constructor(private readonly program: op.Program) {
    this.slots = new Int32Array(program.slotCount);
    this.visits = new Visits(program.rowCount);
  }

  /** Begins on a text. All the searches in it share one budget. */
  open(text: string): void {
    this.text = text;
    this.steps = 0;
    this.budget = stepBudget(text.length);
    this.visits.reset(text.length);
    if (this.stack.length > SMALL_STACK) this.stack = new Int32Array(SMALL_STACK);
  }

  /** Looks for a match at `from` or later, which must not be before the end of the last. Undefined if it gave up. */
  search(from: number): boolean | undefined {
    const { text, slots, program } = this;
    slots.fill(-1);
    this.steps += slots.length;
    this.top = 0;
    for (let start = from; start <= (program.anchored ? 0 : text.length); start = placeAfter(text, start)) {
      const end = this.run(program.start, start, FAILED);
      if (this.steps > this.budget) return undefined;
      if (end === FAILED) continue;
      slots[0] = start;
      slots[1] = end;
      this.steps += this.visits.forget(end);
      return true;
    }
    return false;
  }

  private push(id: number, at: number, detail: number): void {
    if (this.top === LARGEST_STACK) {
      this.budget = 0;
      return;
    }
    if (this.top === this.stack.length) {
      const larger = new Int32Array(2 * this.top);
      larger.set(this.stack);
      this.stack = larger;
    }
    this.stack[this.top++] = id;
    this.stack[this.top++] = at;
    this.stack[this.top++] = detail;
  }

  /** Where the first match from `start` ends. Unless `target` is FAILED, it must end there. */
  private run(first: op.Instruction, start: number, target: number): number {
    const { text, slots, visits } = this;
    const base = this.top;
    let current = first;
    let at = start;
    while (++this.steps <= this.budget) {
      const { operation } = current;
      if (operation === op.CHARACTER) at = take(current, text, at);
      else if (operation === op.GREEDY_RUN || operation === op.LAZY_RUN) at = this.beginRun(current, at);
      else if (operation === op.SAVE) {
        this.push(current.id, slots[current.slot] as number, 0);
        slots[current.slot] = at;
      } else if (operation === op.FORK) {
        if (visits.repeats(current.row, at)) at = FAILED;
        else this.push(current.id, at, 0);
      } else if (operation !== op.ACCEPT) at = this.check(current, at);
      else if (target !== FAILED && at !== target) at = FAILED;
      else {
        this.top = base;
        return at;
      }
      current = current.next;

      while (at === FAILED) {
        visits.startIfLong(++this.steps);
        if (this.top === base) return FAILED;
        this.top -= FRAME;
        const chooser = this.program.instructions[this.stack[this.top] as number] as op.Instruction;
        at = this.retry(chooser, this.stack[this.top + 1] as number, this.stack[this.top + 2] as number);
        current = chooser.operation === op.FORK ? chooser.other : chooser.next;
      }
    }
    return FAILED;
  }

  private beginRun(run: op.Instruction, start: number): number {
    const { text, visits } = this;
    let least = start;
    for (let count = 0; count < run.min && least !== FAILED; count++, this.steps++) least = take(run, text, least);
    if (least === FAILED || visits.repeats(run.row, least)) return FAILED;
    if (run.operation === op.LAZY_RUN) return this.extendLazily(run, least, run.max - run.min);

    // With no bound, being further on in the run is the same as beginning it there.
    const row = run.max === op.UNBOUNDED ? run.row : -1;
    let end = least;
    for (let left = run.max - run.min; left > 0; left--) {
      const next = take(run, text, end);
      if (next === FAILED || visits.repeats(row, next)) break;
      end = next;
    }
    this.steps += end - least;
    if (end > least) this.push(run.id, end, least);
    return end;
  }

  private extendLazily(run: op.Instruction, at: number, left: number): number {
    if (left > 0) this.push(run.id, at, left);
    return at;
  }

  /** The place at which the instruction's next choice goes on, if it has one. */
  private retry(chooser: op.Instruction, at: number, detail: number): number {
    switch (chooser.operation) {
      case op.GREEDY_RUN: {
        const end = placeBefore(this.text, at);
        if (end > detail) this.push(chooser.id, end, detail);
        return end;
      }
      case op.LAZY_RUN: {
        const end = take(chooser, this.text, at);
        if (end === FAILED || (chooser.max === op.UNBOUNDED && this.visits.repeats(chooser.row, end))) return FAILED;
        return this.extendLazily(chooser, end, detail - 1);
      }
      case op.SAVE:
        this.slots[chooser.slot] = at;
        return FAILED;
      default:
        return at;
    }
  }

  /** The instructions that leave nothing to try again. */
  private check({ operation, anchor, slot, other, max, negated }: op.Instruction, at: number): number {
    const { text, slots } = this;
    if (anchor !== undefined) {
      anchor.lastIndex = at;
      return anchor.test(text) ? at : FAILED;
    }
    if (operation === op.PROGRESS) return at === slots[slot] ? FAILED : at;
    if (operation === op.REFERENCE) {
      const [start, length] = [slots[slot] as number, (slots[slot + 1] as number) - (slots[slot] as number)];
      let same = 0;
      while (same < length && text.charCodeAt(start + same) === text.charCodeAt(at + same)) same++;
      this.steps += same;
      return same === length ? at + length : FAILED;
    }
    const found = operation === op.LOOK_AHEAD ? this.run(other, at, FAILED) !== FAILED : this.endsAt(other, at, max);
    return found === negated ? FAILED : at;
  }

  /** As in Java, the shortest stretch is tried first. */
  private endsAt(first: op.Instruction, end: number, longest: number): boolean {
    for (let start = end, left = longest; start >= 0 && left >= 0 && this.steps <= this.budget; left--) {
      if (this.run(first, start, end) !== FAILED) return true;
      start = placeBefore(this.text, start);
    }
    return false;
  }
}
