import type { Settings } from "../../runtime/settings.js";
import type { JoinSide, PrintedQuery, Relation } from "../check/relation.js";
import type { Expr, JoinInput, Plan, PlanNode } from "./plan.js";

type Unnumbered<Node> = Node extends PlanNode ? Omit<Node, "id"> : never;

/** The plan as the queries were written. A stream that several of them read is one node. */
export function buildPlan(printed: readonly PrintedQuery[], settings: Settings): Plan {
  const nodes: PlanNode[] = [];
  const built = new Map<Relation, number>();

  function add(node: Unnumbered<PlanNode>): number {
    return nodes.push({ id: nodes.length + 1, ...node });
  }

  function filtered(input: number, condition: Expr | null): number {
    return condition === null ? input : add({ kind: "filter", input, condition });
  }

  function nodeOf(relation: Relation): number {
    const id = built.get(relation) ?? build(relation);
    built.set(relation, id);
    return id;
  }

  function build(relation: Relation): number {
    if (relation.kind === "source") {
      const { name: stream, source, format, columns, timeColumn } = relation;
      return add({ kind: "scan", stream, source, format, columns, reads: columns.map(({ id }) => id), timeColumn });
    }
    if (relation.kind === "join") {
      const side = ({ from, ...rest }: JoinSide): JoinInput => ({ input: nodeOf(from), ...rest });
      const { left, right, range, slack, condition } = relation;
      return filtered(add({ kind: "join", left: side(left), right: side(right), range, slack }), condition);
    }
    const rows = filtered(nodeOf(relation.from), relation.where);
    const input =
      relation.aggregation === null ? rows : add({ kind: "aggregate", input: rows, ...relation.aggregation });
    return filtered(add({ kind: "project", input, projections: relation.projections }), relation.having);
  }

  for (const { name, query, route } of printed) {
    add({ kind: "output", input: nodeOf(query), name, columns: query.columns, ...route });
  }
  return { nodes, settings };
}
