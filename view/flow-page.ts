import type { Report } from "../runtime/engine/metrics/report.js";
import { DATA_ERROR_KINDS, dataErrorPanel } from "./data-errors.js";
import { html, type Part, panel, scroller } from "./dom.js";
import { eventTimePanel } from "./event-time.js";
import { figures } from "./figures.js";
import { messagePanel } from "./messages.js";
import { outputPanel } from "./outputs.js";
import { planPanel } from "./plan.js";
import { colouredSql } from "./sql.js";

export function flowPage(first: Report): Part<Report> {
  const [headline, plan, outputs, time] = [figures(), planPanel(first), outputPanel(first), eventTimePanel()];
  const messages = messagePanel();
  const dataErrors = DATA_ERROR_KINDS.map(dataErrorPanel);
  const query = panel("query", "Query", [], scroller("Query", html("pre", {}, colouredSql(first.script))));
  return {
    element: html(
      "div",
      "flow",
      headline.element,
      html("div", "definition", query, plan.element),
      outputs.element,
      time.element,
      messages.element,
      html("div", "data-errors", ...dataErrors.map(({ element }) => element)),
    ),
    update(report: Report): void {
      for (const part of [headline, plan, outputs, time, messages, ...dataErrors]) part.update(report);
    },
  };
}
