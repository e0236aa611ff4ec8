import type { Top } from "../../runtime/operators/analytic/shape.js";
import { conjunctsOf, constantsOf } from "../ir/expr.js";
import { readersIn } from "../ir/graph.js";
import type { Column, Expr, Plan, PlanNode } from "../ir/plan.js";

const RANKS: readonly string[] = ["row_number", "rank", "dense_rank"];
const REVERSED: Readonly<Record<string, string>> = { "=": "=", ">": "<", ">=": "<=" };

/** Where a filter wants only the first few rows of each partition, the step that numbers them keeps only those. */
export function keepTopRows(plan: Plan): Plan {
  const readers = readersIn(plan);
  function rewrite(node: PlanNode): PlanNode {
    const [reader, other] = readers.get(node.id) ?? [];
    if (node.kind !== "analytic" || node.mode === "stream" || reader?.node.kind !== "filter" || other) return node;
    if (node.aggregates.length > 0 || !node.calls.every(({ name }) => RANKS.includes(name))) return node;
    const conditions = conjunctsOf(reader.node.condition);
    const tops = node.calls.flatMap(({ name, column }) =>
      conditions.flatMap((condition) => {
        const most = greatestOf(column, condition);
        return most === undefined ? [] : [{ by: name as Top["by"], count: Math.max(1, most) }];
      }),
    );
    const [top] = tops.sort((a, b) => a.count - b.count);
    return top === undefined ? node : { ...node, top };
  }
  return { ...plan, nodes: plan.nodes.map(rewrite) };
}

/** The greatest value of the column for which the condition can hold. */
function greatestOf({ id }: Column, condition: Expr): number | undefined {
  if (condition.kind !== "call") return undefined;
  const isColumn = (expr: Expr | undefined): boolean => expr?.kind === "column" && expr.id === id;
  const isReversed = isColumn(condition.args[1]);
  const name = isReversed ? REVERSED[condition.name] : condition.name;
  const [subject, ...others] = isReversed ? condition.args.toReversed() : condition.args;
  const values = constantsOf(others);
  if (!isColumn(subject) || !values.every((value) => typeof value === "number")) return undefined;
  const most = Math.max(...values);
  if (name === "<") return most - 1;
  return name === "<=" || name === "=" || name === "IN" || name === "BETWEEN" ? most : undefined;
}
