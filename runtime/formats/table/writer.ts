import { displayWidth } from "../../core/display-width.js";
import { printableLine } from "../../core/printable.js";
import { type Timestamp, timestampToIso } from "../../core/values/timestamp.js";
import { CONSOLE_STYLE, type TextStyle, valueToText } from "../../core/values/to-text.js";
import { isNumeric, type Value } from "../../core/values/type.js";
import { ByteSink } from "../writing/byte-sink.js";
import type { OutputColumn, OutputDefinition, RowWriter, WriterFactory } from "../writing/row-writer.js";

/** A longer value is printed whole, but does not widen its column for the rows around it. */
const MAX_COLUMN_WIDTH = 60;
const MOST_ROWS_HELD = 1000;

function readableTime(time: Timestamp): string {
  return timestampToIso(time).replace("T", " ").slice(0, -1);
}

export const READABLE_STYLE: TextStyle = { ...CONSOLE_STYLE, timestamp: readableTime };

interface SavedTable {
  readonly begun: boolean;
  readonly widths: readonly number[];
}

export const tableWriter: WriterFactory = (output, labelled) => new TableWriter(output, labelled);

/** Aligned columns. They fit the first rows, and widen when later ones need it. */
class TableWriter implements RowWriter {
  private readonly columns: readonly OutputColumn[];
  private readonly timeless: true | undefined;
  private readonly label: string;
  private readonly sink = new ByteSink();
  private readonly widths: number[] = [];
  private readonly titles: readonly string[];
  private begun = false;
  private readonly rows: string[][] = [];
  private row: string[] = [];

  constructor({ name, columns, timeless }: OutputDefinition, labelled: boolean) {
    this.timeless = timeless;
    this.columns = timeless
      ? columns
      : [{ name: "time (UTC)", type: { kind: "TIMESTAMP", nullable: false } }, ...columns];
    this.label = labelled ? `${printableLine(name)}  ` : "";
    this.titles = this.columns.map((column) => printableLine(column.name));
  }

  begin(time: number): void {
    this.row = [];
    if (!this.timeless) this.add(time);
  }

  add(value: Value): void {
    const { type } = this.columns[this.row.length] as OutputColumn;
    this.row.push(printableLine(valueToText(value, type, READABLE_STYLE)));
  }

  end(): void {
    if (this.rows.push(this.row) >= MOST_ROWS_HELD) this.lay();
  }

  take(last: boolean): Buffer {
    if (this.rows.length > 0 || last) this.lay();
    return this.sink.take();
  }

  header(): Buffer {
    const rule = this.widths.map((width) => "─".repeat(width));
    return Buffer.from(this.line(this.titles) + this.line(rule));
  }

  /** The columns will have other widths, so they get their header again. */
  recognise(head: Buffer): SavedTable | undefined {
    return head.toString().startsWith(this.label + this.titles[0]) ? this.save() : undefined;
  }

  save(): SavedTable {
    return { begun: this.begun, widths: [...this.widths] };
  }

  restore({ begun, widths }: SavedTable): void {
    this.begun = begun;
    this.widths.push(...widths);
  }

  private lay(): void {
    const rows = this.rows.splice(0);
    for (const row of [this.titles, ...rows]) {
      row.forEach((cell, i) => {
        this.widths[i] = Math.min(Math.max(this.widths[i] ?? 0, displayWidth(cell)), MAX_COLUMN_WIDTH);
      });
    }
    if (!this.begun) this.sink.text(this.header().toString());
    this.begun = true;
    for (const row of rows) this.sink.text(this.line(row));
  }

  private line(row: readonly string[]): string {
    const cells = row.map((cell, i) => {
      const padding = " ".repeat(Math.max(0, (this.widths[i] as number) - displayWidth(cell)));
      if (isNumeric((this.columns[i] as OutputColumn).type)) return padding + cell;
      return i === row.length - 1 ? cell : cell + padding;
    });
    return `${this.label}${cells.join("  ")}\n`;
  }
}
