// STRUCT and MAP, and what any value that holds others needs.

import type { Interval } from "./interval.js";
import { intervalKey } from "./interval.js";
import type { Type, Value } from "./type.js";

/** The value with each INTERVAL in it as its `intervalKey`, so that `sameValue` and `keyPart` can take it. */
export function withIntervalKeys(value: Value, type: Type): Value {
  if (value === null) return null;
  const items = value as readonly Value[];
  switch (type.kind) {
    case "INTERVAL":
      return intervalKey(value as Interval);
    case "LIST":
      return items.map((item) => withIntervalKeys(item, type.element));
    case "STRUCT":
      return type.fields.map((field, index) => withIntervalKeys(items[index] as Value, field.type));
    case "MAP":
      return (value as Entries).map(([key, item]) => [
        withIntervalKeys(key, type.key),
        withIntervalKeys(item, type.value),
      ]);
    default:
      return value;
  }
}

export type Entries<K = Value, V = Value> = readonly (readonly [key: K, value: V])[];

/** Orders structs by their fields in turn. As in PostgreSQL and DuckDB, a NULL field comes last. */
export function compareFields(
  a: readonly Value[],
  b: readonly Value[],
  comparators: readonly ((a: never, b: never) => number)[],
): number {
  for (const [index, compare] of comparators.entries()) {
    const [x, y] = [a[index], b[index]];
    const order = x === null || y === null ? Number(x === null) - Number(y === null) : compare(x as never, y as never);
    if (order !== 0) return order;
  }
  return 0;
}
