// PRECISE as DECIMAL. Flink rounds a half up, and drops digits after the point when a type would have over 38.

import { type Type, typeName } from "../../../../runtime/core/values/type.js";
import type { Expr } from "../../../ir/plan.js";
import { scaleOf } from "../../../types/promotion.js";
import { scalarOf } from "../../../types/type.js";
import { choice, type Sql, sql, token } from "../sql/fragment.js";
import { decimal, FRACTION_DIGITS, WHOLE_DIGITS } from "../sql/types.js";
import type { Call, Site } from "./call.js";

/** A sum needs one digit more than its operands. */
const LARGEST_SCALE = FRACTION_DIGITS - 1;
/** Flink keeps this many digits after the point in any product. */
const SAFE_SCALE = 6;
const INTEGER = token("DECIMAL(38, 0)");

/** Undefined if a job can hold the type. */
export function refuseLargeScale(type: Type, { refuse }: Site): Sql | undefined {
  const scalar = scalarOf(type);
  if (scalar.kind !== "PRECISE" || scalar.scale <= LARGEST_SCALE) return undefined;
  const message = `this is ${typeName(scalar)}, and a job holds at most ${LARGEST_SCALE} digits after the point`;
  return refuse(message, "use DOUBLE, or a PRECISE with fewer digits; beside a PRECISE, CAST a FLOAT or DOUBLE to one");
}

export function fitted(value: Sql, scale: number, { warn }: Site): Sql {
  warn(`in the job, a PRECISE with over ${WHOLE_DIGITS} digits before the point is a bad value`);
  return sql`TRY_CAST(${value} AS ${decimal(scale)})`;
}

export function roundedToEven(exact: Sql, scale: number, site: Site): Sql {
  const value = site.once(exact, "exact");
  const [two, half] = [scale === 0 ? "2" : `0.${"2".padStart(scale, "0")}`, `0.${"5".padStart(scale + 1, "0")}`];
  const isEvenAndHalf = sql`ABS(MOD(${value}, ${token(two)})) = ${token(half)}`;
  return fitted(
    choice([[isEvenAndHalf, sql`TRUNCATE(${value}, ${scale})`]], sql`ROUND(${value}, ${scale})`),
    scale,
    site,
  );
}

export function textToPrecise(text: Sql, scale: number, site: Site): Sql {
  return roundedToEven(sql`TRY_CAST(${text} AS ${decimal(FRACTION_DIGITS)})`, scale, site);
}

/** Moves the point by way of text, which loses no digit. */
function timesPowerOfTen(value: Sql, exponent: number, type: Sql): Sql {
  if (exponent === 0) return sql`TRY_CAST(${value} AS ${type})`;
  return sql`TRY_CAST(CAST(${value} AS STRING) || ${`E${exponent}`} AS ${type})`;
}

/** The digits after the point that the value can really have. */
function digitsOf(expr: Expr): number {
  if (expr.kind === "constant") return /\.(\d*?)0*$/.exec(expr.text ?? "")?.[1]?.length ?? 0;
  return expr.kind === "promote" ? digitsOf(expr.args[0]) : scaleOf(expr.type);
}

/** The divisor is not zero, and has `digits` after the point. */
export function preciseQuotient(dividend: Sql, divisor: Sql, digits: number, scale: number, site: Site): Sql {
  const n = site.once(timesPowerOfTen(dividend, scale + digits, INTEGER), "numerator");
  const d = site.once(timesPowerOfTen(divisor, digits, INTEGER), "denominator");
  const staysDown = sql`2 * ABS(MOD(${n}, ${d})) < ABS(${d}) OR 2 * ABS(MOD(${n}, 2 * ${d})) = ABS(${d})`;
  const units = sql`(${n} - MOD(${n}, ${d})) / ${d} + ${choice([[staysDown, 0]], sql`SIGN(${n}) * SIGN(${d})`)}`;
  return timesPowerOfTen(units, -scale, decimal(scale));
}

export function preciseArithmetic(operator: string, call: Call, divisorOf: (call: Call) => Sql): Sql {
  const [a, b] = call.args;
  const scale = scaleOf(call.type);
  if (operator === "+" || operator === "-") return fitted(sql`${a} ${token(operator)} ${b}`, scale, call);
  const [left, right] = [operator === "/" ? scale : digitsOf(call.exprs[0]), digitsOf(call.exprs[1])];
  const digits = left + right;
  if (digits > FRACTION_DIGITS) {
    const message = `this needs ${digits} digits after the point before it is rounded, and a job has ${FRACTION_DIGITS}`;
    return call.refuse(message, "CAST a side to a PRECISE with fewer digits, or both to DOUBLE");
  }
  if (operator === "/") return preciseQuotient(a, divisorOf(call), right, scale, call);
  const units = sql`${timesPowerOfTen(a, left, INTEGER)} * ${timesPowerOfTen(b, right, INTEGER)}`;
  const exact = digits <= SAFE_SCALE ? sql`${a} * ${b}` : timesPowerOfTen(units, -digits, decimal(digits));
  return digits <= scale ? fitted(exact, scale, call) : roundedToEven(exact, scale, call);
}
