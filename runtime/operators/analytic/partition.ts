import { NIL, type Slots } from "../collections/slots.js";

/** The counters by which a partition is saved. */
export const COUNTERS = ["released", "given", "peersStart", "peersEnd", "peerGroups", "low", "high", "time"] as const;

/** The rows with one key, in order. A row's place counts from 0, and stays when earlier rows are released. */
export class Partition {
  /** The slots of the rows from the place `first` on. */
  rows: number[] = [];
  first = 0;
  released = 0;
  given = 0;
  /** The places of the current row's peers, and how many groups of peers there have been. */
  peersStart = 0;
  peersEnd = 0;
  peerGroups = 0;
  /** The places of the rows that are in the totals. */
  low = 0;
  high = 0;
  /** For a frame with no start: the one cell that holds them all. */
  cell = NIL;
  /** The time of its newest row. */
  time = Number.NEGATIVE_INFINITY;
  /** How many of its rows wait for their time. */
  waiting = 0;
  /** For the first few of each key: how many rows were wanted when they were last sorted. */
  ordered = 0;

  constructor(readonly group: number) {}

  get count(): number {
    return this.first + this.rows.length;
  }

  at(place: number): number {
    return this.rows[place - this.first] as number;
  }

  releaseBefore(place: number, slots: Slots): void {
    while (this.released < place) slots.release(this.at(this.released++));
    const cut = this.released - this.first;
    const { rows } = this;
    // Released rows are cut once they are no fewer than those that stay. A new list for each cut would fill the old generation.
    if (cut === 0 || 2 * cut < rows.length) return;
    for (let at = cut; at < rows.length; at++) rows[at - cut] = rows[at] as number;
    for (let left = cut; left > 0; left--) rows.pop();
    this.first = this.released;
  }
}
