import type { Example, Summary } from "../runtime/engine/metrics/report.js";
import { holdsSelection, html, type Part, panel, scroller, setText } from "./dom.js";
import { formatClock, formatCount, formatTime } from "./format.js";

export const DATA_ERROR_KINDS = [
  { key: "late", title: "Late events", tone: "warn", none: "No event has come too late for its window." },
  { key: "rejected", title: "Rejected events", tone: "bad", none: "No event has been rejected." },
  { key: "badValues", title: "Bad values", tone: "warn", none: "No kept row has had a bad value." },
] as const;

export type DataErrorKind = (typeof DATA_ERROR_KINDS)[number];

function exampleItem({ at, place, reason, hint, event }: Example): HTMLElement {
  const time = html("span", { title: `${formatTime(at)} UTC` }, formatClock(at));
  return html(
    "li",
    {},
    html("p", "where", html("span", "place", place), time),
    html("p", "reason", reason),
    ...(event ? [html("code", {}, event)] : []),
    html("p", "hint", hint),
  );
}

export function dataErrorPanel({ key, title, none }: DataErrorKind): Part<Summary> {
  const note = html("span", "note");
  const list = html("ol", "examples");
  const box = scroller(title, list);
  const empty = html("p", "empty", none);
  let shown = "";
  return {
    element: panel({ id: key }, title, [note], box, empty),
    update({ [key]: { count, examples } }: Summary): void {
      setText(note, count > examples.length ? `the latest ${examples.length} of ${formatCount(count)}` : "");
      empty.hidden = examples.length > 0;
      box.hidden = !empty.hidden;
      // One event can give several examples, so the count does not tell which are new.
      const contents = JSON.stringify(examples);
      if (contents === shown || holdsSelection(list)) return;
      shown = contents;
      list.replaceChildren(...examples.map(exampleItem));
    },
  };
}
