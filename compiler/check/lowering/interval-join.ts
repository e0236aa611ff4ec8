// Finds the range of a join in its conditions, where they bound the time between its two rows.

import { columnsIn, constant, substitute } from "../../ir/expr.js";
import type { Expr } from "../../ir/plan.js";
import { dependsOnEvent } from "../../library/index.js";
import { required } from "../../types/type.js";
import type { Catalog } from "../catalog.js";
import type { JoinMethod, JoinRelation, TimeRole } from "../relation.js";
import { slackSetting } from "../settings.js";
import { hasEvents, mayChange } from "./changes/may-change.js";
import { definitionsOf } from "./expressions.js";
import { ends, extentOf, OR_EMIT_CHANGES, reportEndless } from "./extent.js";
import type { JoinDraft, Side } from "./pairing.js";
import { isOfTable, paired, pairedWhole, unrangedMethod } from "./pairing.js";
import { findTime, timeNameOf } from "./retime.js";
import { lengthOf, roleOf, rolesOf } from "./time-roles.js";
import { plusMillis } from "./window-rows.js";

/** The condition says that `later` is not before `earlier`. */
type Inequality = readonly [earlier: Expr, later: Expr];

function inequalitiesOf(condition: Expr): Inequality[] {
  if (condition.kind !== "call") return [];
  const [a, b, c] = condition.args as [Expr, Expr, Expr];
  const pairs: Readonly<Record<string, Inequality[]>> = {
    "<": [[a, b]],
    "<=": [[a, b]],
    ">": [[b, a]],
    ">=": [[b, a]],
    "=": [
      [a, b],
      [b, a],
    ],
    BETWEEN: [
      [b, a],
      [a, c],
    ],
  };
  return Object.hasOwn(pairs, condition.name) ? (pairs[condition.name] as Inequality[]).flatMap(ofTimes) : [];
}

/** `b - a <= INTERVAL 5 SECONDS` says the same as `b <= a + INTERVAL 5 SECONDS`. */
function ofTimes([earlier, later]: Inequality): Inequality[] {
  const [first, second] = [earlier, later].map((side) =>
    side.kind === "call" && side.name === "TIMESTAMP - TIMESTAMP" ? side.args : undefined,
  );
  const difference = first ?? second;
  if (difference === undefined) return [[earlier, later]];
  const length = lengthOf(first === undefined ? earlier : later);
  if (length === undefined) return [];
  const total = length.millis + Math.sign(length.nanos) / 2;
  const shifted = plusMillis(difference[1] as Expr, constant(total, required("DOUBLE")));
  return [first === undefined ? [shifted, difference[0] as Expr] : [difference[0] as Expr, shifted]];
}

/** The least and the most milliseconds by which the right row can be after the left. */
function gapOf(inequalities: readonly Inequality[], sides: readonly [Side, Side]): [least: number, most: number] {
  const [lefts, rights] = sides.map(({ from, projections }) => {
    const definitions = definitionsOf(projections);
    return (expr: Expr): TimeRole | undefined => {
      const own = dependsOnEvent(expr) ? undefined : substitute(expr, definitions);
      return own && roleOf(own, rolesOf(from));
    };
  }) as [(expr: Expr) => TimeRole | undefined, (expr: Expr) => TimeRole | undefined];
  let [least, most] = [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY];
  for (const [earlier, later] of inequalities) {
    const [leftFirst, rightSecond] = [lefts(earlier), rights(later)];
    if (leftFirst && rightSecond) least = Math.max(least, leftFirst.least - rightSecond.most);
    const [rightFirst, leftSecond] = [rights(earlier), lefts(later)];
    if (rightFirst && leftSecond) most = Math.min(most, leftSecond.most - rightFirst.least);
  }
  return [least, most];
}

/** The side, going by the first of these times that is its own and can be its rows' time. */
function withLikelyTime(side: Side, times: readonly Expr[]): Side {
  const own = times.flatMap((time) =>
    columnsIn(time).length === 0 ? [] : (substitute(time, definitionsOf(side.projections)) ?? []),
  );
  if (own.some((time) => roleOf(time, rolesOf(side.from)))) return side;
  for (const time of own) {
    const found = findTime(side.from, time);
    if (found !== undefined) return { ...side, from: found.relation };
  }
  return side;
}

/** The conditions stay as they are, and so the range need only hold every pair that they allow. */
function asIntervalJoin(draft: JoinDraft, catalog: Catalog): JoinRelation | undefined {
  const inequalities = draft.conditions.flatMap(inequalitiesOf);
  const [left, right] = [draft.left, draft.right].map((side) => withLikelyTime(side, inequalities.flat())) as [
    Side,
    Side,
  ];
  const [least, most] = gapOf(inequalities, [left, right]);
  if (!Number.isFinite(least) || !Number.isFinite(most)) return undefined;
  const range = { preceding: 1 + Math.max(0, -least), following: Math.max(0, most) };
  return {
    ...paired({ ...draft, left, right }, { kind: "join", range, slack: slackSetting(catalog) }),
    isImplied: true,
  };
}

/** A join with no OVER. Undefined once an error has been reported. */
export function joinedByConditions(written: JoinDraft, catalog: Catalog): JoinRelation | undefined {
  const { left, right, type, span } = written;
  // The side that is kept whole must be on the right.
  const isBetterSwapped =
    (catalog.changes !== undefined && !hasEvents(left.from) && hasEvents(right.from)) ||
    (ends(left.from) && !ends(right.from)) ||
    (isOfTable(left.from) && !isOfTable(right.from));
  const swaps = isBetterSwapped && (type === "inner" || type === "right");
  const draft = swaps
    ? { ...written, left: right, right: left, type: type === "inner" ? type : ("left" as const) }
    : written;
  const method = unrangedMethod(draft.left.from, draft.right.from, draft.type);
  // A pipe's rows may be in any order, and a join that keeps one side whole then finds every pair.
  const isSafe = catalog.changes === "alert" || [left, right].every(({ from }) => extentOf(from) === "files");
  if ([left, right].some(({ from }) => mayChange(from, catalog))) return pairedWhole(draft);
  const ranged =
    method === undefined || (method.kind === "hashJoin" && isSafe) ? asIntervalJoin(written, catalog) : undefined;
  if (ranged !== undefined || method !== undefined) return ranged ?? paired(draft, method as JoinMethod);
  if (catalog.changes) return pairedWhole(draft);

  const endless = ends(right.from) ? left.from : right.from;
  if (ends(left.from) || ends(right.from)) {
    const problem = `this ${type.toUpperCase()} JOIN could never say that a row has no partner`;
    return reportEndless(
      endless,
      problem,
      `keep the stream's unmatched rows instead, or none${OR_EMIT_CHANGES}`,
      span,
      catalog.diagnostics,
    );
  }
  const [a, b] = [timeNameOf(left.from), timeNameOf(right.from)];
  const between = [a, b].some((name) => name.endsWith(")"))
    ? ""
    : `bound the time between its rows, like b.${b} BETWEEN a.${a} - INTERVAL '10 seconds' AND a.${a}, or `;
  return reportEndless(
    endless,
    "this join needs a window",
    `${between}end it with OVER RANGE INTERVAL 10 SECONDS PRECEDING${OR_EMIT_CHANGES}`,
    span,
    catalog.diagnostics,
  );
}
