import type { Message, Report } from "../runtime/engine/metrics/report.js";
import { holdsSelection, html, type Part, panel, scroller } from "./dom.js";
import { formatClock, formatCount, formatMoment } from "./format.js";

function messageItem({ at, text, count }: Message): HTMLElement {
  return html(
    "li",
    {},
    html("span", { class: "note", title: formatMoment(at) }, formatClock(at)),
    html("p", /^(?:warning|error): /.test(text) ? "warn" : "", text),
    html("span", "note", count > 1 ? `${formatCount(count)} times` : ""),
  );
}

/** What the flow has lately said on standard error. */
export function messagePanel(): Part<Report> {
  const list = html("ol");
  const element = panel("messages", "Messages", [html("span", "note", "newest first")], scroller("Messages", list));
  let shown = "";
  return {
    element,
    update({ messages }: Report): void {
      element.hidden = messages.length === 0;
      const contents = JSON.stringify(messages);
      if (contents === shown || holdsSelection(list)) return;
      shown = contents;
      list.replaceChildren(...messages.map(messageItem));
    },
  };
}
