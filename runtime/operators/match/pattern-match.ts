import { plural } from "../../core/printable.js";
import type { Fault } from "../../core/values/fault.js";
import type { SavedGroups } from "../aggregates/aggregator.js";
import { Aggregator } from "../aggregates/aggregator.js";
import type { Copier, Restored, Series } from "../collections/copier.js";
import type { SavedColumns } from "../collections/saved.js";
import { joined, queuedSlots, restoreColumns, saveColumns } from "../collections/saved.js";
import { NIL, Slots } from "../collections/slots.js";
import { TimeQueue } from "../collections/time-queue.js";
import type { FlowContext } from "../context.js";
import { WAITING_HINT, WORK_PER_STEP } from "../operator.js";
import type { Progress, SavedWatermarks } from "../watermarks/progress.js";
import { saveWatermarks } from "../watermarks/progress.js";
import type { Attempt } from "./attempt.js";
import { GroupTimes } from "./group-times.js";
import type { MatchListener } from "./matcher.js";
import { findRow, Matcher } from "./matcher.js";
import { Sequence } from "./sequence.js";
import type { MatchCode, MatchShape } from "./shape.js";
import { MAX_THREADS } from "./threads.js";

const END = Number.POSITIVE_INFINITY;
/** The group and the slot in which the aggregates of each match are calculated. */
const TOTALS = 0;

interface SavedMatch extends SavedWatermarks {
  readonly closed: number;
  /** For each group: how many rows it keeps, how many of those only PREV can reach, and its count of matches. */
  readonly groups: SavedGroups & Readonly<Record<"sizes" | "before" | "matches", Series<number>>>;
  /** Those of each group in turn, and then those that wait. */
  readonly rows: Readonly<Record<"times" | "groups" | "allowed", Series<number>>> & { readonly columns: SavedColumns };
  readonly turns: Series<number>;
}

/**
 * MATCH_RECOGNIZE. Generated code puts a row in the `spare` slot, and then calls `accept`. The row joins the sequence of
 * its key once its time has passed. Partial matches are saved as their rows, and found again from those.
 */
export class PatternMatch extends Aggregator implements MatchListener {
  spare: number;
  /** The sequence that is being matched. */
  current = new Sequence(NIL);
  /** The match that is being given: the place of its first row, and the variable of each. */
  private start = 0;
  private variables: readonly number[] = [];
  private readonly slots = new Slots();
  // By row.
  private readonly times: number[] = [0];
  private readonly rowGroups: number[] = [0];
  // By group. One has a sequence only while it keeps a row, or a count of matches.
  private readonly sequences: (Sequence | undefined)[] = [];
  private readonly waitingRows: number[] = [];
  private readonly waiting = new TimeQueue<number>();
  /** When WITHIN ends each group's first attempt; and the same, for the groups that withhold a match. */
  private readonly deadlines = new GroupTimes();
  private readonly due = new GroupTimes();
  /** For the groups that withhold a match: the earliest time that it can have. */
  private readonly withheld = new GroupTimes();
  /** The restored sequences, whose partial matches are still to be found again. */
  private restored: Sequence[] = [];
  private readonly matcher: Matcher;
  private readonly overflow: Fault<null>;
  private readonly badSkip: Fault<null>;
  /** A row before this time is late. */
  private closed = Number.NEGATIVE_INFINITY;

  constructor(
    name: string,
    flow: FlowContext,
    private readonly shape: MatchShape,
    private readonly generated: MatchCode,
  ) {
    super(name, flow, generated);
    this.matcher = new Matcher(shape, generated, this.times, this);
    this.overflow = flow.orNull("MATCH_RECOGNIZE", "gave up the matches that begin in those rows");
    this.badSkip = flow.orNull("AFTER MATCH SKIP", "went on at the match's second row");
    this.spare = this.slots.take();
  }

  get size(): number {
    return this.slots.used - 1;
  }

  addGroup(hash: number): number {
    const group = this.groups.add(hash);
    this.sequences[group] = undefined;
    this.waitingRows[group] = 0;
    return group;
  }

  /** `allowed` are the variables whose filters the row has passed. A late row is taken as if it had happened now. */
  accept(group: number, time: number, allowed: number): void {
    if (time < this.closed) this.late(time, (this.inputs[0] as Progress).slackFor(time));
    const turn = Math.max(time, this.closed);
    (this.waitingRows[group] as number)++;
    this.waiting.push(this.takeSpare(group, turn, allowed), turn);
  }

  /** The slot of the row that is `back` before the one at this place. NIL if there is none, or the place is NIL. */
  rowAt(place: number, back: number): number {
    return this.current.at(place - back);
  }

