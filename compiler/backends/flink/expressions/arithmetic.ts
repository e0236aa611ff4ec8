// Flink's integers wrap around, and its division by zero ends the job. Here both give NULL, as in a flow.

import type { Type } from "../../../../runtime/core/values/type.js";
import { isFloating } from "../../../types/type.js";
import { choice, type Sql, sql, token } from "../sql/fragment.js";
import { flinkType, nullOf } from "../sql/types.js";
import type { Call, Translations } from "./call.js";
import { preciseArithmetic } from "./precise.js";

/** An integer in a type that can hold the product of two. */
export function widened(value: Sql, { kind }: Type): Sql {
  return kind === "INT" ? sql`CAST(${value} AS BIGINT)` : sql`CAST(${value} AS DECIMAL(19, 0))`;
}

/** NULL if the whole number does not fit. Only a cast from text tells. */
export function narrowed(value: Sql, type: Type): Sql {
  return sql`TRY_CAST(CAST(${value} AS STRING) AS ${flinkType(type)})`;
}

function divisorOf({ args: [, divisor], constants: [, known], once }: Call): Sql {
  if (known !== undefined) return divisor;
  const value = once(divisor, "divisor");
  // NULLIF would compare a NaN wrongly.
  return sql`CASE WHEN ABS(${value}) = 0 THEN NULL ELSE ${value} END`;
}

function negation(value: Sql, type: Type): Sql {
  return isFloating(type) || type.kind === "PRECISE" ? sql`-${value}` : narrowed(sql`-${widened(value, type)}`, type);
}

function calculation(call: Call, operator: string = call.name): Sql {
  const { args, type } = call;
  if (type.kind === "PRECISE") return preciseArithmetic(operator, call, divisorOf);
  const [a, b] = args;
  if (isFloating(type)) return sql`${a} ${token(operator)} ${b}`;
  return narrowed(sql`${widened(a, type)} ${token(operator)} ${b}`, type);
}

function quotient(call: Call): Sql {
  const { args, constants, type, once } = call;
  if (type.kind === "PRECISE") return calculation(call);
  if (isFloating(type) || (constants[1] !== undefined && constants[1] !== -1))
    return sql`${args[0]} / ${divisorOf(call)}`;
  // The least integer overflows when it is divided by -1.
  const [a, b] = [once(args[0], "dividend"), once(args[1], "divisor")];
  return choice([[sql`${b} = -1`, negation(a, type)]], sql`${a} / NULLIF(${b}, 0)`);
}

function remainder(call: Call): Sql {
  if (isFloating(call.type))
    return call.refuse(`Flink has no % for ${call.type.kind}`, "CAST both sides to a PRECISE type");
  return sql`MOD(${call.args[0]}, ${divisorOf(call)})`;
}

/** Flink's planner fails on some divisions by what it finds to be NULL. */
function unlessByZero(divide: (call: Call) => Sql): (call: Call) => Sql {
  return (call) => (Number(call.constants[1]) === 0 ? nullOf(call.type) : divide(call));
}

export const ARITHMETIC: Translations = {
  "+": calculation,
  "-": calculation,
  "*": calculation,
  "/": unlessByZero(quotient),
  "%": unlessByZero(remainder),
  "unary -": ({ args: [value], type }) => negation(value, type),
  square(call) {
    const [value, [expr]] = [call.once(call.args[0]), call.exprs];
    return calculation({ ...call, args: [value, value, value], exprs: [expr, expr] }, "*");
  },
};
