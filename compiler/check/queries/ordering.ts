// DISTINCT, ORDER BY, LIMIT and OFFSET.

import type { Diagnostics, Span } from "../../diagnostics/diagnostic.js";
import { printExpr } from "../../explain/print-expr.js";
import { columnRef, columnsIn, ROW_TIME } from "../../ir/expr.js";
import { placed } from "../../ir/place.js";
import type { Column, Expr, Projection, SortColumn, SortExpr } from "../../ir/plan.js";
import type { Expression, Select, Text } from "../../parse/ast.js";
import type { Catalog } from "../catalog.js";
import { ExpressionIds } from "../expressions/expression-ids.js";
import { deduplicated } from "../lowering/aggregation.js";
import { analysed, firstOfEach } from "../lowering/analytic.js";
import { mayChange } from "../lowering/changes/may-change.js";
import { isOfOpenWindows } from "../lowering/changes/open-windows.js";
import { ends, OR_EMIT_CHANGES, reportEndless } from "../lowering/extent.js";
import { timeNameOf } from "../lowering/retime.js";
import { columnsOf, copied, extended, stepped } from "../lowering/steps.js";
import { EXACT } from "../lowering/time-roles.js";
import type { Relation } from "../relation.js";
import { aggregationBehind, depthOf, inputsOf, upstreamOf, windowBehind } from "../relation.js";
import type { Scope } from "../scope.js";
import { isContinuitySet } from "../settings.js";
import type { Item } from "./items.js";
import { canBeSorted, checkOrder } from "./window-functions.js";

export interface Ordering {
  readonly distinctOn: readonly Expr[];
  readonly order: readonly SortExpr[];
}

export function checkOrdering(
  select: Select,
  items: readonly Item[],
  input: Scope,
  check: (node: Expression) => Expr | undefined,
  diagnostics: Diagnostics,
): Ordering | undefined {
  const spellings = new ExpressionIds(({ qualifier, name }) => input.find(qualifier, name)?.id);
  const shown = new Set(items.map(({ projection }) => projection?.column.id));
  function checkKey(node: Expression): Expr | undefined {
    const isSame = ({ expression }: Item): boolean =>
      expression !== undefined && spellings.of(expression) === spellings.of(node);
    const item =
      node.kind === "number"
        ? items[Number(node.text) - 1]
        : select.distinct && node.kind !== "column"
          ? items.find(isSame)
          : undefined;
    const expr = item === undefined ? check(node) : item.projection && columnRef(item.projection.column);
    if (expr?.kind === "constant")
      return diagnostics.error(
        "bad-order",
        node.span,
        "this is a constant, and the place of no selected column",
        "write a column's name",
      );
    if (expr === undefined || !select.distinct || columnsIn(expr).every((id) => shown.has(id))) return expr;
    return diagnostics.error(
      "bad-order",
      node.span,
      "with DISTINCT, ORDER BY sees only what is selected",
      "select this too, or use GROUP BY",
    );
  }
  const [first, second] = select.orderBy;
  const name = first?.expression.kind === "column" && second === undefined ? first.expression.name.value : undefined;
  const isAll = first !== undefined && name === "all" && !input.has(name) && !items.some((item) => item.name === name);
  const keys = isAll
    ? items.map(({ span }, index) => ({
        ...first,
        expression: { kind: "number", text: String(index + 1), span } as const,
      }))
    : select.orderBy;
  const order = checkOrder(keys, checkKey, diagnostics);
  const distinctOn = select.distinctOn.map(checkKey);
  return order && distinctOn.every((expr) => expr !== undefined) ? { order, distinctOn } : undefined;
}

function countOf(text: Text | null, diagnostics: Diagnostics): number | null {
  const count = text && Number(text.value);
  if (text !== null && !Number.isSafeInteger(count))
    diagnostics.error("limit", text.span, "this is too many rows to count");
  return count;
}

