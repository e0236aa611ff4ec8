// Generated code that puts values in order.

import type { Type } from "../../runtime/core/values/type.js";
import { binary, type Code, call, chain, code, conditional } from "../codegen/code.js";
import { typeOf } from "../codegen/types.js";
import type { SortExpr } from "../ir/plan.js";
import { withNullability } from "../types/type.js";
import { difference } from "./comparison.js";

/** A function that compares two values of the type, neither of which is NULL. */
export function comparator(type: Type, descending: boolean = false): Code {
  const [left, right, name] = [code`left`, code`right`, typeOf(withNullability(type, false))];
  const order = descending ? difference(right, left, type) : difference(left, right, type);
  return code`(${left}: ${name}, ${right}: ${name}): number => ${order}`;
}

/** Negative, zero or positive, for two lists with a value for each key. */
export function orderBy(keys: readonly SortExpr[], left: readonly Code[], right: readonly Code[]): Code {
  const orders = keys.map(({ expr: { type }, descending, nullsFirst }, index) => {
    const [a, b] = [left[index] as Code, right[index] as Code];
    const hasNull = chain("||", [binary(a, "===", null), binary(b, "===", null)]);
    // TypeScript does not narrow an element of an array.
    const [x, y] = (descending ? [b, a] : [a, b]).map((value) => code`${value}!`);
    return conditional(hasNull, call("orderOfNulls", a, b, nullsFirst), difference(x as Code, y as Code, type));
  });
  return chain("||", orders);
}
