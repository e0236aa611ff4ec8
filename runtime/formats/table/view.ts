import { shorten } from "../../core/printable.js";
import { valueToText } from "../../core/values/to-text.js";
import { formatType, isNumeric, type Value } from "../../core/values/type.js";
import type { ChangeSchema, CurrentTable } from "../writing/changes.js";
import type { OutputColumn } from "../writing/row-writer.js";
import { firstRows, type RowOrder, rowOrder, type Values } from "./row-order.js";
import type { TableSnapshot } from "./snapshot.js";
import { READABLE_STYLE } from "./writer.js";

/** More than a screen has room for. */
const ROWS_SHOWN = 200;
const LONGEST_CELL = 400;
/** After a look through the rows, the next waits so many times as long. That keeps a large table to a small share of the time. */
const REST = 20;

/** What people are shown of an output's current table: its first rows, without `_op` or `_state`. */
export class TableView {
  readonly columns: readonly OutputColumn[];
  readonly order: RowOrder;
  private table: CurrentTable | undefined;
  private isBusy = (): boolean => false;
  private last: TableSnapshot;
  private version: number | undefined;
  private notBefore = 0;

  constructor(
    columns: readonly OutputColumn[],
    readonly schema: ChangeSchema,
  ) {
    this.columns = columns.slice(1);
    this.order = rowOrder(columns, schema);
    this.last = this.snapshot(0);
  }

  /** Whether the rows are just what the changes so far add up to, which within a round they are not. */
  get isSettled(): boolean {
    return this.table !== undefined && !this.isBusy();
  }

  get rowCount(): number {
    return this.table?.rowCount ?? 0;
  }

  follow(table: CurrentTable, isBusy: () => boolean): void {
    this.table = table;
    this.isBusy = isBusy;
  }

  /** The same object for as long as there is nothing new to show. */
  recent(): TableSnapshot {
    const began = performance.now();
    // Restoring a table changes its count, and not its version.
    const isSame = this.table?.version === this.version && this.rowCount === this.last.rowCount;
    if (isSame || !this.isSettled || began < this.notBefore) return this.last;
    this.version = this.table?.version;
    this.last = this.snapshot(ROWS_SHOWN);
    this.notBefore = began + REST * (performance.now() - began);
    return this.last;
  }

  /** With all the output's columns. */
  first(count: number): Values[] {
    return firstRows(this.table?.rows() ?? [], count, this.order);
  }

  snapshot(count: number = ROWS_SHOWN, longestCell: number = LONGEST_CELL): TableSnapshot {
    const { columns, rowCount } = this;
    const cellsOf = (row: Values): (string | null)[] =>
      columns.map(({ type }, place) => {
        const value = row[place + 1] as Value;
        return value === null ? null : shorten(valueToText(value, type, READABLE_STYLE), longestCell);
      });
    return {
      kind: this.schema.kind,
      columns: columns.map(({ name, type }) => ({ name, type: formatType(type), numeric: isNumeric(type) })),
      rowCount,
      rows: this.first(count).map(cellsOf),
    };
  }
}
