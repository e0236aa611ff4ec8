import { shorten } from "../../core/printable.js";
import { valueToText } from "../../core/values/to-text.js";
import { formatType, isNumeric, type Value } from "../../core/values/type.js";
import { READABLE_STYLE } from "../../formats/table/writer.js";
import type { Collector, OutputDefinition } from "../../formats/writing/row-writer.js";
import { ChartBuffer, type ChartShape } from "./chart.js";
import type { Delivery, OutputReport } from "./report.js";

const ROWS_KEPT = 50;
const LONGEST_CELL = 200;

/** Sees every row of one query, and keeps the latest and a chart. */
export class RowTap implements Collector {
  count = 0;
  /** The time of the row being written, and the greatest since `takeNewest`. */
  private time = 0;
  private newest = Number.NEGATIVE_INFINITY;
  /** A ring, whose arrays are used again. */
  private readonly rows = Array.from({ length: ROWS_KEPT }, () => ({ time: 0, values: [] as Value[] }));
  private values: Value[] = [];
  private place = 0;
  private readonly chart: ChartBuffer;

  constructor(
    private readonly output: OutputDefinition,
    shape: ChartShape,
  ) {
    this.chart = new ChartBuffer(output.columns, shape);
  }

  get name(): string {
    return this.output.name;
  }

  /** Undefined if there has been no row since the last call. */
  takeNewest(): number | undefined {
    const { newest } = this;
    this.newest = Number.NEGATIVE_INFINITY;
    return Number.isFinite(newest) ? newest : undefined;
  }

  begin(time: number): void {
    const row = this.rowAt(this.count);
    this.time = row.time = time;
    this.values = row.values;
    this.place = 0;
  }

  add(value: Value): void {
    this.values[this.place++] = value;
  }

  end(): void {
    this.count++;
    if (this.time > this.newest) this.newest = this.time;
    this.chart.add(this.time, this.values);
  }

  report(now: number): Omit<OutputReport, keyof Delivery> {
    const { name, columns } = this.output;
    const latest = Array.from({ length: Math.min(this.count, ROWS_KEPT) }, (_, age) => {
      const { time, values } = this.rowAt(this.count - 1 - age);
      const cells = columns.map(({ type }, place) => {
        const value = values[place] as Value;
        return value === null ? null : shorten(valueToText(value, type, READABLE_STYLE), LONGEST_CELL);
      });
      return { time, cells };
    });
    return {
      name,
      rows: this.count,
      columns: columns.map(({ name, type }) => ({ name, type: formatType(type), numeric: isNumeric(type) })),
      latest,
      current: this.output.snapshot?.(),
      chart: this.chart.report(now),
    };
  }

  private rowAt(number: number): { time: number; values: Value[] } {
    return this.rows[number % ROWS_KEPT] as { time: number; values: Value[] };
  }
}
