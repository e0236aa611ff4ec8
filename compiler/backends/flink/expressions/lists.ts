import type { Type } from "../../../../runtime/core/values/type.js";
import { isFloating } from "../../../types/type.js";
import { choice, type Sql, sql } from "../sql/fragment.js";
import { flinkType, nullOf, typedList } from "../sql/types.js";
import type { Translations } from "./call.js";
import { isNotANumber } from "./comparison.js";

const LAST_INDEX = 2 ** 31 - 2;

/** Flink has no literal for it. */
function emptyList(type: Type): Sql {
  const nothing = nullOf(type.kind === "LIST" ? type.element : type);
  return typedList(sql`ARRAY_REMOVE(ARRAY[${nothing}], ${nothing})`, type);
}

export const LIST_FUNCTIONS: Translations = {
  to_list: ({ args, type }) => (args.length > 0 ? typedList(sql`ARRAY[${args}]`, type) : emptyList(type)),
  concat: ({ args, type }) => (args.length > 0 ? sql`ARRAY_CONCAT(${args})` : emptyList(type)),
  size: ({ args: [list] }) => sql`CARDINALITY(${list})`,
  index({ args: [list, place], constants: [, known], type, once }) {
    if (typeof known === "number") return known < 0 || known > LAST_INDEX ? nullOf(type) : sql`${list}[${known + 1}]`;
    // The planner may find that the index is a constant, and refuses one below 1.
    const index = once(place, "index");
    return sql`${list}[CASE WHEN ${index} BETWEEN 0 AND ${LAST_INDEX} THEN ${index} + 1 END]`;
  },
  contains({ args: [list, value], exprs: [, { type }], constants: [, known], once, refuse }) {
    if (type.kind === "LIST")
      return refuse("Flink cannot find a list among lists as a flow does", "UNNEST the outer list, and compare with =");
    const [items, item] = [isFloating(type) ? once(list, "list") : list, once(value, "item")];
    const isAmong = sql`ARRAY_CONTAINS(${items}, CAST(${item} AS ${flinkType(type)}))`;
    const hasNaN = sql`POSITION('NaN' IN CAST(${items} AS STRING)) > 0`;
    const test = isFloating(type) ? choice([[isNotANumber(item), hasNaN]], isAmong) : isAmong;
    return known !== undefined ? test : choice([[sql`${item} IS NOT NULL`, test]]);
  },
};
