import type { Key } from "../../core/values/keys.js";
import type { Copier, Restored, Series } from "../collections/copier.js";
import { KeyTable } from "../collections/key-table.js";
import {
  type Columns,
  mapSlots,
  queuedSlots,
  restoreColumns,
  type SavedColumns,
  saveColumns,
} from "../collections/saved.js";
import { NIL, Slots } from "../collections/slots.js";
import { TimeQueue } from "../collections/time-queue.js";
import { TimedFifo } from "../collections/timed-fifo.js";

/** The events that are kept, oldest first, and after them those that wait, which have `turns`. */
export interface SavedSide {
  readonly earliestNeeded: number;
  readonly times: Series<number>;
  readonly keys: Series<Key>;
  readonly matched: Series<boolean>;
  readonly turns: Series<number>;
  readonly columns: SavedColumns;
}

/** The keys of both sides of a join, so that an event looks its key up once. */
export class JoinKeys {
  private readonly table = new KeyTable();
  /** By key: how many events have it. */
  private readonly counts: number[] = [];
  /** For each side, by key: the first and last of the events that are kept. */
  readonly firsts: readonly [number[], number[]] = [[], []];
  readonly lasts: readonly [number[], number[]] = [[], []];

  hold(key: Key): number {
    let slot = this.table.find(key);
    if (slot === NIL) {
      slot = this.table.add(key);
      this.counts[slot] = 0;
      this.firsts[0][slot] = this.firsts[1][slot] = this.lasts[0][slot] = this.lasts[1][slot] = NIL;
    }
    (this.counts[slot] as number)++;
    return slot;
  }

  isNull(slot: number): boolean {
    return this.table.keyOf(slot) === null;
  }

  keysOf(copier: Copier, slots: Int32Array): Series<Key> {
    return this.table.keysOf(copier, slots);
  }

  release(slot: number): void {
    if (--(this.counts[slot] as number) === 0) this.table.remove(slot);
  }
}

/** One input's events: those that wait for time to reach them, and those that later events may pair with. */
export class JoinSide {
  private readonly slots = new Slots();
  // By event.
  private readonly times: number[] = [];
  private readonly keySlots: number[] = [];
  private readonly following: number[] = [];
  /** For an outer join: it must not be given as unmatched. */
  readonly matched: boolean[] = [];
  readonly waiting = new TimeQueue<number>();
  private readonly kept = new TimedFifo<number>();
  private readonly firsts: number[];
  private readonly lasts: number[];
  private earliestNeeded = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly keys: JoinKeys,
    side: 0 | 1,
  ) {
    this.firsts = keys.firsts[side];
    this.lasts = keys.lasts[side];
  }

  get size(): number {
    return this.slots.used;
  }

  timeOf(event: number): number {
    return this.times[event] as number;
  }

  keyOf(event: number): number {
    return this.keySlots[event] as number;
  }

  /** The first event that is kept with the key, or NIL. */
  firstWith(key: number): number {
    return this.firsts[key] as number;
  }

  after(event: number): number {
    return this.following[event] as number;
  }

  add(time: number, key: Key): number {
    const event = this.slots.take();
    this.times[event] = time;
    this.keySlots[event] = this.keys.hold(key);
    this.following[event] = NIL;
    this.matched[event] = false;
    return event;
  }

  /** Keeps the event, if a later one could pair with it. */
  keep(event: number): void {
    const key = this.keyOf(event);
    if (this.timeOf(event) < this.earliestNeeded) {
      this.release(event);
      return;
    }
    this.kept.push(event, this.timeOf(event));
    if (this.firsts[key] === NIL) this.firsts[key] = event;
    else this.following[this.lasts[key] as number] = event;
    this.lasts[key] = event;
  }

  /** The time of the event that has been kept the longest; infinite if there is none. */
  get oldestTime(): number {
    return this.kept.firstTime;
  }

  /** The slot holds the event until the next one is added. */
  dropOldest(): number {
    const event = this.kept.shift();
    this.firsts[this.keyOf(event)] = this.after(event);
    this.release(event);
    return event;
  }

  dropBefore(time: number): void {
    this.earliestNeeded = time;
    while (this.oldestTime < time) this.dropOldest();
  }

  save(copier: Copier, columns: Columns): SavedSide {
    const { slots: events, turns } = queuedSlots(copier, this.waiting, this.kept);
    return {
      earliestNeeded: this.earliestNeeded,
      times: copier.pickNumbers(this.times, events),
      keys: this.keys.keysOf(
        copier,
        mapSlots(copier, events, (event) => this.keyOf(event)),
      ),
      matched: copier.pick(this.matched, events),
      turns,
      columns: saveColumns(copier, columns, events),
    };
  }

  restore(saved: Restored<SavedSide>, columns: Columns): void {
    const { times, keys, matched, turns } = saved;
    const keptCount = times.length - turns.length;
    times.forEach((time, event) => {
      this.add(time, keys[event] as Key);
      this.matched[event] = matched[event] as boolean;
      if (event < keptCount) this.keep(event);
    });
    this.waiting.refill(
      turns,
      (index) => keptCount + index,
      (event) => this.timeOf(event),
    );
    this.earliestNeeded = saved.earliestNeeded;
    restoreColumns(columns, saved.columns);
  }

  private release(event: number): void {
    this.keys.release(this.keyOf(event));
    this.slots.release(event);
  }
}