/** `rows` has the `shown` columns, and any more that the keys read. */
export function ordered(
  rows: Relation,
  shown: readonly Column[],
  select: Select,
  { order, distinctOn }: Ordering,
  catalog: Catalog,
): Relation | undefined {
  const { diagnostics } = catalog;
  const [count, offset] = [countOf(select.limit, diagnostics), countOf(select.offset, diagnostics) ?? 0];
  const narrowed = { ...rows, columns: shown };
  let from: Relation | undefined = rows;
  if (select.distinct) from = deduplicated(narrowed, "DISTINCT", select.items[0]?.span ?? select.span, catalog);
  if (select.distinctOn[0] !== undefined)
    from = firstOfKeys(rows, { order, distinctOn }, select.distinctOn[0].span, catalog);
  if (from === undefined) return undefined;
  const span = select.orderBy[0]?.expression.span;
  if (span === undefined) return limited(from, shown, count, offset, (select.limit ?? select.offset)?.span, catalog);

  // FlumeBase's windows are ranked one by one, and so are any that never end.
  const behind = aggregationBehind(from);
  const isByWindow =
    behind !== undefined &&
    behind.window.kind !== "session" &&
    !mayChange(from, catalog) &&
    (behind.spelling === undefined || !ends(from) || catalog.changes === "alert");
  if (isOfOpenWindows(from) && (count !== null || offset > 0)) {
    const first = firstOfEach(
      from,
      { keys: [ROW_TIME], order: withTies(order, shown), span },
      { count, offset },
      catalog,
    );
    return first && { ...first, columns: shown };
  }
  if (isByWindow) return ranked(from, shown, order, count, offset, span, catalog);
  const top = count === null ? undefined : ({ by: "row_number", count: Math.max(1, count + offset) } as const);
  const sorted = analysed(from, { keys: [], order, top, span }, catalog);
  return sorted === undefined
    ? reportNoOrder(from, span, catalog)
    : limited(sorted, shown, count, offset, span, catalog);
}

/** As in `ranked`, ties go by the other columns. */
function withTies(order: readonly SortExpr[], shown: readonly Column[]): SortExpr[] {
  const ties = shown.filter(({ type }) => canBeSorted(type));
  return [...order, ...ties.map((column) => ({ expr: columnRef(column), descending: false, nullsFirst: false }))];
}

/** DISTINCT ON. */
function firstOfKeys(
  rows: Relation,
  { order, distinctOn: keys }: Ordering,
  span: Span,
  catalog: Catalog,
): Relation | undefined {
  const texts = new Set(keys.map((key) => JSON.stringify(key)));
  const within = order.filter(({ expr }) => !texts.has(JSON.stringify(expr)));
  const time = timeNameOf(rows);
  const hint = `add date_trunc('minute', ${time}) to its keys, or ORDER BY ${time} to take the first row of each${OR_EMIT_CHANGES}`;
  const first = firstOfEach(rows, { keys, order: within, span }, { count: 1 }, catalog);
  return first ?? reportEndless(rows, "DISTINCT ON needs a window", hint, span, catalog.diagnostics);
}

function reportNoOrder(from: Relation, span: Span, { diagnostics }: Catalog): undefined {
  if (windowBehind(from)?.kind === "session") {
    const hint = "name this query with WITH, and rank its rows with GROUP BY and OVER TUMBLE";
    return diagnostics.error(
      "bad-order",
      span,
      "each session is a window with one row, so there is nothing to rank",
      hint,
    );
  }
  const isUnion = [from, ...upstreamOf(from)].some(
    (relation) => relation.kind === "union" && inputsOf(relation).every(windowBehind),
  );
  const hint = isUnion
    ? "a union mixes windows; rank each part inside its parentheses, or group the union's rows with OVER"
    : `to rank the rows of each minute, add GROUP BY date_trunc('minute', ${timeNameOf(from)}), or a window such as OVER TUMBLE INTERVAL 1 MINUTE`;
  return reportEndless(from, "ORDER BY needs a window", hint + OR_EMIT_CHANGES, span, diagnostics);
}

