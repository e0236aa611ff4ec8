// The conditions that compare `now()` with a time, and so come out otherwise at a moment that is known.

import { argumentsOf, constant, logical, partsOf, transform } from "../../../ir/expr.js";
import type { Expr } from "../../../ir/plan.js";
import { TABLE_TIME, TABLE_TIME_AGAINST } from "../../../library/table-time.js";
import { nullable, required } from "../../../types/type.js";
import { promote } from "../../expressions/call.js";
import { bucketWindowOf } from "../bucket-windows.js";
import { applied } from "../expressions.js";
import { lengthOf, shiftOf } from "../time-roles.js";

const TESTS: readonly string[] = ["<", "<=", ">", ">="];

function isNow(expr: Expr): boolean {
  return expr.kind === "call" && expr.name === "current_timestamp";
}

export function readsNow(expr: Expr): boolean {
  return partsOf(expr).some(isNow);
}

/** Whether a condition within the expression reads `now()`. */
export function testsNow(expr: Expr): boolean {
  return partsOf(expr).some((part) => part.type.kind === "BOOLEAN" && readsNow(part));
}

/** The test holds from `millis` after `time`, or if `isUntil`, up to then. */
export interface ClockTest {
  readonly time: Expr;
  readonly millis: number;
  readonly isUntil: boolean;
  /** It does not hold at that very moment. */
  readonly isStrict: boolean;
  /** The test rounds `now()` down to a multiple of this first, as `current_date` does. */
  readonly rounding: number;
}

/** Undefined unless the expression is `now()`, perhaps rounded down in UTC. */
function roundingOf(expr: Expr): number | undefined {
  if (isNow(expr)) return 1;
  const bucket = bucketWindowOf(expr);
  return bucket && isNow(bucket.time) && !bucket.window.calendar ? bucket.window.width : undefined;
}

/** Adds the expression to a sum of times and milliseconds. */
function addUp(expr: Expr, sign: number, sum: { times: [Expr, number][]; millis: number }): void {
  const shift = shiftOf(expr);
  const length = lengthOf(expr);
  if (shift !== undefined) {
    sum.millis += sign * shift.millis;
    addUp(shift.time, sign, sum);
  } else if (expr.kind === "call" && expr.name === "TIMESTAMP - TIMESTAMP") {
    for (const [at, arg] of expr.args.entries()) addUp(arg, at === 0 ? sign : -sign, sum);
  } else if (length?.nanos === 0) {
    sum.millis += sign * length.millis;
  } else {
    sum.times.push([expr, sign]);
  }
}

function isTime({ type }: Expr): boolean {
  return type.kind === "TIMESTAMP" || type.kind === "DATE";
}

export function clockTestOf(test: Expr): ClockTest | undefined {
  if (test.kind !== "call" || !TESTS.includes(test.name)) return undefined;
  const sum = { times: [] as [Expr, number][], millis: 0 };
  for (const [at, arg] of test.args.entries()) addUp(arg, at === 0 ? 1 : -1, sum);
  const [now, other] = [sum.times.find(([time]) => roundingOf(time)), sum.times.find(([time]) => !readsNow(time))];
  if (sum.times.length !== 2 || now === undefined || other?.[1] !== -now[1]) return undefined;
  if (!isTime(other[0]) || !Number.isInteger(sum.millis)) return undefined;
  const isUntil = test.name.startsWith("<") === now[1] > 0;
  return {
    time: other[0],
    millis: 0 - now[1] * sum.millis,
    isUntil,
    isStrict: test.name.length === 1,
    rounding: roundingOf(now[0]) as number,
  };
}

/** Each BETWEEN and each equality of times that reads `now()` becomes two comparisons. */
export function withSimpleTests(expr: Expr): Expr {
  return transform(expr, (part) => {
    if (part.kind !== "call" || !/^(?:BETWEEN|=)$/.test(part.name) || !readsNow(part)) return part;
    const [value, low, high = low] = part.args as [Expr, Expr, Expr?];
    if (!isTime(value) && value.type.kind !== "INTERVAL") return part;
    return logical("and", [applied(">=", value, low), applied("<=", value, high)]);
  });
}

/** The expression with the table's time for each `now()`. `lengths` gets the distances of the comparisons. */
export function inTableTime(expr: Expr, lengths: number[]): Expr {
  function rewritten(part: Expr): Expr {
    if (!readsNow(part)) return part;
    if (isNow(part)) return { kind: "call", name: TABLE_TIME.name, args: [], type: part.type };
    const test = clockTestOf(part);
    if (test?.rounding !== 1) return { ...part, args: argumentsOf(part).map(rewritten) } as Expr;
    lengths.push(test.millis);
    const args = [promote(test.time, nullable("TIMESTAMP")), constant(test.millis, required("DOUBLE"))];
    return transform(part, (each) =>
      isNow(each) ? { kind: "call", name: TABLE_TIME_AGAINST.name, args, type: each.type } : each,
    );
  }
  return readsNow(expr) ? rewritten(withSimpleTests(expr)) : expr;
}
