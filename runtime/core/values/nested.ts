// STRUCT and MAP, and what any value that holds others needs.

import type { Fault } from "./fault.js";
import type { Interval } from "./interval.js";
import { intervalKey } from "./interval.js";
import { isSame, type Key } from "./keys.js";
import { sameValue } from "./list.js";
import { and, or } from "./logic.js";
import type { Long } from "./long.js";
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

type Comparators = readonly ((a: never, b: never) => number)[];

/** Orders structs by their fields in turn. As in PostgreSQL and DuckDB, a NULL field comes last. */
export function compareFields(a: readonly Value[], b: readonly Value[], comparators: Comparators): number {
  for (const [index, compare] of comparators.entries()) {
    const [x, y] = [a[index], b[index]];
    const order = x === null || y === null ? Number(x === null) - Number(y === null) : compare(x as never, y as never);
    if (order !== 0) return order;
  }
  return 0;
}

/** Counted from 1, or from -1 at the end. */
export function itemAt<T>(items: readonly T[], place: Long): T | null {
  return items[Number(place) + (place < 0 ? items.length : -1)] ?? null;
}

/** As `itemAt` counts, with both ends. */
export function itemsBetween<T>(items: readonly T[], from: Long, to: Long): readonly T[] {
  const end = to < 0 ? Math.max(0, items.length + Number(to) + 1) : Number(to);
  return items.slice(from > 0 ? Number(from) - 1 : Number(from), end);
}

export function textBetween(text: string, from: Long, to: Long): string {
  return itemsBetween([...text], from, to).join("");
}

export function valueAtKey<K, V>(entries: Entries<K, V>, key: K): V | null {
  for (const entry of entries) if (isSame(entry[0] as Key, key as Key)) return entry[1];
  return null;
}

export function mapKeys<K>(entries: Entries<K, unknown>): readonly K[] {
  return entries.map(([key]) => key);
}

export function mapValues<V>(entries: Entries<unknown, V>): readonly V[] {
  return entries.map(([, value]) => value);
}

export function entriesToMap<K, V, F>(
  entries: readonly (readonly [K | null, V] | null)[],
  fault: Fault<F>,
): Entries<K, V> | F {
  const keys = new Set(entries.map((entry) => entry?.[0] ?? null));
  if (keys.has(null)) return fault.raise("a MAP's key cannot be NULL", "Give it a value with coalesce().");
  if (keys.size < entries.length) return fault.raise("a MAP cannot have a key twice", "Check the keys.");
  return entries as Entries<K, V>;
}

export function listsToMap<K, V, F>(
  keys: readonly (K | null)[],
  values: readonly V[],
  fault: Fault<F>,
): Entries<K, V> | F {
  if (keys.length === values.length)
    return entriesToMap(
      keys.map((key, index) => [key, values[index] as V] as const),
      fault,
    );
  return fault.raise(`a MAP cannot have ${keys.length} keys and ${values.length} values`, "Give lists of one length.");
}

/** For rows that are written out. As in PostgreSQL, their order is unknown once a field that could decide it is NULL. */
export function compareRows(a: readonly Value[], b: readonly Value[], comparators: Comparators): number | null {
  for (const [index, compare] of comparators.entries()) {
    const order = a[index] === null || b[index] === null ? null : compare(a[index] as never, b[index] as never);
    if (order !== 0) return order;
  }
  return 0;
}

/** IN, for rows that are written out. A row that differs only where a field is NULL leaves the result unknown. */
export function isAmongRows(row: Value, others: readonly Value[]): boolean | null {
  let found: boolean | null = false;
  for (const other of others as readonly (readonly Value[])[]) {
    const tests = (row as readonly Value[]).map((field, index) =>
      field === null || other[index] === null ? null : sameValue(field, other[index] as Value),
    );
    found = or(found, tests.reduce(and, true));
  }
  return found;
}

export function characterAt(text: string, place: Long): string {
  return textBetween(text, place, place);
}
