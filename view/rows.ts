import type { OutputReport } from "../runtime/engine/metrics/report.js";
import { breakable, holdsSelection, html, keyedChildren, type Part, scroller, setText } from "./dom.js";
import { formatCount, formatTime } from "./format.js";

/** A browser cannot lay out thousands of columns every second. */
const MOST_COLUMNS = 100;

type Row = OutputReport["latest"][number];

export function latestRows(output: OutputReport): Part<OutputReport> {
  const columns = output.columns.slice(0, MOST_COLUMNS);
  const headings = columns.map(({ name, type, numeric }) =>
    html("th", { class: numeric ? "number" : "", title: `${name} ${type}` }, html("span", {}, ...breakable(name))),
  );
  const rowElement = ({ time, cells }: Row): HTMLElement => {
    const values = columns.map(({ numeric }, place) => {
      const cell = cells[place] ?? null;
      return html("td", numeric ? "number" : "", cell ?? html("i", {}, "null"));
    });
    return html("tr", {}, html("td", "time", formatTime(time)), ...values);
  };
  const body = html("tbody");
  const head = html("thead", {}, html("tr", {}, html("th", "time", "time (UTC)"), ...headings));
  const note = html("span", "note");
  const empty = html("p", "empty", "No rows yet.");
  const omission = `the first ${MOST_COLUMNS} of ${formatCount(output.columns.length)} columns, `;
  let total = 0;
  const showRows = keyedChildren(body, (_: Row, age) => total - age, rowElement);
  return {
    element: html(
      "div",
      "rows",
      html("header", {}, html("h3", {}, "Latest rows"), note),
      scroller("Latest rows", html("table", {}, head, body)),
      empty,
    ),
    update({ rows, latest }: OutputReport): void {
      const isHeld = holdsSelection(body);
      const order = isHeld ? "held still while text is selected" : "newest first";
      setText(note, (columns.length < output.columns.length ? omission : "") + order);
      empty.hidden = rows > 0;
      total = rows;
      if (!isHeld) showRows(latest);
    },
  };
}
