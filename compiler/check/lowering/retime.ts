// Gives rows the time that a query goes by, where that is not the time that they have.

import { columnsIn, substitute } from "../../ir/expr.js";
import { placed, placeOf } from "../../ir/place.js";
import type { Expr, Projection, RetimeNode } from "../../ir/plan.js";
import { dependsOnEvent } from "../../library/index.js";
import { quoteName } from "../../parse/words.js";
import { nullable } from "../../types/type.js";
import { promote } from "../expressions/call.js";
import type { Relation, TimeRole } from "../relation.js";
import { upstreamOf } from "../relation.js";
import { bucketWindowOf } from "./bucket-windows.js";
import { definitionsOf } from "./expressions.js";
import { ends, sourceOfChain } from "./extent.js";
import { stepped, unchanged } from "./steps.js";
import { isRowTime, presumedRolesOf, roleOf, rolesOf, shiftOf } from "./time-roles.js";

export interface Timed {
  readonly relation: Relation;
  readonly role: TimeRole;
}

function withTime(from: Relation, time: Expr, clock: RetimeNode["clock"]): Relation {
  const step = {
    kind: "retime",
    projections: unchanged(from.columns),
    time: promote(time, nullable("TIMESTAMP")),
    clock,
  } as const;
  return stepped(from, placed(step, placeOf(time)));
}

/** Makes a value that has a role the rows' time. */
export function alignedTo({ relation, role }: Timed, time: Expr): Relation {
  return isRowTime(role) ? relation : withTime(relation, time, role.least);
}

/** For TIMESTAMP BY. Undefined if nothing can say how far the new time has come. */
export function retimed(relation: Relation, time: Expr): Relation | undefined {
  const role = roleOf(time, rolesOf(relation));
  if (isRowTime(role)) return relation;
  if (sourceOfChain(relation) !== undefined) return withTime(relation, time, "own");
  if (role !== undefined) return withTime(relation, time, role.least);
  return ends(relation) ? withTime(relation, time, "end") : atSources(relation, time, (expr) => expr);
}

/** Retimes each source of the rows. `base` gives the part of the expression to go by. */
function atSources(relation: Relation, whole: Expr, base: (expr: Expr) => Expr): Relation | undefined {
  const time = base(whole);
  const before = (from: Relation, projections: readonly Projection[]): Relation | undefined => {
    const own = dependsOnEvent(time) ? undefined : substitute(time, definitionsOf(projections));
    return own && atSources(from, own, base);
  };
  if (relation.kind === "union") {
    const arms = relation.arms.map((arm) => ({ ...arm, from: before(arm.from, arm.projections) as Relation }));
    return arms.every(({ from }) => from !== undefined) ? { ...relation, arms, copyOf: relation } : undefined;
  }
  if (relation.kind === "join" && relation.method.kind === "hashJoin" && relation.method.isEndless) {
    const from = before(relation.left.from, relation.left.projections);
    return from && { ...relation, left: { ...relation.left, from }, copyOf: relation };
  }
  const isChain = sourceOfChain(relation) !== undefined;
  if (relation.kind === "step" && (relation.step.kind === "project" || relation.step.kind === "filter")) {
    const { step } = relation;
    const isWorthIt = !isChain || (step.kind === "project" && time.kind === "column") || step.kind === "filter";
    const from = isWorthIt
      ? before(relation.from, step.kind === "project" ? step.projections : unchanged(relation.columns))
      : undefined;
    if (from !== undefined) return { ...relation, from, copyOf: relation };
  }
  if (isRowTime(roleOf(time, rolesOf(relation)))) return relation;
  return isChain && columnsIn(time).length > 0 ? withTime(relation, time, "own") : undefined;
}

function baseTimeOf(expr: Expr): Expr {
  const inner = (shiftOf(expr) ?? bucketWindowOf(expr))?.time;
  return inner === undefined ? expr : baseTimeOf(inner);
}

/**
 * The role of a value in a relation. If it has none and the rows never end, a stream that has not said which column is
 * its time is taken to go by this one.
 */
export function findTime(relation: Relation, expr: Expr): Timed | undefined {
  const role = roleOf(expr, rolesOf(relation));
  if (role !== undefined) return { relation, role };
  if (ends(relation) || baseTimeOf(expr).type.kind !== "TIMESTAMP") return undefined;
  const hasOwnTime = (each: Relation): boolean =>
    each.kind === "source"
      ? !ends(each) && (each.time.timeColumn !== null || each.time.timeRule === "arrival")
      : each.kind === "step" && each.step.kind === "retime";
  const isPresumed = roleOf(expr, presumedRolesOf(relation)) !== undefined;
  if (!isPresumed && [relation, ...upstreamOf(relation)].some(hasOwnTime)) return undefined;
  const moved = atSources(relation, expr, baseTimeOf);
  const found = moved && roleOf(expr, rolesOf(moved));
  return moved && found && { relation: moved, role: found };
}

/** Of several values, the one that bounds the rows' time most closely. */
export function findBestTime(
  relation: Relation,
  exprs: readonly Expr[],
): (Timed & { readonly expr: Expr }) | undefined {
  const roles = rolesOf(relation);
  const known = exprs.flatMap((expr) => {
    const role = roleOf(expr, roles);
    return role === undefined || (ends(relation) && !role.isWindowed) ? [] : [{ relation, role, expr }];
  });
  const spread = ({ role }: Timed): number => (role.isInstant ? 0 : role.most - role.least);
  const [best] = known.sort((a, b) => spread(a) - spread(b));
  if (best !== undefined || ends(relation)) return best;
  // A plain TIMESTAMP key, such as a user's first visit, is seldom the time of the event.
  const isLikely = (expr: Expr): boolean =>
    roleOf(expr, presumedRolesOf(relation)) !== undefined || bucketWindowOf(expr) !== undefined;
  for (const expr of exprs.toSorted((a, b) => Number(isLikely(b)) - Number(isLikely(a)))) {
    const found = findTime(relation, expr);
    if (found !== undefined && (isLikely(expr) || found.role.isWindowed)) return { ...found, expr };
  }
  return undefined;
}

/** A column that holds the rows' time, for the examples in hints. */
export function timeNameOf(relation: Relation): string {
  const roles = presumedRolesOf(relation);
  const column = relation.columns.find(({ id }) => isRowTime(roles.get(id)));
  if (column !== undefined) return quoteName(column.name);
  const isOwnList = relation.kind === "step" && relation.step.kind === "project" && relation.from.kind === "source";
  return isOwnList ? timeNameOf(relation.from) : "event_timestamp()";
}
