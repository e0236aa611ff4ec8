// With no header, a row's further fields are ignored. They may come from a comma in a value, so the user is told.

import { plural } from "../../core/printable.js";
import type { Origin } from "../events/batch.js";
import type { Table } from "./table.js";

const HINT = "If a value holds the delimiter, it must be in quotes; if not, declare a column for each field.";

/** Tells of the first such row in a stream. Until then, the fast paths leave wide rows to the splitter. */
export class SurplusWarning {
  private given = false;

  isPending(table: Table, notice: Origin["notice"]): boolean {
    return !this.given && table.shape.header === null && notice !== undefined;
  }

  /** Looks at the record that the table's splitter has found. */
  check(table: Table, notice: Origin["notice"], place: () => string): void {
    const { splitter, width } = table;
    if (splitter.count <= width || !this.isPending(table, notice) || !table.hasFilledSurplus()) return;
    this.given = true;
    const problem = `the row has ${splitter.count} fields, but the stream has ${plural(width, "column")}`;
    notice?.(`warning: ${place()}: ${problem}; further fields are ignored, here and in later rows. ${HINT}`);
  }
}
