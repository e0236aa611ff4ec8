import type { Value } from "../../core/values/type.js";
import type { Copier, Restored } from "../collections/copier.js";
import type { SavedResult } from "./result-table.js";
import { ResultTable } from "./result-table.js";

/** EMIT CHANGES. A round's deletes come first, so that the table never has more rows than the query allows. */
export class Changelog extends ResultTable {
  readonly nextTime = Number.POSITIVE_INFINITY;

  *rows(): Iterable<readonly Value[]> {
    for (const [entry, count] of this.given.entries())
      for (let left = count; left > 0; left--) yield this.generated.list(entry, "insert", 0, 0);
  }

  override prepare(copier: Copier): SavedResult {
    return this.save(copier, this.groups.inUse(copier));
  }

  override restore(saved: Restored<SavedResult>): void {
    this.load(saved);
  }

  protected *differences(entries: readonly number[], time: number): Iterator<void> {
    const { counts, given, isAltered } = this;
    for (const entry of entries) {
      for (; (given[entry] as number) > (counts[entry] as number); (given[entry] as number)--, this.rowCount--)
        yield this.give(entry, "delete", time);
    }
    for (const entry of entries) {
      if (isAltered[entry] && (given[entry] as number) > 0) yield this.give(entry, "update", time);
      for (; (given[entry] as number) < (counts[entry] as number); (given[entry] as number)++, this.rowCount++)
        yield this.give(entry, "insert", time);
      isAltered[entry] = false;
      if (given[entry] === 0) this.remove(entry);
    }
  }
}
