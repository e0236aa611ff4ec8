import type { Type, Value } from "../../runtime/core/values/type.js";
import { printExpr } from "../explain/print-expr.js";
import { columnRef, constant, transform } from "../ir/expr.js";
import { originsIn } from "../ir/graph.js";
import { inputsOf, mapCondition, mapExpressions, mapProjectedInputs } from "../ir/node.js";
import { kindOf } from "../ir/node-kinds.js";
import type { Expr, PairingNode, Plan, PlanNode, Projection } from "../ir/plan.js";
import { COALESCE } from "../library/coalesce.js";
import { implementationOf, valueWithoutEvent } from "../library/index.js";
import { withNullability } from "../types/type.js";

/** The port of a column that every input of a step supplies. */
const ALL = "all";

/**
 * After a step that makes rows there is no event to ask for its host, priority or attributes, so the step carries
 * them as columns. A join's rows have those of their left event, or else the right's. A window's rows have none.
 */
export function carryEventProperties(plan: Plan): Plan {
  const origins = originsIn(plan);
  /** The nodes whose rows have been given a new time since their origin. */
  const retimed = new Set<number>();
  for (const node of plan.nodes) {
    const isPassed = kindOf(node).rows === "passed" && retimed.has(inputsOf(node)[0] as number);
    if (isPassed || node.kind === "retime") retimed.add(node.id);
  }
  /** By the step's id and port, and then by the property. */
  const carried = new Map<string, Map<string, Projection>>();
  // The checker's columns have positive ids, so negative ids are free.
  let lastId = 0;

  function carry(step: PlanNode, port: number | typeof ALL, expr: Expr, type: Type = expr.type): Expr {
    const name = printExpr(expr);
    const own = carried.get(`${step.id} ${port}`) ?? new Map<string, Projection>();
    const projection = own.get(name) ?? { column: { id: --lastId, name, type }, expr };
    carried.set(`${step.id} ${port}`, own.set(name, projection));
    return columnRef(projection.column);
  }

  function ofPair(join: PairingNode, expr: Expr, absent: Value): Expr {
    const hasLeft = join.type !== "right" && join.type !== "full";
    if (hasLeft && (!expr.type.nullable || join.kind === "hashJoin")) return carry(join, 0, expr);
    const sides = [0, 1].map((port) => carry(join, port, expr, withNullability(expr.type, true)));
    const args = absent === null ? sides : [...sides, constant(absent, expr.type)];
    return { kind: "call", name: COALESCE.name, args, type: expr.type };
  }

  function resolve(expr: Expr, input: number): Expr {
    const origin = origins.get(input) as PlanNode;
    const absent = valueWithoutEvent(expr);
    // Rows that are still the events have their times, which may have nanoseconds.
    const isTime =
      expr.kind === "call" && expr.args.length === 0 && implementationOf(expr).readsTime && !retimed.has(input);
    switch (kindOf(origin).rows) {
      case "read":
      case "passed":
        return expr;
      case "replayed":
        return absent !== undefined || isTime ? carry(origin, ALL, expr) : expr;
      case "paired":
        return absent === undefined ? expr : ofPair(origin as PairingNode, expr, absent);
      case "summarised":
        return absent === undefined ? expr : constant(absent, expr.type);
    }
  }

  function withCarried(node: PlanNode): PlanNode {
    return mapProjectedInputs(node, (side, port) => {
      const more = [port, ALL].flatMap((key) => [...(carried.get(`${node.id} ${key}`)?.values() ?? [])]);
      return { ...side, projections: [...side.projections, ...more] };
    });
  }

  const resolveAll = (expr: Expr, input: number): Expr => transform(expr, (part) => resolve(part, input));
  // Last first, so that what a step must carry is known before its own inputs are asked for it.
  const nodes = plan.nodes
    .toReversed()
    .map((node) => mapExpressions(withCarried(mapCondition(node, resolveAll)), resolveAll));
  return { ...plan, nodes: nodes.reverse() };
}
