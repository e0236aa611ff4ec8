import { randomInt } from "node:crypto";
import { Condition } from "../../runtime/core/condition.js";
import { MIB } from "../../runtime/core/limits.js";

const MOST_QUEUED = 8 * MIB;
/** Messages have room when rows have none. */
const MOST_QUEUED_WITH_NOTES = 2 * MOST_QUEUED;
const LENGTH_OF_AN_ITEM = 64;
const MOST_TAKEN = MIB / 4;

/**
 * `header` begins a watch, with the kinds of the columns as its `detail`; `rows` are lines of the text format; `lost`
 * counts rows in its text; `end` ends a watch, with `failed` as its detail if the flow did. A session that draws tables
 * gets `table` in place of the `rows` of EMIT CHANGES: a `TableSnapshot` as JSON, with `whole` as the detail of the last
 * if the input has ended.
 */
export interface ConsoleItem {
  readonly kind: "header" | "rows" | "table" | "lost" | "note" | "end";
  readonly flow: number;
  readonly text: string;
  readonly detail?: string | undefined;
}

/** The detail of a header that tables follow. */
export const TABLE_HEADER = "table";
/** In a header, the kind of a column that is not to be shown: the `_op` of rows that are only ever inserted. */
export const HIDDEN_COLUMN = "HIDDEN";

/** One client's console: what its flows have given and it has not yet taken. */
export class Session {
  readonly id = randomInt(1, 2 ** 48);
  closed = false;
  /** The client polls for its rows, as our shell does. */
  polled = false;
  /** The client redraws the current table of EMIT CHANGES, and so does not want its changes. */
  drawsTables = false;
  private queue: ConsoleItem[] = [];
  private length = 0;
  private readonly lost = new Map<number, number>();
  private readonly changed = new Condition();

  /** A `patient` one loses no row, and so slows its flows. Only an embedded environment has such. */
  constructor(readonly patient: boolean = false) {}

  post(item: ConsoleItem): void {
    if (item.kind === "end") this.admitLosses();
    if (this.length < MOST_QUEUED_WITH_NOTES || this.patient) this.push(item);
  }

  /** Resolves when the flow may send more. */
  async offer(flow: number, text: string, count: number, lost: number): Promise<void> {
    const fits = this.length < MOST_QUEUED || this.patient;
    if (fits && count > 0) this.push({ kind: "rows", flow, text });
    const missed = lost + (fits ? 0 : count);
    if (missed > 0) this.lost.set(flow, (this.lost.get(flow) ?? 0) + missed);
    this.changed.notify();
    while (this.patient && this.length >= MOST_QUEUED && !this.closed) await this.changed.wait();
  }

  /** Posts a table, in place of any of that flow's that the client has not taken. */
  replace(table: ConsoleItem): void {
    this.drop(table.flow, "table");
    this.push(table);
  }

  /** Drops the rows of a flow that is no longer watched. */
  forget(flow: number): void {
    this.lost.delete(flow);
    this.drop(flow, "rows");
  }

  /** Waits until there is something. Undefined once it is closed and empty. */
  async take(): Promise<ConsoleItem[] | undefined> {
    while (this.queue.length + this.lost.size === 0 && !this.closed) await this.changed.wait();
    this.admitLosses();
    let [count, length] = [0, 0];
    while (count < this.queue.length && length < MOST_TAKEN) length += lengthOf(this.queue[count++] as ConsoleItem);
    this.length -= length;
    this.changed.notify();
    return count === 0 && this.closed ? undefined : this.queue.splice(0, count);
  }

  close(): void {
    this.closed = true;
    this.changed.notify();
  }

  private drop(flow: number, kind: ConsoleItem["kind"]): void {
    const kept = this.queue.filter((item) => item.flow !== flow || item.kind !== kind);
    this.queue = [];
    this.length = 0;
    for (const item of kept) this.push(item);
    this.changed.notify();
  }

  private admitLosses(): void {
    for (const [flow, count] of this.lost) this.push({ kind: "lost", flow, text: String(count) });
    this.lost.clear();
  }

  private push(item: ConsoleItem): void {
    this.queue.push(item);
    this.length += lengthOf(item);
    this.changed.notify();
  }
}

function lengthOf({ text }: ConsoleItem): number {
  return LENGTH_OF_AN_ITEM + text.length;
}
