import type { Type } from "../../../../runtime/core/values/type.js";
import { isFloating, isInteger } from "../../../types/type.js";
import { choice, type Sql, sql, token } from "../sql/fragment.js";
import { flinkType, nullOf, typedList } from "../sql/types.js";
import type { Translations } from "./call.js";
import { refuseUse } from "./call.js";
import { isNotANumber } from "./comparison.js";

const LAST_INDEX = 2 ** 31 - 2;

function itemOf(type: Type): Type {
  return type.kind === "LIST" ? type.element : type;
}

/** Flink has no literal for it. */
function emptyList(type: Type): Sql {
  const nothing = nullOf(itemOf(type));
  return typedList(sql`ARRAY_REMOVE(ARRAY[${nothing}], ${nothing})`, type);
}

export const LIST_FUNCTIONS: Translations = {
  to_list: ({ args, type }) => (args.length > 0 ? typedList(sql`ARRAY[${args}]`, type) : emptyList(type)),
  concat({ args, type }) {
    if (type.kind === "STRING") return sql`CONCAT_WS('', ${args})`;
    return args.length > 0 ? sql`ARRAY_CONCAT(${args})` : emptyList(type);
  },
  array_length: ({ args: [list], constants }) =>
    constants.length > 1 ? sql`NULLIF(CARDINALITY(${list}), 0)` : sql`CARDINALITY(${list})`,
  list_reverse: ({ args: [list] }) => sql`ARRAY_REVERSE(${list})`,
  list_distinct(call) {
    const item = itemOf(call.type);
    if (!["INT", "BIGINT", "STRING"].includes(item.kind)) return refuseUse(call, `with items of ${item.kind}`);
    return sql`ARRAY_DISTINCT(ARRAY_REMOVE(${call.args[0]}, ${nullOf(item)}))`;
  },
  list_sort(call) {
    const item = itemOf(call.type);
    if (!isInteger(item)) return refuseUse(call, `with items of ${item.kind}`);
    return sql`ARRAY_SORT(${call.args[0]}, ${token(/desc/i.test(String(call.constants[1])) ? "FALSE" : "TRUE")}, FALSE)`;
  },
  array_to_string({ args, once }) {
    if (args.length === 2) return sql`ARRAY_JOIN(${args})`;
    const [list, separator] = [once(args[0], "list"), once(args[1], "separator")];
    return sql`COALESCE(ARRAY_JOIN(${list}, ${separator}, ${args[2]}), ARRAY_JOIN(${list}, ${separator}))`;
  },
  size: ({ args: [list] }) => sql`CARDINALITY(${list})`,
  index({ args: [list, place], constants: [, known], type, once }) {
    if (typeof known === "number") return known < 0 || known > LAST_INDEX ? nullOf(type) : sql`${list}[${known + 1}]`;
    // The planner may find that the index is a constant, and refuses one below 1.
    const index = once(place, "index");
    return sql`${list}[CASE WHEN ${index} BETWEEN 0 AND ${LAST_INDEX} THEN ${index} + 1 END]`;
  },
  contains({ args: [list, value], exprs: [whole, { type }], constants: [, known], once, refuse }) {
    if (whole.type.kind === "STRING") return sql`LOCATE(${value}, ${list}) > 0`;
    if (type.kind === "LIST")
      return refuse("Flink cannot find a list among lists as a flow does", "UNNEST the outer list, and compare with =");
    const [items, item] = [isFloating(type) ? once(list, "list") : list, once(value, "item")];
    const isAmong = sql`ARRAY_CONTAINS(${items}, CAST(${item} AS ${flinkType(type)}))`;
    const hasNaN = sql`POSITION('NaN' IN CAST(${items} AS STRING)) > 0`;
    const test = isFloating(type) ? choice([[isNotANumber(item), hasNaN]], isAmong) : isAmong;
    return known !== undefined ? test : choice([[sql`${item} IS NOT NULL`, test]]);
  },
};
