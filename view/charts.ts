import type { ColumnChart, OutputReport } from "../runtime/monitor/report.js";
import { columnChart, legendEntry, linesOf, type Plotted } from "./column-chart.js";
import { html, keyedChildren, type Part, setText } from "./dom.js";
import { formatCount, formatDuration } from "./format.js";

function legendOf(column: ColumnChart | undefined): (readonly [label: string, hue: string])[] {
  if (column === undefined) return [];
  const lines = linesOf(column).flatMap(({ label, hue }) => (hue === undefined ? [] : [[label, hue] as const]));
  return column.groups.length > 0 ? lines : [...lines, ["min to max", "band"]];
}

/** A chart for each numeric column, since their scales differ, under one legend. */
export function charts({ columns, chart }: OutputReport): Part<OutputReport> {
  const legend = html("div", "legend");
  const grid = html("div", "grid");
  const note = html("span", "note");
  const element = html("div", "charts", html("header", {}, legend, note), grid);
  const showCharts = keyedChildren(grid, (_: Plotted, place) => place, columnChart);
  const numeric = columns.filter((column) => column.numeric).length;
  const omission =
    numeric > chart.columns.length ? `${chart.columns.length} of ${formatCount(numeric)} numeric columns, ` : "";
  let shownLegend = "";
  return {
    element,
    update({ chart: { times, spanMillis, columns } }: OutputReport): void {
      element.hidden = times.length === 0 || columns.length === 0;
      if (element.hidden) return;
      const entries = legendOf(columns[0]);
      if (JSON.stringify(entries) !== shownLegend)
        legend.replaceChildren(...entries.map((each) => legendEntry(...each)));
      shownLegend = JSON.stringify(entries);
      setText(note, `${omission}${spanMillis > 1 ? `means of ${formatDuration(spanMillis)}, ` : ""}times in UTC`);
      showCharts(columns.map((column) => ({ times, column })));
    },
  };
}
