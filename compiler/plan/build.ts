import type { SourceSpecOf } from "../../runtime/connectors/source-spec.js";
import type { Settings } from "../../runtime/core/settings.js";
import type { PrintedQuery, Relation, RelationInput } from "../check/relation.js";
import { placed, placeOf } from "../ir/place.js";
import type { Expr, Plan, PlanNode } from "../ir/plan.js";
import { fingerprintOf } from "./fingerprint.js";

type Unnumbered<Node> = Node extends PlanNode ? Omit<Node, "id"> : never;

/** For a flow of a server: the spool from which a stream comes, in place of its own source or query. */
export type Sources = ReadonlyMap<Relation, SourceSpecOf<"spool">>;

/** The plan as the queries were written. A stream that several of them read is one node. */
export function buildPlan(printed: readonly PrintedQuery[], settings: Settings, sources?: Sources): Plan {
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

  function wired<Part extends RelationInput>({ from, ...rest }: Part): Omit<Part, "from"> & { input: number } {
    return { input: nodeOf(from), ...rest };
  }

  function build(relation: Relation): number {
    const spool = sources?.get(relation);
    if (spool !== undefined && relation.kind !== "source") {
      const { columns } = relation;
      const scan = { stream: spool.label, source: spool, format: { name: "rows" }, properties: [], columns } as const;
      return add({ kind: "scan", ...scan, reads: columns.map(({ id }) => id), timeColumn: null });
    }
    switch (relation.kind) {
      case "source": {
        const { name: stream, format, declaration } = relation;
        const { undeclared, ...time } = declaration.table ? { timeColumn: null, undeclared: undefined } : relation.time;
        const columns = undeclared === undefined ? relation.columns : [...relation.columns, undeclared];
        const source = spool ?? relation.source;
        const properties = declaration.properties.map(({ key, value }) => [key.value, value.value] as const);
        const reads = columns.map(({ id }) => id);
        const scan = { kind: "scan", stream, source, format, properties, columns, reads, ...time } as const;
        return add(declaration.table ? { ...scan, table: true } : scan);
      }
      case "join": {
        const { type, window, condition } = relation;
        const inner = type === "inner";
        const pairing = {
          left: wired(relation.left),
          right: wired(relation.right),
          type,
          condition: inner ? null : condition,
        };
        const step: Unnumbered<PlanNode> =
          window === null ? { kind: "lookup", ...pairing } : { kind: "join", ...pairing, ...window };
        const id = add(placed(step, placeOf(relation)));
        return filtered(id, inner ? condition : null);
      }
      case "union":
        return add({ kind: "union", arms: relation.arms.map(wired) });
      case "step":
        return add({ ...relation.step, input: nodeOf(relation.from) });
      case "query": {
        const rows = filtered(nodeOf(relation.from), relation.where);
        const input = relation.steps.reduce((before, step) => add({ ...step, input: before }), rows);
        return filtered(add({ kind: "project", input, projections: relation.projections }), relation.having);
      }
    }
  }

  for (const { name, query, route } of printed) {
    add({ kind: "output", input: nodeOf(query), name, columns: query.columns, ...route });
  }
  return { nodes, settings, meaning: fingerprintOf(nodes) };
}
