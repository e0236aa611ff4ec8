import { NIL } from "../collections/slots.js";
import { Attempt } from "./attempt.js";
import type { Sequence } from "./sequence.js";
import type { MatchCode, MatchShape } from "./shape.js";
import type { Path } from "./threads.js";
import { hashOfThreads, haveSameFuture, MAX_THREADS, NO_THREADS, Stepper } from "./threads.js";

/** Beyond one for each state of the pattern, so many leaders may step side by side. */
const SPARE_LEADERS = 16;
const RECENT_LEADERS = 1 << 12;

export interface MatchListener {
  /** `variables` has that of each row from `start` on. */
  matched(sequence: Sequence, start: number, variables: readonly number[]): void;
  overflowed(time: number, rows: number): void;
  /** AFTER MATCH SKIP names no row after the first of the match that has just been given. */
  cannotSkip(): void;
}

/**
 * Finds the matches in a sequence, in the order of their first rows. An attempt notes only where its match ends, and
 * the variable of each row is found by going over that match again. Where attempts do not merge, the later ones are
 * postponed until the earlier ones are decided, so their number is bounded with no loss.
 */
export class Matcher {
  readonly stepper: Stepper;
  private readonly within: number;
  private readonly mostLeaders: number;
  /** By a hash of its threads, the index of the last leader that had it. A wrong entry only costs a merge. */
  private readonly recent = new Int32Array(RECENT_LEADERS);

  /** `times` are those of the rows, by slot. */
  constructor(
    private readonly shape: MatchShape,
    generated: MatchCode,
    private readonly times: readonly number[],
    private readonly listener: MatchListener,
  ) {
    this.stepper = new Stepper(shape, generated);
    this.within = shape.within ?? Number.POSITIVE_INFINITY;
    this.mostLeaders = shape.automaton.variables.length + SPARE_LEADERS;
  }

  timeAt(sequence: Sequence, place: number): number {
    return this.times[sequence.at(place)] as number;
  }

  /** The time from which no row can be in a match that begins at this place. */
  deadlineOf(sequence: Sequence, start: number): number {
    return this.timeAt(sequence, start) + this.within;
  }

  /** Reads the sequence's new rows, and gives the matches that are decided if no further row is before `now`. */
  run(sequence: Sequence, now: number): void {
    for (;;) {
      const { front } = sequence;
      if (front === undefined && sequence.postponed !== NIL) this.takeUpPostponed(sequence, now);
      const isDecided =
        front !== undefined && (front.leader.threads.length === 0 || this.hasRunOut(sequence, front.start, now));
      if (isDecided) this.settle(sequence, front);
      else if (sequence.next < sequence.count) this.read(sequence);
      else return;
    }
  }

  /** Whether no row that is still to be read can be in a match that begins at this place. */
  private hasRunOut(sequence: Sequence, start: number, now: number): boolean {
    const { next, count } = sequence;
    return this.deadlineOf(sequence, start) <= (next < count ? this.timeAt(sequence, next) : now);
  }

  /** The postponed attempts need not be made while no row could end one, as long as WITHIN bounds the rows kept. */
  private takeUpPostponed(sequence: Sequence, now: number): void {
    if (sequence.lastEnder < sequence.postponed) {
      sequence.postponed = Math.max(sequence.postponed, sequence.lastBarrier);
      while (sequence.postponed < sequence.next && this.hasRunOut(sequence, sequence.postponed, now))
        sequence.postponed++;
      if (this.shape.within !== null && sequence.postponed < sequence.next) return;
    }
    sequence.rewind(sequence.postponed);
  }