function limited(
  from: Relation,
  shown: readonly Column[],
  count: number | null,
  offset: number,
  span: Span | undefined,
  catalog: Catalog,
): Relation {
  if (count === null && offset === 0) return { ...from, columns: shown };
  const projections = copied(shown, false, catalog);
  return stepped(
    from,
    placed({ kind: "limit", projections, count, ...(offset > 0 && { offset }) }, span),
    columnsOf(projections),
  );
}

/** Sorts the rows of each window. */
function ranked(
  rows: Relation,
  shown: readonly Column[],
  keys: readonly SortExpr[],
  count: number | null,
  offset: number,
  span: Span,
  catalog: Catalog,
): Relation | undefined {
  const projections = copied(shown, false, catalog);
  const carried = new Map(shown.map(({ id }, index) => [id, projections[index]]));
  const columns = columnsOf(projections);
  function columnFor(expr: Expr): Column {
    const known = expr.kind === "column" ? carried.get(expr.id) : undefined;
    if (known === undefined)
      projections.push(catalog.project(expr.kind === "column" ? expr.name : printExpr(expr, false), expr));
    return (known ?? (projections.at(-1) as Projection)).column;
  }
  const order: SortColumn[] = keys.map(({ expr, ...direction }) => ({ column: columnFor(expr), ...direction }));
  // Ties go by the other columns, so that the rows do not depend on the order in which events came.
  const sorted = new Set(order.map(({ column }) => column));
  const ties = columns.filter((column) => !sorted.has(column) && canBeSorted(column.type));
  order.push(...ties.map((column) => ({ column, descending: false, nullsFirst: false })));
  const from = count === null ? rows : withAllGroups(rows, span, catalog);
  const made = stepped(
    from,
    placed({ kind: "rank", projections, order, count: count === null ? null : count + offset }, span),
    columns,
  );
  if (offset === 0) return made;
  const timed = extended(made, [catalog.project("window", ROW_TIME)]);
  const window = timed.columns.at(-1) as Column;
  const roles = new Map([[window.id, { ...EXACT, isWindowed: true }]]);
  const rest = firstOfEach(
    { ...timed, roles },
    { keys: [columnRef(window)], order: [], span },
    { count: null, offset },
    catalog,
  );
  return rest && { ...rest, columns };
}

/** The first few of the groups that had an event in one step of a rolling window are not the first few in the window. */
function withAllGroups(rows: Relation, span: Span, catalog: Catalog): Relation {
  const aggregation = aggregationBehind(rows);
  if (aggregation?.window.kind !== "rolling" || aggregation.keys.length === 0) return rows;
  if (aggregation.window.continuous || aggregation.isRanked || isContinuitySet(catalog)) return rows;
  /** Undefined unless the window is this SELECT's own, and only its list and HAVING lie between. */
  function rewritten(relation: Relation): Relation | undefined {
    if (relation.kind !== "step" || relation.depth < depthOf(rows) - 1) return undefined;
    if (relation.step === aggregation) return { ...relation, step: { ...aggregation, isRanked: true } };
    const from =
      relation.depth === depthOf(rows) && /^(?:project|filter)$/.test(relation.step.kind)
        ? rewritten(relation.from)
        : undefined;
    return from && { ...relation, from };
  }
  const own = rewritten(rows);
  if (own !== undefined) return own;
  // More rows would change what another reader of that query, or a lag, sees.
  const message = "this ranks only the groups that have an event in each step, and not all those in the window";
  const hint = "put ORDER BY and LIMIT in the SELECT that has the OVER, and any lag or row_number in an outer one";
  catalog.diagnostics.warn("partial-ranking", span, message, hint);
  return rows;
}
