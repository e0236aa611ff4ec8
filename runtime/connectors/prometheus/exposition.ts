// Rows in Prometheus's text format.
import { millisOf, type Timestamp } from "../../core/values/timestamp.js";
import type { Type, Value } from "../../core/values/type.js";
import { labelValue, plainText } from "../common/delivery/labels.js";
import type { Layout } from "./layout.js";

type Values = readonly Value[];

export const DROPPED = "rtsql_sink_dropped_series";
/** Prometheus's tools take these endings for those of counters and histograms. */
const NO_GAUGE = /_(?:total|count|sum|bucket)$/;

export interface Exposition {
  readonly text: string;
  /** The series past the limit, and those whose labels another has. */
  readonly dropped: number;
}

/** A row is served whole or not at all. NULL is no sample. */
export function expose(query: string, layout: Layout, rows: Iterable<Values>, maxSeries: number): Exposition {
  const families = layout.metrics.map((metric) => ({ metric, lines: [] as string[] }));
  const seen = new Set<string>();
  let [served, dropped] = [0, 0];
  for (const values of layout.window === undefined ? rows : latestOf(rows, layout.window)) {
    const present = families.filter(({ metric }) => metric.column === undefined || values[metric.place] !== null);
    const labels = served + present.length > maxSeries ? undefined : labelsOf(layout, values);
    if (labels === undefined || seen.has(labels)) {
      dropped += present.length;
      continue;
    }
    if (present.length > 0) seen.add(labels);
    served += present.length;
    for (const { metric, lines } of present) {
      const sample = metric.column === undefined ? "1" : sampleOf(values[metric.place] ?? null, metric.type);
      lines.push(`${metric.name}${labels} ${sample}\n`);
    }
  }
  const texts = families.map(({ metric: { name, column }, lines }) => {
    const help = column === undefined ? `1 for each row of ${query}` : `The column ${column} of ${query}`;
    return heading(name, help) + lines.join("");
  });
  return { text: texts.join(""), dropped };
}

export function droppedFamily(counts: readonly (readonly [query: string, dropped: number])[]): string {
  const lines = counts.map(([query, dropped]) => `${DROPPED}{query=${quoted(query)}} ${dropped}\n`);
  return heading(DROPPED, "Series that a query has and that are not served") + lines.join("");
}

function heading(name: string, help: string): string {
  return `# HELP ${name} ${escaped(help)}\n# TYPE ${name} ${NO_GAUGE.test(name) ? "untyped" : "gauge"}\n`;
}

function latestOf(rows: Iterable<Values>, place: number): Values[] {
  let latest: Values[] = [];
  let latestTime = Number.NEGATIVE_INFINITY;
  for (const values of rows) {
    const time = values[place] === null ? Number.NEGATIVE_INFINITY : millisOf(values[place] as Timestamp);
    if (time > latestTime) [latest, latestTime] = [[], time];
    if (time === latestTime) latest.push(values);
  }
  return latest;
}

function labelsOf({ labels }: Layout, values: Values): string {
  const pairs = labels.map(({ name, place, type }) => `${name}=${quoted(labelValue(values[place] ?? null, type))}`);
  return pairs.length === 0 ? "" : `{${pairs.join()}}`;
}

function sampleOf(value: Value, type: Type): string {
  if (type.kind === "BOOLEAN") return value ? "1" : "0";
  if (type.kind === "TIMESTAMP") return String(millisOf(value as Timestamp) / 1000);
  return plainText(value, type)
    .replace(/^Infinity/, "+Inf")
    .replace("Infinity", "Inf");
}

function escaped(text: string): string {
  return text.replaceAll("\\", "\\\\").replaceAll("\n", "\\n");
}

function quoted(text: string): string {
  return `"${escaped(text).replaceAll('"', '\\"')}"`;
}
