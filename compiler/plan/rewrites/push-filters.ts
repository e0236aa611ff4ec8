import { columnsIn, conjunctsOf, logical, transform } from "../expr.js";
import { readersIn, renumber } from "../graph.js";
import type { Expr, FilterNode, Plan, PlanNode, ProjectNode } from "../plan.js";

/** Moves each filter toward its source, past projections that only rename what it tests, and joins it to others. */
export function pushFilters(plan: Plan): Plan {
  const readers = readersIn(plan);
  const nodes = new Map<number, PlanNode>();
  const isPrivate = (id: number): boolean => readers.get(id)?.length === 1;

  // Nodes trade ids as they move, so that whatever read the filter reads what has taken its place.
  function place(filter: FilterNode): void {
    const input = nodes.get(filter.input) as PlanNode;
    const moved =
      isPrivate(input.id) && input.kind === "project" ? throughProjection(filter.condition, input) : undefined;
    if (isPrivate(input.id) && input.kind === "filter") {
      nodes.delete(input.id);
      const condition = logical("and", [...conjunctsOf(input.condition), ...conjunctsOf(filter.condition)]);
      nodes.set(filter.id, { ...filter, input: input.input, condition });
    } else if (input.kind === "project" && moved !== undefined) {
      nodes.delete(input.id);
      place({ ...filter, id: input.id, input: input.input, condition: moved });
      nodes.set(filter.id, { ...input, id: filter.id, input: input.id });
    } else {
      nodes.set(filter.id, filter);
    }
  }

  for (const node of plan.nodes) {
    if (node.kind === "filter") place(node);
    else nodes.set(node.id, node);
  }
  return renumber({ ...plan, nodes: [...nodes.values()] });
}

/** Undefined if the condition tests a calculated column, which moving it would calculate twice. */
function throughProjection(condition: Expr, { projections }: ProjectNode): Expr | undefined {
  const renamed = new Map(
    projections.flatMap(({ column, expr }) => (expr.kind === "column" ? [[column.id, expr]] : [])),
  );
  if (!columnsIn(condition).every((id) => renamed.has(id))) return undefined;
  return transform(condition, (part) => (part.kind === "column" ? (renamed.get(part.id) as Expr) : part));
}
