// What the steps have in common that turn a stream's rows into a table which changes.

import { TimeQueue } from "../collections/time-queue.js";
import type { Operator } from "../operator.js";

/** The ids whose rows have changed since they were last given, in the order of their first change. */
export class ChangedIds {
  private ids: number[] = [];
  private readonly isChanged: boolean[] = [];

  get isEmpty(): boolean {
    return this.ids.length === 0;
  }

  /** Ids must be begun in order. */
  add(id: number): void {
    if (this.isChanged[id] === true) return;
    this.isChanged[id] = true;
    this.ids.push(id);
  }

  forEach(visit: (id: number) => void): void {
    this.ids.forEach(visit);
  }

  take(): number[] {
    const { ids } = this;
    for (const id of ids) this.isChanged[id] = false;
    this.ids = [];
    return ids;
  }
}

/** It gives no rows by itself. A round asks it for those of each id, which is a group, a partition or a row. */
export interface UpdatingTable extends Operator {
  readonly changed: ChangedIds;
  /** The first time at which its rows change though no row comes. */
  readonly nextTime: number;
  /** The first time at which a key may have been idle for too long. */
  readonly idleTime: number;
  /** `time` is the streams', which `now()` gives. */
  moveTo(time: number): void;
  /** Called before each round, with the time by which keys are idle. */
  forgetIdle?(time: number): void;
  /** Lets go of the windows that ended long enough before the streams' time. `retire` takes their rows out of the table with no delete. */
  retireWindows?(time: number, retire: (id: number) => void): void;
  ids(): Iterable<number>;
  /** Gives the rows that the id now has, and how many they were. */
  giveRows(id: number, time: number): number;
}

/** Finds the ids that have had no row for some time. */
export class IdleIds {
  /** By id: when it last changed; NaN while it is not watched. */
  readonly times: number[] = [];
  private readonly marks = new TimeQueue<number>();

  /** When the id that may be the first to be idle was last seen. */
  get earliest(): number {
    return this.marks.earliest;
  }

  see(id: number, time: number): void {
    while (this.times.length <= id) this.times.push(Number.NaN);
    if (Number.isNaN(this.times[id])) this.marks.push(id, time);
    this.times[id] = time;
  }

  /** `forget` gets each id that was last seen at or before the time. */
  takeIdle(before: number, forget: (id: number) => void): void {
    const { marks, times } = this;
    while (marks.earliest <= before) {
      const id = marks.shift();
      const seen = times[id] as number;
      if (seen > before) {
        marks.push(id, seen);
        continue;
      }
      times[id] = Number.NaN;
      forget(id);
    }
  }
}

export const KEEP_HINT = "say how long an idle key is kept, with KEEP INTERVAL 1 HOUR at the end of the query";
