import type { StepDefinition } from "../../runtime/api/steps.js";
import type { WindowShape } from "../../runtime/operators/windows/window-shape.js";
import { inputsOf, isUpdating, keepsState, projectionsOf, streamInputsOf, waitsForEnd } from "../ir/node.js";
import type { Plan, PlanNode } from "../ir/plan.js";
import { describeNode } from "./describe-node.js";

export function stepsOf({ nodes }: Plan): StepDefinition[] {
  const [keys, periods] = [groupKeys(nodes), periodsOf(nodes)];
  return nodes.map((node) => {
    const places = node.kind === "output" ? node.columns.flatMap(({ id }, place) => (keys.has(id) ? place : [])) : [];
    const { id, kind } = node;
    return {
      id,
      kind,
      inputs: inputsOf(node),
      lines: describeNode(node),
      remembers: keepsState(node) || undefined,
      keys: places.length > 0 ? places : undefined,
      period: kind === "output" ? periods.get(id) : undefined,
    };
  });
}

const LONGEST_MONTH_MILLIS = 31 * 86_400_000;

/** For the nodes whose rows come at a window's pace: how far apart two can be with no empty window between them. */
function periodsOf(nodes: readonly PlanNode[]): Map<number, number | undefined> {
  const periods = new Map<number, number | undefined>();
  for (const node of nodes) {
    const before = streamInputsOf(node).map((input) => periods.get(input));
    if (waitsForEnd(node) || isUpdating(node) || node.kind === "retime") continue;
    if (node.kind === "aggregate") periods.set(node.id, periodOf(node.window));
    else if (before.length > 0 && before.every((each) => each !== undefined)) periods.set(node.id, Math.max(...before));
  }
  return periods;
}

function periodOf(window: WindowShape): number | undefined {
  if (window.kind === "session") return undefined;
  if (window.kind === "hop")
    return window.calendar?.unit === "month" ? window.calendar.every * LONGEST_MONTH_MILLIS : window.every;
  return window.continuous ? window.step : Math.max(window.step, window.preceding + window.following);
}

/** The columns that are a GROUP BY key, or a plain copy of one. */
function groupKeys(nodes: readonly PlanNode[]): Set<number> {
  const keys = new Set<number>();
  for (const node of nodes) {
    for (const { column, expr } of node.kind === "aggregate" ? node.keys : []) {
      // A key that implies the window differs in every window, and so tells no series from another.
      if (node.kind !== "aggregate" || node.spelling !== "key" || !/^(?:TIMESTAMP|DATE)$/.test(expr.type.kind))
        keys.add(column.id);
    }
    for (const { column, expr } of projectionsOf(node)) {
      if (expr.kind === "column" && keys.has(expr.id)) keys.add(column.id);
    }
  }
  return keys;
}
