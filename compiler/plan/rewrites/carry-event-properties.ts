import { implementationOf } from "../../library/index.js";
import { EITHER } from "../../library/operators.js";
import { columnRef, constant, transform } from "../expr.js";
import { mapExpressions, originsIn } from "../graph.js";
import type { Expr, Plan, PlanNode, Projection } from "../plan.js";
import { printExpr } from "../print-expr.js";

/**
 * After a stateful step there is no event to ask for its host, priority or attributes. A join's rows have those of
 * their left event, or else the right's attributes, so the join carries them as columns. A window's rows have none.
 */
export function carryEventProperties(plan: Plan): Plan {
  const origins = originsIn(plan);
  /** By the join's id and side, and then by the property. */
  const carried = new Map<string, Map<string, Projection>>();
  // These are the only columns that the checker does not make, so negative ids are free.
  let lastId = 0;

  function carry(join: number, side: "left" | "right", expr: Expr): Expr {
    const name = printExpr(expr);
    const own = carried.get(`${join} ${side}`) ?? new Map<string, Projection>();
    const projection = own.get(name) ?? { column: { id: --lastId, name, type: expr.type }, expr };
    carried.set(`${join} ${side}`, own.set(name, projection));
    return columnRef(projection.column);
  }

  function resolve(expr: Expr, origin: PlanNode): Expr {
    const absent =
      expr.kind === "attribute" ? null : expr.kind === "call" ? implementationOf(expr).withoutEvent : undefined;
    if (absent === undefined || origin.kind === "scan") return expr;
    if (origin.kind !== "join") return constant(absent, expr.type);
    const left = carry(origin.id, "left", expr);
    return expr.kind === "attribute"
      ? { kind: "call", name: EITHER, args: [left, carry(origin.id, "right", expr)], type: expr.type }
      : left;
  }

  function withCarried(node: PlanNode): PlanNode {
    if (node.kind !== "join") return node;
    const [left, right] = (["left", "right"] as const).map((side) => ({
      ...node[side],
      projections: [...node[side].projections, ...(carried.get(`${node.id} ${side}`)?.values() ?? [])],
    }));
    return { ...node, left: left ?? node.left, right: right ?? node.right };
  }

  // Last first, so that what a join must carry is known before its own inputs are asked for it.
  const nodes = plan.nodes
    .toReversed()
    .map((node) =>
      mapExpressions(withCarried(node), (expr, input) =>
        transform(expr, (part) => resolve(part, origins.get(input) as PlanNode)),
      ),
    );
  return { ...plan, nodes: nodes.reverse() };
}
