// Which values of a row are within a known distance of its time. Those can bound a window, a join or a sort.

import { type Interval, intervalParts, MONTH_DAYS } from "../../../runtime/core/values/interval.js";
import { scheduleOf } from "../../../runtime/operators/windows/window-shape.js";
import { constantsOf, constantValue, ROW_TIME } from "../../ir/expr.js";
import type { AggregateNode, Expr, Projection } from "../../ir/plan.js";
import { foldExpression } from "../../library/fold-constants.js";
import { intervalOperator, UNIT_MILLIS, UNIT_MONTHS } from "../../library/intervals.js";
import type {
  JoinRelation,
  Relation,
  Step,
  StepRelation,
  TimeRole,
  TimeRoles,
  UnionRelation,
  ValuesRelation,
} from "../relation.js";
import { isGrouping } from "../relation.js";
import type { BucketWindow } from "./bucket-windows.js";
import { bucketWindowOf, lengthRange } from "./bucket-windows.js";
import { ends, timingOf } from "./extent.js";
import { memoized } from "./steps.js";

export const EXACT: TimeRole = { least: 0, most: 0, isInstant: true, isWindowed: false };
const NONE: TimeRoles = new Map();

/** The milliseconds that each adding operator adds for 1. */
const FACTORS: ReadonlyMap<string, number> = new Map(
  Object.entries(UNIT_MILLIS).flatMap(([unit, millis]): [string, number][] =>
    unit in UNIT_MONTHS
      ? []
      : [
          [intervalOperator("+", unit), millis],
          [intervalOperator("-", unit), -millis],
        ],
  ),
);

export function isRowTime(role: TimeRole | undefined): boolean {
  return role?.least === 0 && role.most === 0;
}

/** For a constant INTERVAL: its whole milliseconds, with 30 days for a month, and the nanoseconds beyond those. */
export function lengthOf(expr: Expr): { millis: number; nanos: number } | undefined {
  const length = expr.type.kind === "INTERVAL" ? foldExpression(expr) : undefined;
  if (length?.kind !== "constant" || length.text === null) return undefined;
  const [months, days, millis, nanos] = intervalParts(constantValue(length) as Interval);
  return { millis: (MONTH_DAYS * months + days) * UNIT_MILLIS.DAY + millis, nanos };
}

/** For a time plus or minus a constant. */
export function shiftOf(expr: Expr): { time: Expr; millis: number } | undefined {
  if (expr.kind === "promote" && /^(?:TIMESTAMP|DATE)$/.test(expr.type.kind)) return { time: expr.args[0], millis: 0 };
  const factor = expr.kind === "call" ? FACTORS.get(expr.name) : undefined;
  if (expr.kind !== "call" || factor === undefined) return undefined;
  const [amount] = constantsOf([foldExpression(expr.args[1] as Expr)]);
  return typeof amount === "number" ? { time: expr.args[0] as Expr, millis: amount * factor } : undefined;
}

export function roleOf(expr: Expr, roles: TimeRoles): TimeRole | undefined {
  if (expr.kind === "column") return roles.get(expr.id);
  if (!/^(?:TIMESTAMP|DATE)$/.test(expr.type.kind)) return undefined;
  const known = roles.get(JSON.stringify(expr));
  if (known !== undefined) return known;
  const shift = shiftOf(expr);
  const bucket = shift === undefined ? bucketWindowOf(expr) : undefined;
  const time = (shift ?? bucket)?.time;
  const role = time && roleOf(time, roles);
  if (role === undefined) return undefined;
  if (shift !== undefined)
    return { ...role, least: Math.floor(role.least + shift.millis), most: Math.ceil(role.most + shift.millis) };
  const { least, most, window } = bucket as BucketWindow;
  return {
    least: role.least + least,
    most: role.most + most,
    isInstant: false,
    isWindowed: true,
    window: isRowTime(role) ? window : undefined,
  };
}

function through(projections: readonly Projection[], roles: TimeRoles): [number, TimeRole][] {
  return projections.flatMap(({ column, expr }) => {
    const role = roleOf(expr, roles);
    return role === undefined ? [] : [[column.id, role]];
  });
}

/** The roles once the row's time has moved on by something in this range. */
function moved(
  roles: Iterable<[number | string, TimeRole]>,
  least: number,
  most: number,
): [number | string, TimeRole][] {
  const isSame = least === 0 && most === 0;
  return [...roles].map(([key, role]) => [
    key,
    isSame
      ? role
      : {
          least: role.least - most,
          most: role.most - least,
          isInstant: role.isInstant && least === most,
          isWindowed: role.isWindowed,
        },
  ]);
}

