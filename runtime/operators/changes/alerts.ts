import type { Value } from "../../core/values/type.js";
import type { Copier, Restored, Series } from "../collections/copier.js";
import { TimeQueue } from "../collections/time-queue.js";
import type { FlowContext } from "../context.js";
import type { ResultCode, SavedResult } from "./result-table.js";
import { ResultTable } from "./result-table.js";
import type { RoundShape } from "./rounds.js";

export interface AlertShape extends RoundShape {
  /** For how long a row must have been there. */
  readonly wait: number;
}

interface SavedAlerts extends SavedResult {
  readonly since: Series<number>;
  readonly fired: Series<number>;
}

/** A key fires once its row has been there for long enough, and resolves when it is gone. `given` is 1 while it fires. */
export class Alerts extends ResultTable {
  // By entry: when its row came, or NaN before the end of that round; and when it fired.
  private readonly since: number[] = [];
  private readonly fired: number[] = [];
  /** The keys that have not fired yet. One may have gone since, or have come again. */
  private readonly pending = new TimeQueue<number>();
  private readonly wait: number;

  constructor(name: string, flow: FlowContext, shape: AlertShape, generated: ResultCode) {
    super(name, flow, shape, generated);
    this.wait = shape.wait;
  }

  get nextTime(): number {
    return this.pending.earliest;
  }

  override addGroup(hash: number): number {
    const entry = super.addGroup(hash);
    this.since[entry] = this.fired[entry] = Number.NaN;
    return entry;
  }

  override retire(id: number): void {
    this.replace(id);
  }

  *rows(): Iterable<readonly Value[]> {
    for (const [entry, given] of this.given.entries())
      if (given === 1)
        yield this.generated.list(entry, "firing", this.since[entry] as number, this.fired[entry] as number);
  }

  override prepare(copier: Copier): SavedAlerts {
    const entries = this.groups.inUse(copier);
    return {
      ...this.save(copier, entries),
      since: copier.pickNumbers(this.since, entries),
      fired: copier.pickNumbers(this.fired, entries),
    };
  }

  override restore(saved: Restored<SavedAlerts>): void {
    this.load(saved);
    for (const [entry, since] of saved.since.entries()) {
      this.since[entry] = since;
      this.fired[entry] = saved.fired[entry] as number;
      if (this.given[entry] === 0) this.pending.push(entry, since + this.wait);
    }
  }

  protected *differences(entries: readonly number[], time: number): Iterator<void> {
    const { counts, given, since, pending, wait } = this;
    for (const entry of entries) {
      if (counts[entry] === 0) {
        this.rowCount -= given[entry] as number;
        if (given[entry] === 1) yield this.give(entry, "resolved", time, since[entry]);
        this.remove(entry);
      } else if (Number.isNaN(since[entry])) {
        since[entry] = time;
        pending.push(entry, time + wait);
      }
    }
    while (pending.earliest <= time) {
      const entry = pending.shift();
      if (given[entry] !== 0 || (since[entry] as number) + wait > time) continue;
      given[entry] = 1;
      this.fired[entry] = time;
      this.rowCount++;
      yield this.give(entry, "firing", time, since[entry]);
    }
  }
}
