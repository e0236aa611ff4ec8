import type { OutputReport } from "../runtime/engine/metrics/report.js";
import type { TableSnapshot } from "../runtime/formats/table/snapshot.js";
import { breakable, holdsSelection, html, keyedChildren, type Part, scroller, setText } from "./dom.js";
import { formatCount, formatTime, plural } from "./format.js";

/** A browser cannot lay out thousands of columns every second. */
const MOST_COLUMNS = 100;

type Cells = readonly (string | null)[];

/** A heading over a table. `update` leaves the rows as they are while text in them is selected. */
function rowPanel(
  title: string,
  all: OutputReport["columns"],
  ...firstHeadings: HTMLElement[]
): {
  readonly element: Element;
  readonly body: Element;
  cellsOf(cells: Cells): HTMLElement[];
  update(remark: string, isEmpty: boolean, showRows: () => void): void;
} {
  const columns = all.slice(0, MOST_COLUMNS);
  const headings = columns.map(({ name, type, numeric }) =>
    html("th", { class: numeric ? "number" : "", title: `${name} ${type}` }, html("span", {}, ...breakable(name))),
  );
  const body = html("tbody");
  const head = html("thead", {}, html("tr", {}, ...firstHeadings, ...headings));
  const note = html("span", "note");
  const empty = html("p", "empty", "No rows yet.");
  const omission = `the first ${MOST_COLUMNS} of ${formatCount(all.length)} columns, `;
  return {
    element: html(
      "div",
      "rows",
      html("header", {}, html("h3", {}, title), note),
      scroller(title, html("table", {}, head, body)),
      empty,
    ),
    body,
    cellsOf: (cells) =>
      columns.map(({ numeric }, place) => html("td", numeric ? "number" : "", cells[place] ?? html("i", {}, "null"))),
    update(remark, isEmpty, showRows): void {
      const isHeld = holdsSelection(body);
      setText(
        note,
        (columns.length < all.length ? omission : "") + (isHeld ? "held still while text is selected" : remark),
      );
      empty.hidden = !isEmpty;
      if (!isHeld) showRows();
    },
  };
}

export function latestRows({ columns }: OutputReport): Part<OutputReport> {
  const { element, body, cellsOf, update } = rowPanel("Latest rows", columns, html("th", "time", "time (UTC)"));
  let total = 0;
  const showRows = keyedChildren(
    body,
    (_: OutputReport["latest"][number], age) => total - age,
    ({ time, cells }) => html("tr", {}, html("td", "time", formatTime(time)), ...cellsOf(cells)),
  );
  return {
    element,
    update({ rows, latest }: OutputReport): void {
      total = rows;
      update("newest first", rows === 0, () => showRows(latest));
    },
  };
}

/** The table of EMIT CHANGES, or the keys of an alert that are firing. */
export function currentRows({ kind, columns }: TableSnapshot): Part<OutputReport> {
  const { element, body, cellsOf, update } = rowPanel(kind === "alert" ? "Firing now" : "Current table", columns);
  return {
    element,
    update({ current }: OutputReport): void {
      const { rows, rowCount } = current as TableSnapshot;
      const remark = (rows.length < rowCount ? `the first ${rows.length} of ` : "") + plural(rowCount, "row");
      update(remark, false, () => body.replaceChildren(...rows.map((cells) => html("tr", {}, ...cellsOf(cells)))));
    },
  };
}
