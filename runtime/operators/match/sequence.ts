import { NIL, type Slots } from "../collections/slots.js";
import type { Attempt } from "./attempt.js";

/** The rows of one key that a match may still need, and the attempts at a match. Rows are numbered by their places. */
export class Sequence {
  /** The place of the next row that the attempts are to read. */
  next = 0;
  /** The first place at which no attempt has been begun because there were too many, or NIL. */
  postponed = NIL;
  /** The greatest end of a match that any attempt has found, or NIL. */
  lastEnd = NIL;
  /** Of the rows that have been read, the last that may end a match, and the last that can only begin one; or NIL. */
  lastEnder = NIL;
  lastBarrier = NIL;
  /** The place at which the last match that was given lets the next begin. */
  resume = 0;
  /** How many matches have been given. */
  matches = 0;
  readonly leaders: Attempt[] = [];
  /** In the order of their starts, from `head` on. */
  private attempts: Attempt[] = [];
  private head = 0;
  /** The slots of the rows from the place `base` on. Those before the place `released` have been given back. */
  private rows: number[] = [];
  private base = 0;
  private released = 0;

  constructor(readonly group: number) {}

  /** The place after the last row. */
  get count(): number {
    return this.base + this.rows.length;
  }

  /** The attempt whose match would come first. */
  get front(): Attempt | undefined {
    return this.head < this.attempts.length ? this.attempts[this.head] : undefined;
  }

  /** No match that is still to be given begins before this place. */
  get start(): number {
    return this.front?.start ?? (this.postponed === NIL ? this.next : this.postponed);
  }

  /** The slots of the rows that are kept, and how many of them are before `start`. */
  get kept(): { slots: number[]; before: number } {
    return { slots: this.rows.slice(this.released - this.base), before: this.start - this.released };
  }

  /** Whether a match may have been found that an undecided attempt keeps from being given. */
  get withholds(): boolean {
    const { front } = this;
    return (
      front !== undefined &&
      (this.lastEnd >= front.start || (this.postponed !== NIL && this.lastEnder >= this.postponed))
    );
  }

  /** The row's slot, or NIL if it is before the first. */
  at(place: number): number {
    return place < this.released ? NIL : (this.rows[place - this.base] as number);
  }

  addRow(slot: number): void {
    this.rows.push(slot);
  }

  addAttempt(attempt: Attempt): void {
    this.attempts.push(attempt);
  }

  abandonBefore(place: number): void {
    for (let { front } = this; front !== undefined && front.start < place; front = this.front) {
      front.abandon();
      this.head++;
    }
    if (2 * this.head > this.attempts.length) {
      this.attempts = this.attempts.slice(this.head);
      this.head = 0;
    }
    if (this.postponed !== NIL) this.postponed = Math.max(this.postponed, place);
  }

  abandonAllButFront(): void {
    while (this.attempts.length > this.head + 1) this.attempts.pop()?.abandon();
    this.postponed = NIL;
  }

  /** There must be a second attempt. */
  postponeAllButFront(): void {
    const { start } = this.attempts[this.head + 1] as Attempt;
    this.abandonAllButFront();
    this.postponed = start;
  }

  /** Has the rows from this place on read again. There must be no attempt. */
  rewind(place: number): void {
    this.next = place;
    this.postponed = this.lastEnd = this.lastEnder = this.lastBarrier = NIL;
  }

  releaseBefore(place: number, slots: Slots): void {
    for (; this.released < place; this.released++) slots.release(this.rows[this.released - this.base] as number);
    if (2 * (this.released - this.base) <= this.rows.length) return;
    this.rows = this.rows.slice(this.released - this.base);
    this.base = this.released;
  }
}
