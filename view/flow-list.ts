import type { FlowList, ListedFlow } from "../runtime/engine/metrics/report.js";
import { html, keyedChildren, type Part, scroller, setText } from "./dom.js";
import { formatCount, formatDuration, formatMoment, NOTHING, SECOND } from "./format.js";
import { type Health, healthBadge } from "./health.js";
import { rate } from "./rate.js";
import { colouredSql } from "./sql.js";

const FIGURES = ["Events per second", "Lag", "Undelivered", "Late", "Rejected", "Restarts", "Watchers"] as const;

function healthOf({ trouble, summary, failedAt }: ListedFlow): Health {
  if (failedAt !== null) return ["bad", `Failed at ${formatMoment(failedAt - (failedAt % SECOND))}: ${trouble}`];
  const warnings = summary?.warnings ?? [];
  if (trouble !== null) return ["bad", [trouble, ...warnings].join("\n")];
  return warnings.length > 0 ? ["warn", warnings.join("\n")] : ["good", "Healthy"];
}

/** On a narrow screen there are no headings, and each cell shows its own label. */
function figureCell(label: (typeof FIGURES)[number]): HTMLElement {
  return html("td", { class: "number", "data-label": label });
}

function showCount(cell: Element, count: number | undefined, tone: string): void {
  setText(cell, count === undefined ? NOTHING : formatCount(count));
  cell.className = count ? `number ${tone}` : "number";
}

function flowRow({ id }: ListedFlow): Part<ListedFlow> {
  const name = html("span", "name");
  const firing = html("div", "bad");
  const query = html("div");
  const health = healthBadge();
  const events = rate("eventsPerSecond");
  const speed = figureCell("Events per second");
  const lag = figureCell("Lag");
  const undelivered = figureCell("Undelivered");
  const late = figureCell("Late");
  const rejected = figureCell("Rejected");
  const restarts = figureCell("Restarts");
  const watchers = figureCell("Watchers");
  speed.append(events.element);
  const link = html("a", { href: `flows/${id}/` }, `Flow ${id}`, name);
  const texts = [
    html("th", { scope: "row" }, link, firing),
    html("td", "text", query),
    html("td", "state", health.element),
  ];
  let shownQuery = "";
  return {
    element: html("tr", {}, ...texts, speed, lag, undelivered, late, rejected, restarts, watchers),
    update(flow: ListedFlow): void {
      const { summary } = flow;
      const lagMillis = summary?.lagMillis ?? null;
      setText(name, flow.name ?? "");
      setText(firing, flow.firing > 0 ? `${formatCount(flow.firing)} firing` : "");
      if (shownQuery !== flow.query) query.replaceChildren(colouredSql(flow.query));
      shownQuery = flow.query;
      health.update(healthOf(flow));
      events.update(summary?.beats ?? []);
      setText(lag, lagMillis === null ? NOTHING : formatDuration(lagMillis));
      showCount(undelivered, summary?.undelivered, "");
      showCount(late, summary?.late.count, "warn");
      showCount(rejected, summary?.rejected.count, "bad");
      showCount(restarts, flow.restarts, "warn");
      showCount(watchers, flow.watchers, "");
    },
  };
}

export function flowList(): Part<FlowList> {
  const headings = [
    ...["Flow", "Query", "Health"].map((label) => html("th", {}, label)),
    ...FIGURES.map((label) => html("th", "number", label)),
  ];
  const body = html("tbody");
  const table = scroller("Flows", html("table", {}, html("thead", {}, html("tr", {}, ...headings)), body));
  const empty = html(
    "div",
    "empty",
    html("h2", {}, "No flows are running"),
    html(
      "p",
      {},
      "Connect with ",
      html("code", {}, "flumebase shell"),
      " and run a SELECT. Its flow will appear here.",
    ),
  );
  const showFlows = keyedChildren(body, ({ id }: ListedFlow) => id, flowRow);
  return {
    element: html("section", "flows", table, empty),
    update({ flows }: FlowList): void {
      table.hidden = flows.length === 0;
      empty.hidden = flows.length > 0;
      showFlows(flows);
    },
  };
}
