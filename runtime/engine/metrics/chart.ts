import { shorten } from "../../core/printable.js";
import { valueToText } from "../../core/values/to-text.js";
import { isNumeric, type Value } from "../../core/values/type.js";
import type { OutputColumn } from "../../formats/writing/row-writer.js";
import type { Chart, Points } from "./report.js";
import { withoutStrays } from "./stray-times.js";

const MOST_SPANS = 240;
const MOST_COLUMNS = 8;
const MOST_GROUPS = 8;
const LONGEST_LABEL = 200;
/** With these, a busy live flow shows about its last hour. */
const WIDEST_LIVE_SPAN = 15_000;
const ROUND_SPANS = [1, 10, 50, 250, 1000, 5000, 15_000, 60_000, 300_000, 900_000, 3_600_000, 21_600_000, 86_400_000];

// A span has these four numbers for each column: of all its rows, and then of each group's.
const [COUNT, SUM, MIN, MAX, FIGURES] = [0, 1, 2, 3, 4];

export interface ChartShape {
  /** The places of the columns that tell groups apart. */
  readonly keys: readonly number[];
  /** The `period` of the output's step. */
  readonly period?: number | undefined;
  isLive(): boolean;
}

/** Sums up the numeric columns of any number of rows in a few hundred spans of time. */
export class ChartBuffer {
  private readonly places: readonly number[];
  private readonly scales: readonly number[];
  private spans = new Map<number, Float64Array>();
  private width = 1;
  /** The keys of each group. Undefined if there are too many to draw. */
  private groups: Value[][] | undefined;

  constructor(
    private readonly columns: readonly OutputColumn[],
    private readonly shape: ChartShape,
  ) {
    const { keys } = shape;
    const numeric = columns.flatMap(({ type }, place) => (isNumeric(type) && !keys.includes(place) ? place : []));
    this.places = numeric.slice(0, MOST_COLUMNS);
    this.scales = columns.map(({ type }) => (type.kind === "PRECISE" ? 10 ** type.scale : 1));
    this.groups = keys.length > 0 ? [] : undefined;
  }

  add(time: number, values: readonly Value[]): void {
    const { places } = this;
    if (places.length === 0) return;
    const span = this.spanAt(time);
    const group = this.groupOf(values);
    for (let column = 0; column < places.length; column++) {
      const place = places[column] as number;
      const number = values[place] === null ? Number.NaN : Number(values[place]) / (this.scales[place] as number);
      if (!Number.isFinite(number)) continue;
      merge(span, this.offsetOf(0, column), 1, number, number, number);
      if (group > 0) merge(span, this.offsetOf(group, column), 1, number, number, number);
    }
    if (this.spans.size > MOST_SPANS) this.shrink();
  }

  report(now: number): Chart {
    const { keys: keyPlaces, period } = this.shape;
    const all = [...this.spans.keys()].sort((a, b) => a - b);
    const times = withoutStrays(all, Math.max(this.width, period ?? 0), now);
    const spans = times.map((time) => this.spans.get(time) as Float64Array);
    const points = (group: number, column: number, figure: number): Points =>
      spans.map((span) => {
        const at = this.offsetOf(group, column);
        const count = span[at + COUNT] as number;
        return count === 0 ? null : (span[at + figure] as number) / (figure === SUM ? count : 1);
      });
    const labelOf = (keys: readonly Value[]): string =>
      shorten(
        keyPlaces.map((place, at) => valueToText(keys[at] as Value, this.columnAt(place).type)).join(", "),
        LONGEST_LABEL,
      );
    return {
      times,
      strayTimes: all.filter((time) => !times.includes(time)),
      spanMillis: this.width,
      periodMillis: period ?? null,
      columns: this.places.map((place, column) => ({
        column: this.columnAt(place).name,
        mean: points(0, column, SUM),
        min: points(0, column, MIN),
        max: points(0, column, MAX),
        groups: (this.groups ?? []).map((keys, at) => ({ label: labelOf(keys), mean: points(at + 1, column, SUM) })),
      })),
    };
  }

  private columnAt(place: number): OutputColumn {
    return this.columns[place] as OutputColumn;
  }

  private offsetOf(group: number, column: number): number {
    return (group * this.places.length + column) * FIGURES;
  }

  private spanAt(time: number): Float64Array {
    const start = Math.floor(time / this.width) * this.width;
    let span = this.spans.get(start);
    if (span === undefined) {
      span = new Float64Array(this.offsetOf(this.groups === undefined ? 1 : 1 + MOST_GROUPS, 0));
      this.spans.set(start, span);
    }
    return span;
  }

  /** From 1; 0 if groups are not kept apart. */
  private groupOf(values: readonly Value[]): number {
    const { groups } = this;
    const { keys } = this.shape;
    if (groups === undefined) return 0;
    const found = groups.findIndex((group) => keys.every((place, at) => isSame(values[place], group[at])));
    if (found >= 0) return found + 1;
    if (groups.length < MOST_GROUPS) return groups.push(keys.map((place) => values[place] as Value));
    this.groups = undefined;
    return 0;
  }

  private shrink(): void {
    while (this.spans.size > MOST_SPANS) {
      if (this.shape.isLive() && this.width >= WIDEST_LIVE_SPAN) this.spans.delete(Math.min(...this.spans.keys()));
      else this.widen();
    }
  }

  private widen(): void {
    const earlier = this.spans;
    this.spans = new Map();
    this.width = ROUND_SPANS.find((width) => width > this.width) ?? 2 * this.width;
    for (const [time, old] of earlier) {
      const span = this.spanAt(time);
      for (let at = 0; at < span.length; at += FIGURES) {
        const [count = 0, sum = 0, min = 0, max = 0] = old.subarray(at, at + FIGURES);
        if (count > 0) merge(span, at, count, sum, min, max);
      }
    }
  }
}

function isSame(a: Value | undefined, b: Value | undefined): boolean {
  if (!Array.isArray(a) || !Array.isArray(b)) return a === b || Object.is(a, b);
  return a.length === b.length && a.every((item, at) => isSame(item, b[at]));
}

function merge(span: Float64Array, at: number, count: number, sum: number, min: number, max: number): void {
  const before = span[at + COUNT] as number;
  span[at + COUNT] = before + count;
  span[at + SUM] = (span[at + SUM] as number) + sum;
  if (before === 0 || min < (span[at + MIN] as number)) span[at + MIN] = min;
  if (before === 0 || max > (span[at + MAX] as number)) span[at + MAX] = max;
}