  private read(sequence: Sequence): void {
    const { stepper } = this;
    const { leaders, front } = sequence;
    const place = sequence.next++;
    const slot = sequence.at(place);
    const allowed = stepper.allowed[slot] as number;
    if (stepper.matchesEmpty || allowed & stepper.enders) sequence.lastEnder = place;
    if ((allowed & stepper.followers) === 0) sequence.lastBarrier = place;
    let [kept, size] = [0, 0];
    for (const leader of leaders) {
      if (leader.threads.length === 0) continue;
      leader.threads = stepper.step(leader.threads, place, slot, false);
      if (stepper.accepted) leader.ownEnd = sequence.lastEnd = place + 1;
      if (!this.keep(leader, sequence, kept)) continue;
      kept++;
      size += leader.threads.length;
    }
    // The first match is now sure to hold this row, so no other can begin at or before it.
    if (this.shape.skip.to === "past" && sequence.lastEnd > place && front?.end === place + 1) {
      sequence.abandonAllButFront();
    } else if (size > MAX_THREADS) {
      sequence.postponeAllButFront();
    } else if (sequence.postponed === NIL && this.mayBegin(slot)) {
      if (kept >= this.mostLeaders) sequence.postponed = place;
      else if (this.begin(sequence, place, slot, kept)) kept++;
    }
    while (leaders.length > kept) leaders.pop();
  }

  mayBegin(slot: number): boolean {
    const { allowed, starters, matchesEmpty } = this.stepper;
    return matchesEmpty || ((allowed[slot] as number) & starters) !== 0;
  }

  /** Gives whether that made a new leader. */
  private begin(sequence: Sequence, place: number, slot: number, index: number): boolean {
    const { stepper } = this;
    const threads = stepper.step(stepper.initial, place, slot, false);
    const end = stepper.accepted ? place + 1 : stepper.matchesEmpty ? place : NIL;
    if (threads.length === 0 && end === NIL) return false;
    const attempt = new Attempt(place, threads, end);
    sequence.lastEnd = Math.max(sequence.lastEnd, end);
    sequence.addAttempt(attempt);
    return this.keep(attempt, sequence, index);
  }

  /** Makes the attempt the leader of this index, unless it is over or can follow an earlier one. */
  private keep(attempt: Attempt, { leaders, next }: Sequence, index: number): boolean {
    if (attempt.threads.length > MAX_THREADS) {
      attempt.overflowedAt = next;
      attempt.threads = NO_THREADS;
    }
    const { threads } = attempt;
    if (threads.length === 0) return false;
    const entry = hashOfThreads(threads) & (RECENT_LEADERS - 1);
    const earlier = this.recent[entry] as number;
    if (earlier < index && haveSameFuture((leaders[earlier] as Attempt).threads, threads)) {
      attempt.follow(leaders[earlier] as Attempt, next);
      return false;
    }
    this.recent[entry] = index;
    leaders[index] = attempt;
    return true;
  }

  private settle(sequence: Sequence, { start, end, leader }: Attempt): void {
    let resume = start + 1;
    if (leader.overflowedAt !== NIL) {
      // The attempts from the rows after it would most likely each take as long to overflow.
      resume = sequence.resume = leader.overflowedAt;
      this.listener.overflowed(this.timeAt(sequence, start), resume - start);
    } else if (end !== NIL) {
      const variables = this.trace(sequence, start, end);
      this.listener.matched(sequence, start, variables);
      resume = sequence.resume = start + this.rowsSkipped(variables);
    }
    sequence.abandonBefore(resume);
  }

  /** The variable of each row in the preferred match from `start`, which is known to end at `end`. */
  private trace(sequence: Sequence, start: number, end: number): number[] {
    const { stepper } = this;
    let threads = stepper.initial;
    stepper.acceptedPath = undefined;
    for (let place = start; place < end; place++) threads = stepper.step(threads, place, sequence.at(place), true);
    const variables: number[] = [];
    for (let path = stepper.acceptedPath as Path | undefined; path !== undefined; path = path.before)
      variables.push(path.variable);
    return variables.reverse();
  }

  private rowsSkipped(variables: readonly number[]): number {
    const { to, variables: targets } = this.shape.skip;
    if (to === "next" || variables.length === 0) return 1;
    if (to === "past") return variables.length;
    const index = findRow(variables, targets, to === "last", 0);
    if (index <= 0) this.listener.cannotSkip();
    return Math.max(1, index);
  }
}

/** The index of the row that is `offset` from the first, or the last, of those with a variable in the set; or NIL. */
export function findRow(variables: readonly number[], set: number, fromLast: boolean, offset: number): number {
  for (let passed = 0, left = offset; passed < variables.length; passed++) {
    const index = fromLast ? variables.length - 1 - passed : passed;
    if (set & (1 << (variables[index] as number)) && left-- === 0) return index;
  }
  return NIL;
}
