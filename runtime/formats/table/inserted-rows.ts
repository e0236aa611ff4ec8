import { detach } from "../../core/values/keys.js";
import type { Value } from "../../core/values/type.js";
import type { CurrentTable } from "../writing/changes.js";
import type { Collector } from "../writing/row-writer.js";
import type { RowOrder, Values } from "./row-order.js";

const ROWS_KEPT = 20_000;

/** Passes on the rows of a query that only inserts, and so keeps no table, and holds the first of them by its ORDER BY. */
export class InsertedRows implements CurrentTable, Collector {
  rowCount = 0;
  private readonly kept: Values[] = [];
  /** No row after this one is kept. */
  private last: Values | undefined;
  private row: Value[] = [];

  constructor(
    private readonly order: RowOrder,
    private readonly next: Collector,
  ) {}

  get version(): number {
    return this.rowCount;
  }

  rows(): Iterable<Values> {
    return this.kept;
  }

  begin(...start: Parameters<Collector["begin"]>): void {
    this.row = [];
    this.next.begin(...start);
  }

  add(value: Value): void {
    this.row.push(value);
    this.next.add(value);
  }

  end(): void {
    const { kept, order, row, last } = this;
    this.next.end();
    this.rowCount++;
    if (last !== undefined && order(row, last) >= 0) return;
    if (kept.push(detach(row)) < 2 * ROWS_KEPT) return;
    kept.sort(order).length = ROWS_KEPT;
    this.last = kept.at(-1);
  }
}
