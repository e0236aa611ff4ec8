import { printExpr } from "../../explain/print-expr.js";
import { canBeNull, columnRef, constant, substitute } from "../../ir/expr.js";
import type { Column, Expr, Projection } from "../../ir/plan.js";
import { dependsOnEvent } from "../../library/index.js";
import { required, withNullability } from "../../types/type.js";
import type { Catalog } from "../catalog.js";
import type { Relation, TimeRole } from "../relation.js";
import { depthOf } from "../relation.js";
import { analysed } from "./analytic.js";
import { applied, definitionsOf, TRUE, when } from "./expressions.js";
import { ends, reportEndless, timingOf } from "./extent.js";
import type { JoinDraft, Side } from "./pairing.js";
import { splitConditions } from "./pairing.js";
import { alignedTo, findTime, retimed } from "./retime.js";
import { columnsOf, filtered, projected } from "./steps.js";
import { roleOf, rolesOf } from "./time-roles.js";

/** Which of two rows with one time is taken first, and in which direction time runs. */
const DIRECTIONS: Readonly<Record<string, { readonly descending: boolean; readonly isStrict: boolean }>> = {
  ">=": { descending: false, isStrict: false },
  ">": { descending: false, isStrict: true },
  "<=": { descending: true, isStrict: false },
  "<": { descending: true, isStrict: true },
};
const MIRRORED: Readonly<Record<string, string>> = { ">=": "<=", ">": "<", "<=": ">=", "<": ">" };
const EXAMPLE = "write it like ON a.key = b.key AND a.ts >= b.ts, and put other conditions in WHERE";

function comparisonOf(
  condition: Expr | undefined,
  sides: readonly Side[],
): { name: string; times: Expr[] } | undefined {
  if (condition?.kind !== "call" || !Object.hasOwn(DIRECTIONS, condition.name) || dependsOnEvent(condition))
    return undefined;
  const inOrder = (args: readonly Expr[]): Expr[] =>
    args.flatMap((arg, port) => substitute(arg, definitionsOf(sides[port]?.projections ?? [])) ?? []);
  const [times, mirrored] = [inOrder(condition.args), inOrder(condition.args.toReversed())];
  if (times.length === 2) return { name: condition.name, times };
  return mirrored.length === 2 ? { name: MIRRORED[condition.name] as string, times: mirrored } : undefined;
}

/**
 * Pairs each left row with the nearest right row of its key. Both sides' rows are put in one order, in which each left
 * row takes the values of the last right row before it. So on a stream, only that row is kept for each key.
 */
export function asofJoined({ left, right, type, conditions, span }: JoinDraft, catalog: Catalog): Relation | undefined {
  const { diagnostics } = catalog;
  if (type !== "inner" && type !== "left")
    return diagnostics.error(
      "bad-join",
      span,
      `there is no ASOF ${type.toUpperCase()} JOIN`,
      "use ASOF JOIN or ASOF LEFT JOIN",
    );
  const { keys, others } = splitConditions(conditions, left.projections, right.projections);
  const comparison = others.length === 1 ? comparisonOf(others[0], [left, right]) : undefined;
  if (comparison === undefined)
    return diagnostics.error(
      "bad-join",
      span,
      "ASOF JOIN takes equalities, and exactly one of >=, >, <= and <",
      EXAMPLE,
    );
  const { descending, isStrict } = DIRECTIONS[comparison.name] as (typeof DIRECTIONS)[string];

  const isEndless = !ends(left.from) || !ends(right.from);
  const sides = [left, right].map(({ from, projections }, port) => {
    const time = comparison.times[port] as Expr;
    const own = [...keys.map((pair) => pair[port] as Expr), time];
    const found = isEndless && !ends(from) ? findTime(from, time) : undefined;
    const canRetime = isEndless && ends(from) && time.type.kind === "TIMESTAMP";
    const timed = found ? alignedTo(found, time) : canRetime ? (retimed(from, time) as Relation) : from;
    // A right row that has NULL among these is no row's partner.
    const present = port === 0 ? [] : own.filter(canBeNull).map((value) => applied("IS NOT NULL", value));
    return { from: filtered(timed, present), own, projections };
  }) as [Side & { own: Expr[] }, Side & { own: Expr[] }];

  // In a list, a value that is NULL is not skipped as one that is missing.
  const values = right.projections.map(({ expr }) => (canBeNull(expr) ? applied("to_list", expr) : expr));
  const optional = (name: string, { type }: Expr): Column => catalog.newColumn(name, withNullability(type, true));
  const shared = sides[0].own.map((value) => optional(printExpr(value, false), value));
  const isLeft = catalog.newColumn("is left", required("BOOLEAN"));
  const lefts = left.projections.map(({ column, expr }) => optional(column.name, expr));
  const rights = [...values, TRUE].map((value, index) =>
    optional(right.projections[index]?.column.name ?? "is right", value),
  );
  const columns = [...shared, isLeft, ...lefts, ...rights];
  const absent = (own: readonly Column[]): Expr[] => own.map(({ type }) => constant(null, type));
  const rows = [
    [...sides[0].own, TRUE, ...left.projections.map(({ expr }) => expr), ...absent(rights)],
    [...sides[1].own, constant(false, isLeft.type), ...absent(lefts), ...values, TRUE],
  ];
  const arms = sides.map(({ from }, port) => ({
    from,
    projections: columns.map((column, index) => ({ column, expr: rows[port]?.[index] as Expr })),
  }));
  const both: Relation = { kind: "union", arms, columns, depth: 1 + Math.max(depthOf(left.from), depthOf(right.from)) };

  const time = columnRef(shared.at(-1) as Column);
  const aggregates = rights.map((column) => ({
    column: catalog.newColumn(column.name, column.type),
    name: "last_value",
    argument: columnRef(column),
  }));
  const order = [
    { expr: time, descending, nullsFirst: false },
    { expr: columnRef(isLeft), descending: isStrict, nullsFirst: false },
  ];
  const frame = { units: "rows", start: null, end: 0 } as const;
  const merged = analysed(both, { keys: shared.slice(0, -1).map(columnRef), order, aggregates, frame, span }, catalog);
  if (merged === undefined) {
    const hint = descending
      ? "look for the right row that is before the left one, with a.ts >= b.ts"
      : "compare the two streams' own times, or give each its time with TIMESTAMP BY";
    return reportEndless(both, "this ASOF JOIN could never say which row is the nearest", hint, span, diagnostics);
  }

  const latest = columnsOf(aggregates).map(columnRef);
  const hasTime = applied("IS NOT NULL", time);
  const matched = type === "left" ? [] : [hasTime, applied("IS NOT NULL", latest.at(-1) as Expr)];
  const taken = right.projections.map(({ column, expr }, index): Projection => {
    const value = latest[index] as Expr;
    const own = canBeNull(expr) ? applied("index", value, constant(0, required("INT"))) : value;
    return { column, expr: type === "left" ? when(hasTime, own) : own };
  });
  const kept = left.projections.map(({ column }, index) => ({ column, expr: columnRef(lefts[index] as Column) }));
  const made = projected(filtered(merged, [columnRef(isLeft), ...matched]), [...kept, ...taken]);
  // The union has hidden that the left row's time is still among its columns.
  const roles = timingOf(made) === "ordered" ? rolesOf(sides[0].from) : new Map();
  const own = left.projections.flatMap(({ column, expr }): [number, TimeRole][] => {
    const role = roleOf(expr, roles);
    return role === undefined || merged.from !== both ? [] : [[column.id, role]];
  });
  return { ...made, roles: new Map(own) };
}