function ofBounds({ window, bounds: [start, end] }: Step<AggregateNode>): [number, TimeRole][] {
  const role = (least: number, most: number, isInstant: boolean = true): TimeRole => ({
    least,
    most,
    isInstant,
    isWindowed: true,
  });
  if (window.kind === "session") return [[end.id, role(1, 1)]];
  if (window.kind === "rolling") {
    // A join takes such a row to happen at any time within its step.
    const { step, ahead, back } = scheduleOf(window);
    return [
      [start.id, role(-back - step, step)],
      [end.id, role(ahead, ahead + step)],
    ];
  }
  const [shortest, longest] = lengthRange(window);
  return [
    [start.id, role(1 - longest, 1 - (window.cumulative ? window.every : shortest), !window.cumulative)],
    [end.id, role(1, 1)],
  ];
}

function ofJoin(
  { left, right, method, type }: JoinRelation,
  rolesOf: (relation: Relation) => TimeRoles,
): [number | string, TimeRole][] {
  // A column that is NULL for want of a partner says nothing of the time.
  const lefts = type === "right" || type === "full" ? [] : through(left.projections, rolesOf(left.from));
  if (method.kind !== "join") return lefts;
  const rights = type === "left" || type === "full" ? [] : through(right.projections, rolesOf(right.from));
  return [...moved(lefts, 0, method.range.following), ...moved(rights, 0, Math.max(0, method.range.preceding - 1))];
}

function ofUnion({ arms, columns }: UnionRelation, rolesOf: (relation: Relation) => TimeRoles): [number, TimeRole][] {
  const each = arms.map(({ from, projections }) => new Map(through(projections, rolesOf(from))));
  return columns.flatMap(({ id }) => {
    const roles = each.flatMap((arm) => arm.get(id) ?? []);
    const [first] = roles;
    if (first === undefined || roles.length < arms.length) return [];
    const [least, most] = [Math.min(...roles.map((role) => role.least)), Math.max(...roles.map((role) => role.most))];
    const areSame = roles.every((role) => JSON.stringify(role) === JSON.stringify(first));
    const isWindowed = roles.every((role) => role.isWindowed);
    return [
      [id, areSame && (least === most || !first.isInstant) ? first : { least, most, isInstant: false, isWindowed }],
    ];
  });
}

function ofStep({ step, from }: StepRelation, before: TimeRoles): Iterable<[number | string, TimeRole]> {
  if (step.kind === "filter") return before;
  if (step.kind === "aggregate") return ofBounds(step);
  if (isGrouping(step) || step.kind === "match") return [];
  if (step.kind !== "retime") return through(step.projections, before);
  const role = timingOf(from) === "ordered" ? roleOf(step.time, before) : undefined;
  const own = { ...EXACT, isWindowed: role?.isWindowed ?? false };
  return [
    ...(role === undefined ? [] : moved(through(step.projections, before), role.least, role.most)),
    [keyOf(step.time), own],
  ];
}

function keyOf(expr: Expr): number | string {
  if (expr.kind === "promote") return keyOf(expr.args[0]);
  return expr.kind === "column" ? expr.id : JSON.stringify(expr);
}

/** A column that was chosen by its name gives way to a sender's time. `presumes`: it is taken for the time all the same. */
function finder(presumes: boolean): (relation: Relation) => TimeRoles {
  const find: (relation: Relation) => TimeRoles = memoized((relation) => {
    if (timingOf(relation) !== "ordered" || relation.kind === "values") return NONE;
    const roles = new Map<number | string, TimeRole>(own(relation));
    return roles.set(keyOf(ROW_TIME), EXACT);
  });
  function own(relation: Exclude<Relation, ValuesRelation>): Iterable<[number | string, TimeRole]> {
    if (relation.kind === "join") return ofJoin(relation, find);
    if (relation.kind === "union") return ofUnion(relation, find);
    if (relation.kind === "step") return [...ofStep(relation, find(relation.from)), ...(relation.roles ?? [])];
    const { timeColumn, timeRule } = relation.time;
    return timeColumn !== null && (timeRule !== "implied" || presumes || ends(relation)) ? [[timeColumn, EXACT]] : [];
  }
  return find;
}

export const rolesOf: (relation: Relation) => TimeRoles = finder(false);
export const presumedRolesOf: (relation: Relation) => TimeRoles = finder(true);
