import type { Report, StepReport } from "../runtime/engine/metrics/report.js";
import { html, keyedChildren, type Part, panel, scroller, setText, svg } from "./dom.js";
import { formatCount } from "./format.js";
import { layOut } from "./lanes.js";

const LANE_WIDTH = 24;
/** Beyond this, lanes close up. */
const WIDEST_GRAPH = 120;
const NODE_RADIUS = 10;
const BEND_HEIGHT = 26;

function stepItem({ id, kind, inputs, lines: [title = ""] }: StepReport): Part<StepReport> {
  const [, verb = "", rest = ""] = /^((?:left |right |full )?(?:look back|\S*))(.*)$/s.exec(title) ?? [];
  const details = html("p", "details");
  const text = html(
    "div",
    "text",
    html("p", "title", html("b", {}, verb), rest),
    details,
    html("p", "spoken", inputs.length === 0 ? "" : `from step ${inputs.join(" and ")}`),
  );
  const count = html("b", { class: "count", title: kind === "scan" ? "Events read" : "Rows passed on" });
  const holding = html("span", { class: "held", title: "Buckets, sessions or events that it holds now" });
  return {
    element: html("li", { class: `step ${kind}`, value: id }, text, html("div", "counts", count, holding)),
    update({ rows, held, lines }: StepReport): void {
      // A Flume master can change an output's sink while the flow runs.
      setText(details, lines.slice(1).join(" · "));
      setText(count, formatCount(rows));
      setText(holding, held === undefined ? "" : `${formatCount(held)} held`);
    },
  };
}

/** The edges and numbered nodes, which follow the list's items wherever their text puts them. */
function graphBeside(list: HTMLElement, steps: readonly StepReport[]): SVGElement {
  const { lanes, edges } = layOut(steps);
  const lastLane = Math.max(0, ...lanes.values());
  const laneWidth = Math.min(LANE_WIDTH, WIDEST_GRAPH / lastLane);
  const xOfLane = (lane: number): number => NODE_RADIUS + 1 + lane * laneWidth;
  const x = (id: number): number => xOfLane(lanes.get(id) ?? 0);
  const y = (id: number): number => {
    const { offsetTop, offsetHeight } = list.children[id - 1] as HTMLElement;
    return offsetTop + offsetHeight / 2;
  };
  const bend = (fromX: number, toX: number, top: number): string =>
    `C${fromX} ${top + BEND_HEIGHT / 2} ${toX} ${top + BEND_HEIGHT / 2} ${toX} ${top + BEND_HEIGHT}`;

  const graph = svg("svg", { class: "graph", "aria-hidden": "true" });
  const draw = (): void => {
    const paths = edges.map(({ from, to, via }) => {
      const [lane, top, bottom] = [xOfLane(via), y(from), y(to) - NODE_RADIUS - 4];
      const leave = lane === x(from) ? "" : bend(x(from), lane, top + 4);
      const arrive =
        lane === x(to) ? `V${bottom}` : `V${bottom - BEND_HEIGHT}${bend(lane, x(to), bottom - BEND_HEIGHT)}`;
      const arrowhead = "m-3 -1l3 4 3 -4";
      const d = `M${x(from)} ${top}v4${leave}${arrive}${arrowhead}`;
      return svg("path", { class: "edge", d, "data-edge": `${from}-${to}` });
    });
    const nodes = steps.map(({ id, kind }) =>
      svg(
        "g",
        { class: `node ${kind}`, transform: `translate(${x(id)} ${y(id)})` },
        svg("circle", { r: NODE_RADIUS }),
        svg("text", id > 99 ? "small" : "", String(id)),
      ),
    );
    graph.replaceChildren(...paths, ...nodes);
  };
  list.style.paddingLeft = `${xOfLane(lastLane) + 2 * NODE_RADIUS}px`;
  new ResizeObserver(draw).observe(list);
  return graph;
}

export function planPanel({ steps }: Report): Part<Report> {
  const list = html("ol");
  const showSteps = keyedChildren(list, ({ id }: StepReport) => id, stepItem);
  const inFull = html("label", "note", html("input", { type: "checkbox" }), "In full");
  const drawing = html("div", "drawing", graphBeside(list, steps), list);
  return {
    element: panel("plan", "Plan", [html("span", "note", "rows out of each step"), inFull], scroller("Plan", drawing)),
    update: (report) => showSteps(report.steps),
  };
}