  /** The place of the match's row that is `offset` from the first, or the last, of some variables' rows; or NIL. */
  placeOf(variables: number, fromLast: boolean, offset: number): number {
    const index = findRow(this.variables, variables, fromLast, offset);
    return index === NIL ? NIL : this.start + index;
  }

  /** NIL for a place outside the match. */
  variableAt(place: number): number {
    return place < this.start ? NIL : (this.variables[place - this.start] as number);
  }

  step(): number {
    const { waiting, deadlines, due, withheld } = this;
    const input = this.inputs[0] as Progress;
    let work = 0;
    while (this.restored.length > 0) this.advance(this.restored.pop() as Sequence, Number.NEGATIVE_INFINITY);
    for (; work < WORK_PER_STEP; work++) {
      const reached = Math.min(waiting.earliest, input.idleWatermark);
      const passed = Math.min(waiting.earliest, Math.max(this.closed, input.watermark));
      // A guess about a quiet source ends a partial match only where that gives a row.
      if (reached < END && due.earliest <= reached) this.expire(due);
      else if (passed < END && deadlines.earliest <= passed) this.expire(deadlines);
      else if (waiting.earliest < input.idleWatermark) work += this.admit(waiting.earliest);
      else if (reached === END && withheld.earliest < END) this.finish(this.sequences[withheld.first] as Sequence);
      else break;
    }
    this.closed = Math.max(this.closed, Math.min(input.watermark, waiting.earliest));
    this.watermark = Math.max(this.watermark, Math.min(this.closed, withheld.earliest));
    this.idleWatermark = Math.max(this.watermark, Math.min(input.idleWatermark, waiting.earliest, withheld.earliest));
    return work;
  }

  matched(sequence: Sequence, start: number, variables: readonly number[]): void {
    const { generated, matcher, tallies } = this;
    const end = start + variables.length;
    const time = matcher.timeAt(sequence, Math.max(start, end - 1));
    this.start = start;
    this.variables = variables;
    sequence.matches++;
    this.beginRow(time);
    if (generated.add !== undefined) {
      generated.clear(TOTALS);
      for (const tally of tallies) tally.clear(TOTALS);
      for (let place = start; place < end; place++) generated.add(matcher.timeAt(sequence, place), place);
      for (const tally of tallies) tally.enter(TOTALS, TOTALS);
    }
    generated.row(time, TOTALS, TOTALS, start, end);
    for (const tally of tallies) tally.leave(TOTALS, TOTALS);
  }

  overflowed(time: number, rows: number): void {
    this.beginRow(time);
    this.overflow.raise(
      `over ${MAX_THREADS} partial matches begin at one row, in ${plural(rows, "row")} of its key`,
      "Let fewer variables fit the same row, or shorten the match with WITHIN.",
    );
  }

  cannotSkip(): void {
    this.badSkip.raise(
      "the variable has no row in the match, or only leads back to its first",
      "Skip to a variable that every match has after its first row.",
    );
  }

  protected override get closedUntil(): number {
    return this.closed;
  }

  explainSize(): { held: string; hint: string } {
    const held = `${plural(this.size, "row")} of ${plural(this.groups.size, "key")}`;
    const shorter = "bound the pattern with a short WITHIN, or partition by fewer keys";
    return { held, hint: 2 * this.waiting.length > this.size ? WAITING_HINT : shorter };
  }

  override prepare(copier: Copier): SavedMatch {
    const { slots, turns } = queuedSlots(copier, this.waiting);
    const groups = this.groups.inUse(copier);
    const sequences = Array.from(groups, (group) => this.sequences[group]);
    const kept = sequences.map((sequence) => sequence?.kept ?? { slots: [], before: 0 });
    const rows = joined(copier, [...kept.map((own) => own.slots), [...slots]]);
    return {
      ...saveWatermarks(this),
      closed: this.closed,
      groups: {
        ...this.saveGroups(copier, groups),
        sizes: kept.map((own) => own.slots.length),
        before: kept.map(({ before }) => before),
        matches: sequences.map((sequence) => sequence?.matches ?? 0),
      },
      rows: {
        times: copier.pickNumbers(this.times, rows),
        groups: copier.pickNumbers(this.rowGroups, rows),
        allowed: copier.pickNumbers(this.matcher.stepper.allowed, rows),
        columns: saveColumns(copier, this.generated.rows, rows),
      },
      turns,
    };
  }

