// The order in which the rows of a changing table are shown.
import { compareDoubles } from "../../core/values/float.js";
import { compareIntervals } from "../../core/values/interval.js";
import { compareExactly } from "../../core/values/keys.js";
import { compareStrings } from "../../core/values/string.js";
import { compareTimestamps } from "../../core/values/timestamp.js";
import type { Type, Value } from "../../core/values/type.js";
import type { ChangeSchema } from "../writing/changes.js";
import type { OutputColumn } from "../writing/row-writer.js";

export type Values = readonly Value[];
export type RowOrder = (a: Values, b: Values) => number;
type Comparator = (a: Value, b: Value) => number;

/** By the query's ORDER BY, and then by the key, so that a row keeps its place from one drawing to the next. */
export function rowOrder(columns: readonly OutputColumn[], { order, key, leading }: ChangeSchema): RowOrder {
  const rest = key ?? [...columns.keys()].slice(leading);
  const keys = [...order, ...rest.map((place) => ({ place, descending: false, nullsFirst: false }))].map((each) => ({
    ...each,
    compare: comparatorOf((columns[each.place] as OutputColumn).type),
  }));
  return (a, b) => {
    for (const { place, descending, nullsFirst, compare } of keys) {
      const x = a[place] as Value;
      const y = b[place] as Value;
      if (x === y) continue;
      if (x === null || y === null) return (x === null) === nullsFirst ? -1 : 1;
      const difference = compare(x, y);
      if (difference !== 0) return descending ? -difference : difference;
    }
    return 0;
  };
}

/** It holds at most twice as many rows as it gives, and most of the others cost one comparison. */
export function firstRows(rows: Iterable<Values>, count: number, order: RowOrder): Values[] {
  const kept: Values[] = [];
  let last: Values | undefined;
  for (const row of rows) {
    if (last !== undefined && order(row, last) >= 0) continue;
    if (kept.push(row) < 2 * count) continue;
    kept.sort(order).length = count;
    last = kept[count - 1];
  }
  return kept.sort(order).slice(0, count);
}

function comparatorOf(type: Type): Comparator {
  switch (type.kind) {
    case "STRING":
      return compareStrings as Comparator;
    case "FLOAT":
    case "DOUBLE":
      return compareDoubles as Comparator;
    case "TIMESTAMP":
      return compareTimestamps as Comparator;
    case "INTERVAL":
      return compareIntervals as Comparator;
    case "LIST":
      return byParts([comparatorOf(type.element)]);
    case "STRUCT":
      return byParts(type.fields.map((field) => comparatorOf(field.type)));
    case "MAP":
      return byParts([byParts([comparatorOf(type.key), comparatorOf(type.value)])]);
    default:
      return compareExactly as Comparator;
  }
}

/** The comparators repeat, so a list needs only one. */
function byParts(comparators: readonly Comparator[]): Comparator {
  return (left, right) => {
    const [a, b] = [left as Values, right as Values];
    for (let at = 0; at < Math.min(a.length, b.length); at++) {
      const [x, y] = [a[at] as Value, b[at] as Value];
      const compare = comparators[at % comparators.length] as Comparator;
      const difference = x === null || y === null ? Number(x === null) - Number(y === null) : compare(x, y);
      if (difference !== 0) return difference;
    }
    return a.length - b.length;
  };
}
