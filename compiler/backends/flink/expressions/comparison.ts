// In rtsql NaN equals itself and is above every number, and text is ordered by code point. In Flink neither holds.

import type { Type } from "../../../../runtime/core/values/type.js";
import type { Expr } from "../../../ir/plan.js";
import { canFail } from "../../../library/index.js";
import { isFloating, scalarOf } from "../../../types/type.js";
import { any, choice, type Sql, sql, token } from "../sql/fragment.js";
import { decimal, FRACTION_DIGITS, isBuilt, typedList } from "../sql/types.js";
import type { Call, Site, Translations } from "./call.js";

const SYMBOLS = ["=", "!=", "<", "<=", ">", ">="];

function operatorOf(symbol: string): Sql {
  return token(symbol === "!=" ? "<>" : symbol);
}

/** The planner would take `x <> x` for false. */
export function isNotANumber(value: Sql): Sql {
  return sql`CAST(${value} AS STRING) = 'NaN'`;
}

/** A value that is equal to another, byte for byte, exactly where rtsql takes them for equal. */
export function asKey(value: Sql, type: Type, { once }: Pick<Site, "once">): Sql {
  if (!isFloating(type)) return value;
  const number = once(value);
  return sql`CASE WHEN ABS(${number}) = 0 THEN ABS(${number}) ELSE ${number} END`;
}

/** As `asKey`, where the value itself is not needed again. Flink's `=` finds no list equal that has NULL or NaN. */
export function forEquality(value: Sql, type: Type, site: Pick<Site, "once">): Sql {
  if (type.kind !== "LIST" || isBuilt(type)) return asKey(value, type, site);
  const [list, item] = [typedList(value, type), scalarOf(type)];
  if (item.kind === "STRING" || item.kind === "BINARY") return sql`JSON_STRING(${list})`;
  const text = sql`CAST(${list} AS STRING)`;
  return isFloating(item) ? sql`REGEXP_REPLACE(${text}, ${String.raw`-(?=0\.0\b)`}, '')` : text;
}

export function compared(a: Sql, symbol: string, b: Sql, type: Type, { once }: Site): Sql {
  // The planner would take `x = x` for true, though x may be NULL.
  if (a.text === b.text) return choice([[sql`${a} IS NOT NULL`, token(/^[<>]?=$/.test(symbol) ? "TRUE" : "FALSE")]]);
  const operator = operatorOf(symbol);
  if (type.kind === "LIST") return sql`${forEquality(a, type, { once })} ${operator} ${forEquality(b, type, { once })}`;
  const isEquality = symbol === "=" || symbol === "!=";
  if (isFloating(type)) {
    const [x, y] = [once(a), once(b)];
    if (/^-?\d[\d.E+-]*$/.test(y.text)) {
      const ifNotANumber = token(/>|!/.test(symbol) ? "TRUE" : "FALSE");
      // The planner makes a set of several numbers, in which it would not find -0.
      const tested = isEquality && Number(y.text) === 0 ? sql`ABS(${x})` : x;
      return choice([[isNotANumber(x), ifNotANumber]], sql`${tested} ${operator} ${y}`);
    }
    const [p, q] = [isNotANumber(x), isNotANumber(y)];
    return choice([[sql`${p} OR ${q}`, sql`${p} ${operator} ${q}`]], sql`${x} ${operator} ${y}`);
  }
  // UTF-16's order is that of code points, as long as one side has nothing from the surrogates up.
  const isLow = ({ text }: Sql): boolean => /^'(?:[^'\ud800-\uffff]|'')*'$/.test(text);
  if (type.kind === "STRING" && !isEquality && !isLow(a) && !isLow(b)) return sql`HEX(${a}) ${operator} HEX(${b})`;
  return sql`${a} ${operator} ${b}`;
}

/**
 * A PRECISE against a FLOAT or DOUBLE, whose common type has too many digits for Flink. Doubles tell which is greater,
 * unless they are equal. Undefined for any other expression.
 */
export function comparedAcross(expr: Expr, translate: (side: Expr) => Sql, site: Site): Sql | undefined {
  if (expr.kind !== "call" || !SYMBOLS.includes(expr.name) || expr.args[0]?.type.kind !== "PRECISE") return undefined;
  const sides = expr.args.map((arg) => (arg.kind === "promote" ? arg.args[0] : arg));
  if (!sides.some(({ type }) => isFloating(type)) || sides.some(({ kind }) => kind === "constant")) return undefined;
  const [a, b] = sides.map((side) => site.once(sql`CAST(${translate(side)} AS STRING)`, "digits")) as [Sql, Sql];
  const [x, y] = [sql`TRY_CAST(${a} AS DOUBLE)`, sql`TRY_CAST(${b} AS DOUBLE)`];
  const [operator, exact] = [operatorOf(expr.name), decimal(FRACTION_DIGITS)];
  site.warn("where a PRECISE is compared with NaN or an infinity, the job gives NULL, and reports nothing");
  const isOrdinary = sql`REGEXP(${a} || ${b}, ${"^[-.E0-9]+$"})`;
  const byDigits = sql`TRY_CAST(${a} AS ${exact}) ${operator} TRY_CAST(${b} AS ${exact})`;
  return choice([[isOrdinary, choice([[sql`${x} = ${y}`, byDigits]], sql`${x} ${operator} ${y}`)]]);
}

function comparison(call: Call): Sql {
  return compared(call.args[0], call.name, call.args[1], call.exprs[0].type, call);
}

function extreme(call: Call): Sql {
  return call.args.reduce((before, arg) => {
    const [best, next] = [call.once(before, call.name), call.once(arg)];
    const beats = compared(next, call.name === "least" ? "<" : ">", best, call.type, call);
    return choice([[sql`${best} IS NULL OR ${beats}`, next]], best);
  });
}

export const COMPARISONS: Translations = {
  ...Object.fromEntries(SYMBOLS.map((symbol) => [symbol, comparison])),
  // Flink's planner fails on a window or join that it finds to have no rows, unless it does so at once.
  "IS NULL": ({ args: [value], exprs: [expr] }) =>
    expr.type.nullable || canFail(expr) ? sql`${value} IS NULL` : token("FALSE"),
  "IS NOT NULL": ({ args: [value] }) => sql`${value} IS NOT NULL`,
  NOT: ({ args: [value] }) => sql`NOT ${value}`,
  IN(call) {
    const [[value, ...items], [{ type }]] = [call.args, call.exprs];
    const isPlain = call.constants.slice(1).every((item) => item !== undefined && item !== null);
    if (isPlain && !isFloating(type) && type.kind !== "BINARY") return sql`${value} IN (${items})`;
    const tested = call.once(value);
    return any(items.map((item) => compared(tested, "=", item, type, call)));
  },
  BETWEEN(call) {
    const [[, low, high], [{ type }], value] = [call.args, call.exprs, call.once(call.args[0])];
    return sql`${compared(value, ">=", low, type, call)} AND ${compared(value, "<=", high, type, call)}`;
  },
  coalesce: ({ args }) => sql`COALESCE(${args})`,
  nullif(call) {
    const value = call.once(call.args[0]);
    return sql`CASE WHEN ${compared(value, "=", call.args[1], call.type, call)} THEN NULL ELSE ${value} END`;
  },
  greatest: extreme,
  least: extreme,
};