  override restore(saved: Restored<SavedMatch>): void {
    super.restore(saved);
    const { groups, rows } = saved;
    const groupOf = this.restoreGroups(groups);
    const slots = rows.times.map((time, row) =>
      this.takeSpare(groupOf(rows.groups[row] as number), time, rows.allowed[row] as number),
    );
    restoreColumns(this.generated.rows, rows.columns);
    this.closed = saved.closed;
    let next = 0;
    for (const [group, size] of groups.sizes.entries()) {
      const sequence = this.sequenceOf(group);
      for (const end = next + size; next < end; next++) sequence.addRow(slots[next] as number);
      sequence.rewind(groups.before[group] as number);
      sequence.matches = groups.matches[group] as number;
      this.restored.push(sequence);
    }
    const waiting = slots.slice(next);
    for (const row of waiting) (this.waitingRows[this.rowGroups[row] as number] as number)++;
    this.waiting.refill(
      saved.turns,
      (index) => waiting[index] as number,
      (row) => this.times[row] as number,
    );
  }

  private takeSpare(group: number, time: number, allowed: number): number {
    const row = this.spare;
    const { stepper } = this.matcher;
    this.times[row] = time;
    this.rowGroups[row] = group;
    stepper.allowed[row] = allowed;
    stepper.untested[row] = allowed & this.shape.testedByRow;
    this.spare = this.slots.take();
    return row;
  }

  private sequenceOf(group: number): Sequence {
    this.sequences[group] ??= new Sequence(group);
    return this.sequences[group];
  }

  /** Matches the rows of one time. Gives how many they are beyond the first. */
  private admit(time: number): number {
    const { waiting } = this;
    const first = waiting.shift();
    this.closed = Math.max(this.closed, time + 1);
    if (waiting.earliest !== time) {
      this.admitRow(first, time);
      return 0;
    }
    const rows = [first];
    while (waiting.earliest === time) rows.push(waiting.shift());
    for (const row of rows.sort(this.generated.compare)) this.admitRow(row, time);
    return rows.length - 1;
  }

  private admitRow(row: number, time: number): void {
    const group = this.rowGroups[row] as number;
    const left = --(this.waitingRows[group] as number);
    if (this.sequences[group] === undefined && this.shape.behind === 0 && !this.matcher.mayBegin(row)) {
      this.slots.release(row);
      if (left === 0) this.groups.remove(group);
      return;
    }
    const sequence = this.sequenceOf(group);
    sequence.addRow(row);
    this.beginRow(time);
    this.advance(sequence, time);
  }

  private expire({ first, earliest }: GroupTimes): void {
    this.closed = Math.max(this.closed, earliest);
    this.advance(this.sequences[first] as Sequence, earliest);
  }

  private advance(sequence: Sequence, now: number): void {
    this.current = sequence;
    this.matcher.run(sequence, now);
    this.review(sequence);
  }

  /**
   * Gives the matches that only waited for further rows. The rows after the last of them are kept, since a later run with
   * `--state` may bring more. After a stop, those further rows may exist, so nothing is given.
   */
  private finish(sequence: Sequence): void {
    const { start, matches } = sequence;
    if (this.isInterrupted) {
      this.flow.notice(`stopped: ${this.name}: matches that further rows could have changed are not given`);
      while (this.withheld.earliest < END) this.withheld.set(this.withheld.first, END);
      return;
    }
    this.current = sequence;
    this.matcher.run(sequence, END);
    sequence.rewind(Math.max(start, sequence.resume));
    if (sequence.matches > matches && this.shape.within !== null)
      this.closed = Math.max(this.closed, this.matcher.deadlineOf(sequence, start));
    this.review(sequence);
  }

  /** Lets go of what the sequence no longer needs, and notes what it waits for. */
  private review(sequence: Sequence): void {
    const { matcher, shape } = this;
    const { group, start, count, withholds } = sequence;
    sequence.releaseBefore(start - shape.behind, this.slots);
    if (shape.within !== null) {
      const deadline = start < count ? matcher.deadlineOf(sequence, start) : END;
      this.deadlines.set(group, deadline);
      this.due.set(group, withholds ? deadline : END);
    }
    // Where matches may overlap, a later one may end before the first does.
    const end = withholds && shape.skip.to === "past" ? (sequence.front as Attempt).end : NIL;
    this.withheld.set(group, withholds ? matcher.timeAt(sequence, Math.max(start, end - 1)) : END);
    if (start < count || (shape.behind > 0 && count > 0) || (shape.isNumbered && sequence.matches > 0)) return;
    this.sequences[group] = undefined;
    if (this.waitingRows[group] === 0) this.groups.remove(group);
  }
}
