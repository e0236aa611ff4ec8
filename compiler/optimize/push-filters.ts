import { conjunctsOf, logical, partsOf, substitute } from "../ir/expr.js";
import { readersIn, renumber } from "../ir/graph.js";
import { isPairing } from "../ir/node.js";
import type { Expr, FilterNode, PairingNode, Plan, PlanNode, ProjectedInput, Projection } from "../ir/plan.js";
import { dependsOnEvent, implementationOf, isApplied } from "../library/index.js";

/** Moves each filter toward its source: past projections that only rename what it tests, and into a join or an UNNEST. */
export function pushFilters(plan: Plan): Plan {
  const readers = readersIn(plan);
  const nodes = new Map<number, PlanNode>();
  let lastId = plan.nodes.length;

  // Nodes trade ids as they move, so that whatever read the filter reads what has taken its place.
  function place(filter: FilterNode): void {
    const input = nodes.get(filter.input) as PlanNode;
    const shared = (readers.get(input.id)?.length ?? 1) > 1;
    const moved = input.kind === "project" ? substitute(filter.condition, renamings(input.projections)) : undefined;
    nodes.set(filter.id, filter);
    if (shared) return;
    if (input.kind === "filter") {
      const condition = logical("and", [...conjunctsOf(input.condition), ...conjunctsOf(filter.condition)]);
      place({ ...filter, input: input.input, condition });
    } else if (input.kind === "project" && moved !== undefined) {
      place({ ...filter, id: input.id, input: input.input, condition: moved });
      nodes.set(filter.id, { ...input, id: filter.id, input: input.id });
    } else if (isPairing(input) || input.kind === "unnest") {
      const staying = new Set(conjunctsOf(filter.condition));
      const narrower =
        input.kind === "unnest"
          ? narrowed(input, staying)
          : narrowedJoin(
              input,
              staying,
              input.type !== "right" && input.type !== "full",
              input.type === "inner" || input.type === "right",
            );
      nodes.set(input.id, narrower);
      nodes.set(
        filter.id,
        staying.size === 0 ? { ...narrower, id: filter.id } : { ...filter, condition: logical("and", [...staying]) },
      );
    }
  }

  /** Moves the conditions that can be tested on this input out of `staying`, into a filter before the input. */
  function narrowed<Side extends ProjectedInput>(side: Side, staying: Set<Expr>, mayFail: boolean = false): Side {
    const columns = renamings(side.projections);
    const moved = [...staying].flatMap((condition) => {
      // One that can fail would do so on events that pair with nothing.
      const own =
        (!mayFail && failsAsWritten(condition)) || dependsOnEvent(condition)
          ? undefined
          : substitute(condition, columns);
      if (own !== undefined) staying.delete(condition);
      return own ?? [];
    });
    if (moved.length === 0) return side;
    const id = ++lastId;
    place({ kind: "filter", id, input: side.input, condition: logical("and", moved) });
    return { ...side, input: id };
  }

  function narrowedJoin(join: PairingNode, staying: Set<Expr>, left: boolean, right: boolean): PairingNode {
    // A join with no range would otherwise hold a whole input, which is worse than the report of a row that had no partner.
    const mayFail = join.kind === "hashJoin";
    return {
      ...join,
      left: left ? narrowed(join.left, staying, mayFail) : join.left,
      right: right ? narrowed(join.right, staying, mayFail) : join.right,
    };
  }

  /** An outer join can test ON's conditions on its side that gives no unmatched rows before it joins. */
  function withConditionMoved(join: PairingNode): PlanNode {
    if (join.condition === null) return join;
    const staying = new Set(conjunctsOf(join.condition));
    const narrower = narrowedJoin(join, staying, join.type === "right", join.type !== "right" && join.type !== "full");
    return { ...narrower, condition: staying.size === 0 ? null : logical("and", [...staying]) };
  }

  for (const node of plan.nodes) {
    if (node.kind === "filter") place(node);
    else nodes.set(node.id, isPairing(node) ? withConditionMoved(node) : node);
  }
  // This also drops the nodes that nothing reads any more.
  return renumber({ ...plan, nodes: [...nodes.values()] });
}

/** Text that is no number only makes a comparison NULL. Saved joins lack the columns of conditions that were moved. */
function failsAsWritten(condition: Expr): boolean {
  return partsOf(condition).some((part) => isApplied(part) && !("implied" in part) && implementationOf(part).fails);
}

/** A condition on a calculated column stays where it is, since moving it would calculate that twice. */
function renamings(projections: readonly Projection[]): Map<number, Expr> {
  return new Map(projections.flatMap(({ column, expr }) => (expr.kind === "column" ? [[column.id, expr]] : [])));
}
