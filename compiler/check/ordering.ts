// ORDER BY, which ranks the rows of each window, and LIMIT.

import type { Diagnostics, Span } from "../diagnostics/diagnostic.js";
import { printExpr } from "../explain/print-expr.js";
import { columnRef } from "../ir/expr.js";
import { placed } from "../ir/place.js";
import type { Column, Expr, Projection, SortColumn } from "../ir/plan.js";
import type { Select, SortKey, Text } from "../parse/ast.js";
import { describeOperand } from "./call.js";
import type { Catalog } from "./catalog.js";
import type { Item } from "./items.js";
import type { OutputContext } from "./output-context.js";
import { aggregationBehind, type Query, type Relation, windowBehind } from "./relation.js";
import { isContinuitySet } from "./settings.js";

type CheckedKey = Omit<SortKey, "expression"> & { readonly expr: Expr };

export function checkSortKeys(
  select: Select,
  items: readonly Item[],
  output: OutputContext,
  diagnostics: Diagnostics,
): CheckedKey[] {
  const check = output.sortKeyChecker();
  return select.orderBy.flatMap(({ expression: node, ...direction }) => {
    const item = node.kind === "number" ? items[Number(node.text) - 1] : undefined;
    const expr = item === undefined ? check(node) : item.projection && columnRef(item.projection.column);
    if (expr?.kind === "constant") {
      return (
        diagnostics.error(
          "bad-order",
          node.span,
          "this is a constant, and the place of no selected column",
          "write a column's name",
        ) ?? []
      );
    }
    if (expr?.type.kind === "LIST") {
      return (
        diagnostics.error(
          "type-mismatch",
          node.span,
          `${describeOperand({ node, expr }, diagnostics)}, which has no order`,
        ) ?? []
      );
    }
    return expr === undefined ? [] : [{ expr, ...direction }];
  });
}

export function ordered(
  query: Query,
  { orderBy, limit }: Select,
  keys: readonly CheckedKey[],
  catalog: Catalog,
): Relation {
  const { diagnostics } = catalog;
  if (orderBy[0] === undefined && limit === null) return query;
  const count = limit && Number(limit.value);
  if (limit !== null && !Number.isSafeInteger(count))
    diagnostics.error("limit", limit.span, "this is too many rows to count");
  const carry = (name: string, expr: Expr): Projection => catalog.project(name, expr);
  const carried = new Map(query.columns.map((column) => [column.id, carry(column.name, columnRef(column))]));
  const projections = [...carried.values()];
  const columns = projections.map(({ column }) => column);
  const stepped = { kind: "step", columns, from: query, depth: query.depth } as const;
  if (orderBy[0] === undefined)
    return { ...stepped, step: placed({ kind: "limit", projections, count: count as number }, (limit as Text).span) };

  const { span } = orderBy[0].expression;
  const window = windowBehind(query);
  if (window === undefined) {
    const hint =
      query.from.kind === "union"
        ? "a union mixes windows; rank each part inside its parentheses, or group the union's rows with OVER"
        : "add GROUP BY and a window, such as OVER TUMBLE INTERVAL 1 MINUTE";
    diagnostics.error(
      "missing-window",
      span,
      "ORDER BY ranks the rows of each window, and these rows are of none",
      hint,
    );
  } else if (window.kind === "session") {
    const hint = "name this query with WITH, and rank its rows with GROUP BY and OVER TUMBLE";
    diagnostics.error("bad-order", span, "each session is a window with one row, so there is nothing to rank", hint);
  }
  function columnFor(expr: Expr): Column {
    const known = expr.kind === "column" ? carried.get(expr.id) : undefined;
    if (known === undefined) projections.push(carry(expr.kind === "column" ? expr.name : printExpr(expr, false), expr));
    return (known ?? (projections.at(-1) as Projection)).column;
  }
  const order: SortColumn[] = keys.map(({ expr, ...direction }) => ({ column: columnFor(expr), ...direction }));
  // Ties go by the other columns, so that the rows do not depend on the order in which events came.
  const sorted = new Set(order.map(({ column }) => column));
  const ties = columns.filter((column) => !sorted.has(column) && column.type.kind !== "LIST");
  order.push(...ties.map((column) => ({ column, descending: false, nullsFirst: false })));
  const from = count === null ? query : withAllGroups(query, span, catalog);
  return { ...stepped, from, step: placed({ kind: "rank", projections, order, count }, span) };
}

/** The first few of the groups that had an event in one step of a rolling window are not the first few in the window. */
function withAllGroups(query: Query, span: Span, catalog: Catalog): Query {
  const aggregation = aggregationBehind(query);
  if (aggregation?.window.kind !== "rolling" || aggregation.keys.length === 0) return query;
  if (aggregation.window.continuous || aggregation.isRanked || isContinuitySet(catalog)) return query;
  if (query.steps.length === 1 && query.steps[0] === aggregation)
    return { ...query, steps: [{ ...aggregation, isRanked: true }] };
  // More rows would change what another reader of that query, or a lag, sees.
  const message = "this ranks only the groups that have an event in each step, and not all those in the window";
  const hint = "put ORDER BY and LIMIT in the SELECT that has the OVER, and any lag or row_number in an outer one";
  catalog.diagnostics.warn("partial-ranking", span, message, hint);
  return query;
}
