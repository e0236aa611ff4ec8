// Generated code that puts values in order.
import type { Type } from "../../runtime/core/values/type.js";
import { type Code, code } from "../codegen/code.js";
import { typeOf } from "../codegen/types.js";
import { withNullability } from "../types/type.js";
import { difference } from "./comparison.js";

/** A function that compares two values of the type, neither of which is NULL. */
export function comparator(type: Type, descending: boolean = false): Code {
  const [left, right, name] = [code`left`, code`right`, typeOf(withNullability(type, false))];
  const order = descending ? difference(right, left, type) : difference(left, right, type);
  return code`(${left}: ${name}, ${right}: ${name}): number => ${order}`;
}
