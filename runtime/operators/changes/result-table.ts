import { plural } from "../../core/printable.js";
import type { Value } from "../../core/values/type.js";
import type { CurrentTable } from "../../formats/writing/changes.js";
import type { Copier, Restored, Series } from "../collections/copier.js";
import { HashTable } from "../collections/hash-table.js";
import type { Columns, SavedColumns } from "../collections/saved.js";
import { restoreColumns, saveColumns } from "../collections/saved.js";
import { NIL, Slots } from "../collections/slots.js";
import type { FlowContext } from "../context.js";
import { Operator, WORK_PER_STEP } from "../operator.js";
import type { SavedWatermarks } from "../watermarks/progress.js";
import { saveWatermarks } from "../watermarks/progress.js";
import type { Region } from "./region.js";
import type { Differ, RoundShape } from "./rounds.js";
import { Rounds } from "./rounds.js";
import { TableClock } from "./table-clock.js";
import { ChangedIds, KEEP_HINT } from "./updating-table.js";

/** The part that is generated for a query's types. An entry is one key's row. */
export interface ResultCode {
  readonly labels: Columns;
  readonly values: Columns;
  hash(entry: number): number;
  /** The entry's row, with the output's first columns before it. */
  list(entry: number, word: string, since: number, time: number): Value[];
  /** Gives a change or a notice. */
  row(time: number, entry: number, word: string, since: number): void;
}

export interface SavedResult extends SavedWatermarks {
  readonly time: number;
  readonly isProvisional: boolean;
  readonly labels: SavedColumns;
  readonly values: SavedColumns;
  readonly given: Series<number>;
}

/**
 * The result of a query as it was last given. A round's rows are compared with it.
 * Generated code finds a row's entry by its key, stores its values if `differs` says so, and then calls `count`.
 */
export abstract class ResultTable extends Operator implements Differ, CurrentTable {
  readonly groups = new HashTable();
  readonly clock = new TableClock();
  rowCount = 0;
  version = 0;
  abstract readonly nextTime: number;
  // By entry: how many rows it has, and how many have been given; NIL if it is not in use.
  protected readonly counts: number[] = [];
  protected readonly given: number[] = [];
  protected readonly isAltered: boolean[] = [];
  /** The entries whose rows this round has replaced. */
  private readonly touched = new ChangedIds();
  /** For each id of the table that is read, a list of links to the entries that its rows went into. */
  private readonly links = new Slots();
  private readonly firstLinks: number[] = [];
  private readonly nextLinks: number[] = [];
  private readonly linked: number[] = [];
  private id = NIL;
  private changes: Iterator<void> | undefined;
  private rounds: Rounds | undefined;

  constructor(
    name: string,
    flow: FlowContext,
    private readonly pace: RoundShape,
    protected readonly generated: ResultCode,
  ) {
    super(name, flow);
  }

  get size(): number {
    return this.groups.size;
  }

  drive(region: Region): void {
    this.rounds = new Rounds(this.pace, region, this, this.flow);
  }

  addGroup(hash: number): number {
    const entry = this.groups.add(hash);
    this.counts[entry] = this.given[entry] = 0;
    this.isAltered[entry] = true;
    return entry;
  }

  /** Whether the entry has no values yet. */
  isNew(entry: number): boolean {
    return this.counts[entry] === 0 && this.given[entry] === 0;
  }

  count(entry: number, differs: boolean): void {
    const { id, firstLinks } = this;
    (this.counts[entry] as number)++;
    if (differs) this.isAltered[entry] = true;
    this.touched.add(entry);
    if (id === NIL) return;
    const link = this.links.take();
    this.linked[link] = entry;
    this.nextLinks[link] = firstLinks[id] as number;
    firstLinks[id] = link;
  }

  replace(id: number): void {
    this.id = id;
    if (id !== NIL) {
      this.unlink(id, (entry) => this.touched.add(entry));
      return;
    }
    for (const each of this.firstLinks.keys()) this.unlink(each, () => {});
    for (const [entry, given] of this.given.entries()) {
      if (given === NIL) continue;
      this.counts[entry] = 0;
      this.touched.add(entry);
    }
  }

  retire(id: number): void {
    this.unlink(id, (entry) => {
      this.rowCount--;
      this.version++;
      if (--(this.given[entry] as number) === 0) this.remove(entry);
    });
  }

  giveChanges(time: number): number {
    this.changes ??= this.differences(this.touched.take(), time);
    let rows = 0;
    while (rows < WORK_PER_STEP && !this.changes.next().done) rows++;
    if (rows === 0) this.changes = undefined;
    return rows;
  }

  override tick(): void {
    this.rounds?.tick();
  }

  step(): number {
    const rounds = this.rounds as Rounds;
    const work = rounds.step();
    this.idleWatermark = rounds.isOver && work === 0 ? Number.POSITIVE_INFINITY : Number.NEGATIVE_INFINITY;
    return work;
  }

  abstract rows(): Iterable<readonly Value[]>;

  explainSize(): { held: string; hint: string } {
    return { held: plural(this.size, "row"), hint: KEEP_HINT };
  }

  /** Gives each change, and yields after it. */
  protected abstract differences(entries: readonly number[], time: number): Iterator<void>;

  protected give(entry: number, word: string, time: number, since: number = time): void {
    this.version++;
    this.flow.derived.operator = this.name;
    this.beginRow(time);
    this.generated.row(time, entry, word, since);
  }

  protected remove(entry: number): void {
    this.given[entry] = NIL;
    this.groups.remove(entry);
  }

  protected save(copier: Copier, entries: Int32Array): SavedResult {
    const { labels, values } = this.generated;
    return {
      ...saveWatermarks(this),
      time: this.clock.now,
      isProvisional: this.clock.isProvisional,
      labels: saveColumns(copier, labels, entries),
      values: saveColumns(copier, values, entries),
      given: copier.pickNumbers(this.given, entries),
    };
  }

  protected load({ time, isProvisional, labels, values, given }: Restored<SavedResult>): void {
    const { generated } = this;
    this.clock.now = time;
    this.clock.isProvisional = isProvisional;
    restoreColumns(generated.labels, labels);
    restoreColumns(generated.values, values);
    for (const [entry, count] of given.entries()) {
      this.addGroup(generated.hash(entry));
      this.counts[entry] = this.given[entry] = count;
      this.isAltered[entry] = false;
      this.rowCount += count;
    }
  }

  private unlink(id: number, visit: (entry: number) => void): void {
    const { firstLinks } = this;
    while (firstLinks.length <= id) firstLinks.push(NIL);
    for (let link = firstLinks[id] as number; link !== NIL; link = this.nextLinks[link] as number) {
      (this.counts[this.linked[link] as number] as number)--;
      visit(this.linked[link] as number);
      this.links.release(link);
    }
    firstLinks[id] = NIL;
  }
}
