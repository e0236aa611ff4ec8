import type { SourceSpecOf } from "../../runtime/connectors/source-spec.js";
import type { Settings } from "../../runtime/core/settings.js";
import { timingOf } from "../check/lowering/extent.js";
import type { PrintedQuery, Relation, RelationInput } from "../check/relation.js";
import { placed, placeOf } from "../ir/place.js";
import type { Expr, PairingNode, Plan, PlanNode } from "../ir/plan.js";
import { fingerprintOf } from "./fingerprint.js";
import { separateScans } from "./separate-scans.js";

type Unnumbered<Node> = Node extends PlanNode ? Omit<Node, "id"> : never;

/** For a flow of a server: the spool from which a stream comes, in place of its own source or query. */
export type Sources = ReadonlyMap<Relation, SourceSpecOf<"spool">>;

/** The plan as the queries were written. A stream that several of them read is one node. */
export function buildPlan(printed: readonly PrintedQuery[], settings: Settings, sources?: Sources): Plan {
  const nodes: PlanNode[] = [];
  const [built, tables] = [new Map<Relation, number>(), new Map<Relation, number>()];

  function add(node: Unnumbered<PlanNode>): number {
    return nodes.push({ id: nodes.length + 1, ...node });
  }

  function filtered(input: number, condition: Expr | null): number {
    return condition === null ? input : add({ kind: "filter", input, condition });
  }

  /** `asTable`: the rows fill a lookup's index. A table that is read in any other way is a stream. */
  function nodeOf(relation: Relation, asTable: boolean = false): number {
    const known = asTable ? tables : built;
    const id = known.get(relation) ?? build(relation, asTable);
    known.set(relation, id);
    return id;
  }

  function wired<Part extends RelationInput>(
    { from, ...rest }: Part,
    asTable: boolean = false,
  ): Omit<Part, "from"> & { input: number } {
    return { input: nodeOf(from, asTable), ...rest };
  }

  function build(relation: Relation, asTable: boolean): number {
    const spool = sources?.get(relation);
    if (spool !== undefined && relation.kind !== "source") {
      const { columns } = relation;
      const scan = { stream: spool.label, source: spool, format: { name: "rows" }, properties: [], columns } as const;
      return add({ kind: "scan", ...scan, reads: columns.map(({ id }) => id), timeColumn: null });
    }
    switch (relation.kind) {
      case "source": {
        const { name: stream, format, declaration } = relation;
        const { undeclared, ...time } = asTable ? { timeColumn: null, undeclared: undefined } : relation.time;
        const columns = undeclared === undefined ? relation.columns : [...relation.columns, undeclared];
        const source = spool ?? relation.source;
        const properties = declaration.properties.map(({ key, value }) => [key.value, value.value] as const);
        const reads = columns.map(({ id }) => id);
        const scan = { kind: "scan", stream, source, format, properties, columns, reads, ...time } as const;
        return add(asTable ? { ...scan, table: true } : scan);
      }
      case "values":
        return add(relation.node);
      case "join": {
        const { type, method, condition, mark } = relation;
        const inner = type === "inner";
        const pairing = {
          left: wired(relation.left),
          right: wired(relation.right, method.kind === "lookup"),
          type,
          condition: inner ? null : condition,
          ...(mark && { mark }),
        };
        const id = add(placed({ ...method, ...pairing } as Unnumbered<PairingNode>, placeOf(relation)));
        return filtered(id, inner ? condition : null);
      }
      case "union":
        return add({ kind: "union", arms: relation.arms.map((arm) => wired(arm)) });
      case "step":
        return add({ ...relation.step, input: nodeOf(relation.from, asTable) });
    }
  }

  for (const { name, query, route } of printed) {
    const changes = query.kind === "step" && query.changes && { changes: query.changes };
    const timeless = (changes || timingOf(query) === "none") && { timeless: true as const };
    add({ kind: "output", input: nodeOf(query), name, columns: query.columns, ...timeless, ...changes, ...route });
  }
  const plan = separateScans({ nodes, settings, meaning: { lines: [], columns: {} } });
  return { ...plan, meaning: fingerprintOf(plan.nodes) };
}
