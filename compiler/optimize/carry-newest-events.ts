import { NEWEST_EVENT } from "../../runtime/operators/windows/window-shape.js";
import { columnRef, constant, ROW_TIME } from "../ir/expr.js";
import { inputsOf, isPairing, isUpdating, mapProjectedInputs, projectionsOf, waitsForEnd } from "../ir/node.js";
import type { AggregateNode, Column, Expr, NewestEvent, Plan, PlanNode, ProjectedInput } from "../ir/plan.js";
import { COALESCE } from "../library/coalesce.js";
import { nullable } from "../types/type.js";

const TYPE = nullable("TIMESTAMP");

/**
 * A rolling row is stamped with the start of its bucket, and so counts events that are later than its stamp. A join
 * that went by the stamp would pair an event with a count of what came after it. So each rolling window also finds the
 * newest event of the row's bucket, and the steps after it carry that as a column, which is pruned if nothing joins them.
 * `isPublished`: other flows may read the output.
 */
export function carryNewestEvents(plan: Plan, isPublished: boolean): Plan {
  const carried = new Map<number, NewestEvent>();
  // Negative ids are for the columns that rewrites add, and `carryEventProperties` has taken some.
  let lastId = plan.nodes.flatMap(projectionsOf).reduce((least, { column }) => Math.min(least, column.id), 0);

  function create({ id }: PlanNode, lead: number | null): Column {
    const column = { id: --lastId, name: NEWEST_EVENT, type: TYPE };
    carried.set(id, { column, lead });
    return column;
  }

  function taking<Side extends { readonly input: number }>(side: Side): Side {
    const newestEvent = carried.get(side.input);
    return newestEvent === undefined ? side : { ...side, newestEvent };
  }

  function finding(node: AggregateNode, step: number): AggregateNode {
    const before = carried.get(node.input);
    const argument: Expr =
      before === undefined
        ? ROW_TIME
        : { kind: "call", name: COALESCE.name, args: [columnRef(before.column), ROW_TIME], type: ROW_TIME.type };
    // In a bucket of one millisecond, every event has the row's own time.
    if (step === 1 && before === undefined) return node;
    const column = create(node, before?.lead === null ? null : step - 1 + (before?.lead ?? 0));
    return { ...node, aggregates: [...node.aggregates, { column, name: "max", argument, ownBucket: true }] };
  }

  function passingOn(node: PlanNode): PlanNode {
    const inputs = isPairing(node) ? [node.left.input] : inputsOf(node);
    const leads = inputs.flatMap((input) => (carried.has(input) ? [carried.get(input)?.lead ?? null] : []));
    if (leads.length === 0) return node;
    const column = create(node, leads.includes(null) ? null : Math.max(...(leads as number[])));
    function extended<Side extends ProjectedInput>(side: Side): Side {
      const before = carried.get(side.input);
      const expr = before === undefined ? constant(null, TYPE) : columnRef(before.column);
      return { ...side, projections: [...side.projections, { column, expr }] };
    }
    if (node.kind === "project") return extended(node);
    return isPairing(node) ? { ...node, left: extended(node.left) } : mapProjectedInputs(node, extended);
  }

  function rewrite(node: PlanNode): PlanNode {
    switch (node.kind) {
      case "scan": {
        if (node.format.name !== "rows") return node;
        const column = create(node, null);
        return { ...node, columns: [...node.columns, column], reads: [...node.reads, column.id] };
      }
      case "aggregate":
        return node.window.kind === "rolling" ? finding(node, node.window.step) : node;
      case "filter": {
        const same = carried.get(node.input);
        if (same !== undefined) carried.set(node.id, same);
        return node;
      }
      case "join":
        return { ...node, left: taking(node.left), right: taking(node.right) };
      case "output":
        return isPublished ? taking(node) : node;
      case "values":
      case "retime":
      case "group":
      case "match":
      case "updatingGroup":
      case "retain":
      case "gate":
      case "changelog":
        return node;
      case "analytic":
        return waitsForEnd(node) || isUpdating(node) ? node : passingOn(node);
      case "hashJoin":
      case "project":
      case "lookup":
      case "unnest":
      case "union":
      case "overWindow":
      case "rank":
      case "limit":
        return passingOn(node);
    }
  }

  return { ...plan, nodes: plan.nodes.map(rewrite) };
}
