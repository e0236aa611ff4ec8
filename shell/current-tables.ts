import { frameOf, framesOf, omission } from "../runtime/formats/table/frame.js";
import type { TableSnapshot } from "../runtime/formats/table/snapshot.js";
import { tableWriter } from "../runtime/formats/table/writer.js";
import { screenSize } from "../runtime/node/tables/pinned-lines.js";
import type { Screen } from "./screen.js";

/** The room that a table which is left on the screen leaves for what follows it. */
const LINES_AFTER = 3;

/** The tables of the watched flows that have EMIT CHANGES. They are redrawn in place until their watches end. */
export class CurrentTables {
  private readonly tables = new Map<number, { readonly snapshot: TableSnapshot; readonly isWhole: boolean }>();
  /** Several flows are watched, so each table says whose it is. */
  private labelled = false;

  constructor(private readonly screen: Screen) {}

  label(labelled: boolean): void {
    this.labelled = labelled;
    if (this.tables.size > 0) this.pin();
  }

  update(flow: number, snapshot: TableSnapshot, isWhole: boolean): void {
    this.tables.set(flow, { snapshot, isWhole });
    if (!isWhole) this.pin();
  }

  /** Leaves the flow's table among the lines that scroll. */
  async end(flow: number): Promise<void> {
    const table = this.tables.get(flow);
    if (table === undefined) return;
    this.tables.delete(flow);
    this.pin();
    const { snapshot, isWhole } = table;
    const title = this.titleOf(flow);
    const { rows, columns } = screenSize();
    const text = isWhole
      ? `${title === undefined ? "" : `${title}\n`}${wholeTable(snapshot)}`
      : `${frameOf({ title, snapshot }, { rows: rows - LINES_AFTER, columns }).join("\n")}\n`;
    await this.screen.print(text);
  }

  endAll(): void {
    for (const flow of this.tables.keys()) void this.end(flow);
  }

  private titleOf(flow: number): string | undefined {
    return this.labelled ? `flow ${flow}` : undefined;
  }

  private pin(): void {
    const tables = [...this.tables].map(([flow, { snapshot }]) => ({ title: this.titleOf(flow), snapshot }));
    this.screen.pin?.((size) => framesOf(tables, size));
  }
}

function wholeTable({ columns, rows, rowCount }: TableSnapshot): string {
  // The cells are text already, so a type decides only to which side they keep.
  const typed = columns.map(({ name, numeric }) => ({
    name,
    type: { kind: numeric ? "BIGINT" : "STRING", nullable: true } as const,
  }));
  const writer = tableWriter({ name: "", columns: typed, timeless: true }, false);
  for (const row of rows) {
    writer.begin(0);
    for (const cell of row) writer.add(cell);
    writer.end();
  }
  return `${writer.take(true)}${rows.length < rowCount ? `${omission(rowCount - rows.length)}\n` : ""}`;
}
