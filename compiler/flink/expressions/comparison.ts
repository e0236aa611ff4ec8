// In rtsql NaN equals itself and is above every number, and text is ordered by code point. In Flink neither holds.
import type { Type } from "../../../runtime/values/type.js";
import { any, choice, type Sql, sql, token } from "../sql/fragment.js";
import { isFloating } from "../sql/types.js";
import type { Call, Site, Translations } from "./call.js";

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

export function compared(a: Sql, symbol: string, b: Sql, type: Type, { once }: Site): Sql {
  const operator = token(symbol === "!=" ? "<>" : symbol);
  const isEquality = symbol === "=" || symbol === "!=";
  if (isFloating(type)) {
    const [x, y] = [once(a), once(b)];
    if (/^-?\d[\d.E+-]*$/.test(y.text)) {
      const ifNotANumber = token(/>|!/.test(symbol) ? "TRUE" : "FALSE");
      return choice([[isNotANumber(x), ifNotANumber]], sql`${x} ${operator} ${y}`);
    }
    const [p, q] = [isNotANumber(x), isNotANumber(y)];
    return choice([[sql`${p} OR ${q}`, sql`${p} ${operator} ${q}`]], sql`${x} ${operator} ${y}`);
  }
  // UTF-16's order is that of code points, as long as one side has nothing from the surrogates up.
  const isLow = ({ text }: Sql): boolean => /^'(?:[^'\ud800-\uffff]|'')*'$/.test(text);
  if (type.kind === "STRING" && !isEquality && !isLow(a) && !isLow(b)) return sql`HEX(${a}) ${operator} HEX(${b})`;
  return sql`${a} ${operator} ${b}`;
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
  ...Object.fromEntries(["=", "!=", "<", "<=", ">", ">="].map((symbol) => [symbol, comparison])),
  "IS NULL": ({ args: [value] }) => sql`${value} IS NULL`,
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
