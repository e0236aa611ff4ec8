import { scaleOf } from "../../../types/promotion.js";
import { isInteger } from "../../../types/type.js";
import { choice, type Sql, sql, token } from "../sql/fragment.js";
import { flinkType, WHOLE_DIGITS } from "../sql/types.js";
import { ARITHMETIC, narrowed, widened } from "./arithmetic.js";
import type { Call, Translations } from "./call.js";
import { refuseUse } from "./call.js";
import { asKey, isNotANumber } from "./comparison.js";
import { fitted } from "./precise.js";

function isOrdinary(value: Sql): Sql {
  return sql`CAST(${value} AS STRING) NOT IN ('NaN', 'Infinity', '-Infinity')`;
}

function toWhole(call: Call): Sql {
  const { args, type, name } = call;
  if (isInteger(type)) return args[0];
  const whole = sql`${token(name.toUpperCase())}(${args[0]})`;
  return type.kind === "PRECISE" ? fitted(whole, 0, call) : asKey(whole, type, call);
}

/** Flink's ROUND, too, goes by a number's text and takes a half away from zero. */
function round(call: Call): Sql {
  const { args, constants, type } = call;
  const digits = constants.length > 1 ? constants[1] : 0;
  if (typeof digits !== "number" || Math.abs(digits) > WHOLE_DIGITS)
    return call.refuse(`in a job, the number of digits is a constant from -${WHOLE_DIGITS} to ${WHOLE_DIGITS}`);
  if (type.kind === "PRECISE") return fitted(sql`ROUND(${args[0]}, ${digits})`, scaleOf(type), call);
  if (isInteger(type))
    return digits >= 0 ? args[0] : narrowed(sql`ROUND(CAST(${args[0]} AS DECIMAL(20, 0)), ${digits})`, type);
  const value = call.once(args[0]);
  const rounded = sql`ROUND(TRY_CAST(CAST(${value} AS STRING) AS DOUBLE), ${digits})`;
  const result = type.kind === "DOUBLE" ? sql`ROUND(${value}, ${digits})` : sql`CAST(${rounded} AS ${flinkType(type)})`;
  return choice([[isOrdinary(value), result]], value);
}

function real(translate: (call: Call, value: Sql) => Sql): (call: Call) => Sql {
  return (call) =>
    call.type.kind === "PRECISE"
      ? call.refuse(`Flink has ${call.name} only for DOUBLE`, "CAST the argument to DOUBLE")
      : translate(call, call.once(call.args[0]));
}

/** As in a flow, only NaN may give NaN, and only an infinity an infinity. */
function ofMath({ name, args, once }: Call): Sql {
  const value = once(args[0]);
  const result = once(sql`${token(name === "log" ? "LOG10" : name.toUpperCase())}(${value})`, name);
  const isAllowed = sql`${isNotANumber(value)} OR NOT (${isOrdinary(value)} OR ${isNotANumber(result)})`;
  return choice([[sql`${isOrdinary(result)} OR ${isAllowed}`, result]]);
}

function sameName({ name, args }: Call): Sql {
  return sql`${token(name.toUpperCase())}(${args})`;
}

function each(names: string, translate: (call: Call) => Sql): Translations {
  return Object.fromEntries(names.split(" ").map((name) => [name, translate]));
}

export const NUMBER_FUNCTIONS: Translations = {
  abs: ({ args: [value], type }) =>
    isInteger(type) ? narrowed(sql`ABS(${widened(value, type)})`, type) : sql`ABS(${value})`,
  floor: toWhole,
  ceil: toWhole,
  round,
  ...each("exp log10 log2 sin cos tan asin acos atan sinh cosh tanh", ofMath),
  ...each("cot atan2 degrees radians pi", sameName),
  log: (call) => (call.args.length === 1 ? ofMath(call) : refuseUse(call, "with a base")),
  trunc(call) {
    const { args, constants, type, once } = call;
    if (constants.length > 1) return refuseUse(call, "with a number of digits");
    const value = once(args[0]);
    const [up, down] = ["ceil", "floor"].map((name) =>
      toWhole({ ...call, name, args: args.with(0, value) as unknown as Call["args"] }),
    );
    return isInteger(type) ? value : choice([[sql`${value} < 0`, up as Sql]], down);
  },
  div: (call) =>
    isInteger(call.type) ? (ARITHMETIC["/"]?.({ ...call, name: "/" }) as Sql) : refuseUse(call, "with fractions"),
  sign({ args, once }) {
    const value = once(args[0]);
    return sql`CASE WHEN ${value} > 0 THEN 1 WHEN ${value} < 0 AND ABS(${value}) > 0 THEN -1 WHEN ${value} IS NOT NULL THEN 0 END`;
  },
  isnan: ({ args: [value] }) => isNotANumber(value),
  isinf: ({ args: [value] }) => sql`CAST(${value} AS STRING) IN ('Infinity', '-Infinity')`,
  isfinite: ({ args: [value] }) => isOrdinary(value),
  sqrt: real(
    (_, value) => sql`CASE WHEN ${value} < 0 THEN NULL WHEN ABS(${value}) = 0 THEN ${value} ELSE SQRT(${value}) END`,
  ),
  ln: real((_, value) => sql`CASE WHEN ${value} <= 0 THEN NULL ELSE LN(${value}) END`),
  power: real(({ args, once }, base) => {
    const exponent = once(args[1], "exponent");
    const result = once(sql`POWER(${base}, ${exponent})`, "power");
    return choice([[sql`${isOrdinary(result)} OR NOT (${isOrdinary(base)} AND ${isOrdinary(exponent)})`, result]]);
  }),
};
