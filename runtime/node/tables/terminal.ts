// EMIT CHANGES on a terminal.
import { printableLine } from "../../core/printable.js";
import type { FlowDefinition, FlowOutput } from "../../engine/definition.js";
import { frameOf, framesOf, omission, type TitledTable } from "../../formats/table/frame.js";
import type { TableView } from "../../formats/table/view.js";
import { tableWriter } from "../../formats/table/writer.js";
import type { RowWriter } from "../../formats/writing/row-writer.js";
import { canRedraw, PinnedLines, screenSize } from "./pinned-lines.js";
import { withViews } from "./views.js";

const REDRAW_MILLIS = 200;

/** For a flow.js that has EMIT CHANGES or an alert. */
export function withTables(plain: FlowDefinition): FlowDefinition {
  const { definition, views } = withViews(plain);
  let screen: TableScreen | undefined;
  const outputs = definition.outputs.map((output): FlowOutput => {
    if (output.changes?.kind !== "changes" || !canRedraw()) return output;
    const view = views.get(output.name);
    function consoleWriter(labelled: boolean): RowWriter {
      if (view === undefined) return withoutOp(output, labelled);
      screen ??= new TableScreen();
      return screen.writerFor(view, labelled ? output.name : undefined);
    }
    return { ...output, consoleWriter };
  });
  return { ...definition, outputs };
}

/** Rows that are only ever inserted scroll, as those of any query do. */
function withoutOp(output: FlowOutput, labelled: boolean): RowWriter {
  const writer = tableWriter({ ...output, columns: output.columns.slice(1) }, labelled);
  let place = 0;
  return {
    ...NO_WRITER,
    begin(time): void {
      place = 0;
      writer.begin(time);
    },
    add(value): void {
      if (place++ > 0) writer.add(value);
    },
    end: () => writer.end(),
    take: (last) => writer.take(last),
  };
}

/** A terminal is not a file to go on with, so there is nothing to save. */
const NO_WRITER: RowWriter = {
  begin() {},
  add() {},
  end() {},
  take: () => Buffer.alloc(0),
  header: () => Buffer.alloc(0),
  save: () => ({ begun: true }),
  restore() {},
  recognise: () => undefined,
};

/** Draws a flow's tables while it runs, and leaves each on the screen at its end. */
class TableScreen {
  private readonly pinned = new PinnedLines();
  private readonly titles = new Map<TableView, string | undefined>();
  private tableCount = 0;
  private hasBegun = false;
  private isStopped = false;
  /** A brief run shows only its final table. */
  private due = performance.now() + REDRAW_MILLIS;

  constructor() {
    setInterval(() => this.drawIfDue(), REDRAW_MILLIS / 2).unref();
    for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => (this.isStopped = true));
    // A flow that fails does not close its outputs.
    process.on("exit", () => {
      this.isStopped = true;
      for (const view of this.titles.keys())
        if (this.hasBegun || view.rowCount > 0) process.stdout.write(this.finish(view));
    });
  }

  /** The rows are read from the table, so the writer is only told when to look. */
  writerFor(view: TableView, title: string | undefined): RowWriter {
    this.titles.set(view, title);
    this.tableCount++;
    const take = (last: boolean): Buffer => {
      if (last) return Buffer.from(this.finish(view));
      this.hasBegun = true;
      // A file can be read for long with no turn for a timer.
      this.drawIfDue();
      return Buffer.alloc(0);
    };
    return { ...NO_WRITER, take };
  }

  private drawIfDue(): void {
    if (!this.hasBegun || performance.now() < this.due) return;
    this.draw();
    this.due = performance.now() + REDRAW_MILLIS;
  }

  private draw(): void {
    const tables = [...this.titles].map(([view, title]): TitledTable => ({ title, snapshot: view.recent() }));
    this.pinned.pin((size) => framesOf(tables, size));
  }

  /** The text that stays: all the rows if the input has ended, and after a stop those that fit. */
  private finish(view: TableView): string {
    const title = this.titles.get(view);
    this.titles.delete(view);
    this.pinned.pin(() => []);
    if (!this.isStopped) return wholeTable(view, title);
    const { rows, columns } = screenSize();
    const size = { rows: Math.max(5, Math.floor((rows - 1) / this.tableCount)), columns };
    return `${frameOf({ title, snapshot: view.snapshot() }, size).join("\n")}\n`;
  }
}

function wholeTable(view: TableView, title: string | undefined): string {
  const writer = tableWriter({ name: "", columns: view.columns, timeless: true }, false);
  const rows = view.first(view.rowCount);
  for (const row of rows) {
    writer.begin(0);
    for (const value of row.slice(1)) writer.add(value);
    writer.end();
  }
  const opening = title === undefined ? "" : `${printableLine(title)}\n`;
  return `${opening}${writer.take(true)}${rows.length < view.rowCount ? `${omission(view.rowCount - rows.length)}\n` : ""}`;
}
