import type { ColumnChart, OutputReport } from "../runtime/engine/metrics/report.js";
import { columnChart, legendEntry, linesOf, type Plotted } from "./column-chart.js";
import { html, keyedChildren, type Part, setText } from "./dom.js";
import { formatCount, formatDuration, formatMoment, plural } from "./format.js";

function legendOf(column: ColumnChart | undefined): (readonly [label: string, hue: string])[] {
  if (column === undefined) return [];
  const lines = linesOf(column).flatMap(({ label, hue }) => (hue === undefined ? [] : [[label, hue] as const]));
  return column.groups.length > 0 ? lines : [...lines, ["min to max", "band"]];
}

function describeStrays([first, ...others]: readonly number[]): string {
  if (first === undefined) return "";
  const more = others.length > 0 ? ` and ${plural(others.length, "other time")}` : "";
  return `Not drawn, since they lie far from the rest: the rows of ${formatMoment(first)}${more}.`;
}

/** A chart for each numeric column, since their scales differ, under one legend. */
export function charts({ columns, chart }: OutputReport): Part<OutputReport> {
  const legend = html("div", "legend");
  const grid = html("div", "grid");
  const note = html("span", "note");
  const strays = html("p", "strays note");
  const element = html("div", "charts", html("header", {}, legend, note), grid, strays);
  const showCharts = keyedChildren(grid, (_: Plotted, place) => place, columnChart);
  const numeric = columns.filter((column) => column.numeric).length;
  const omission =
    numeric > chart.columns.length ? `${chart.columns.length} of ${formatCount(numeric)} numeric columns, ` : "";
  let shownLegend = "";
  return {
    element,
    update({ chart }: OutputReport): void {
      const { times, strayTimes, spanMillis, columns } = chart;
      element.hidden = times.length === 0 || columns.length === 0;
      if (element.hidden) return;
      const entries = legendOf(columns[0]);
      if (JSON.stringify(entries) !== shownLegend)
        legend.replaceChildren(...entries.map((each) => legendEntry(...each)));
      shownLegend = JSON.stringify(entries);
      setText(note, `${omission}${spanMillis > 1 ? `means of ${formatDuration(spanMillis)}, ` : ""}times in UTC`);
      showCharts(columns.map((column) => ({ axis: chart, column })));
      setText(strays, describeStrays(strayTimes));
    },
  };
}
