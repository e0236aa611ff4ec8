import type { Value } from "./type.js";

/** Equality for any two values of one type. Inside lists NULL equals NULL, as in PostgreSQL's arrays. */
export function sameValue(a: Value, b: Value): boolean {
  if (a === b) return true;
  if (!Array.isArray(a) || !Array.isArray(b)) return Object.is(a, b);
  return a.length === b.length && a.every((item, i) => sameValue(item, b[i]));
}

export function listContains(list: readonly Value[], wanted: Value): boolean {
  for (const item of list) if (sameValue(item, wanted)) return true;
  return false;
}

/** SQL's IN: NULL if the value is, or if it is not found and an item is. */
export function isAmong(value: Value, items: readonly Value[]): boolean | null {
  if (value === null) return null;
  return listContains(items, value) || (items.includes(null) ? null : false);
}

export function listItem<T>(list: readonly T[], index: number): T | null {
  return list[index] ?? null;
}

export function listSize(list: readonly Value[]): number {
  return list.length;
}

export function concatLists<T>(lists: readonly (readonly T[])[]): readonly T[] {
  return lists.flat() as T[];
}

export function mapList<T, U>(list: readonly T[], convert: (item: T) => U): readonly U[] {
  return list.map(convert);
}

/** SQL's ANY, or ALL. */
export function testItems<T>(
  value: T | null,
  items: readonly (T | null)[] | null,
  all: boolean,
  test: (a: T, b: T) => boolean,
): boolean | null {
  if (items === null) return null;
  let isUnknown = false;
  for (const item of items) {
    if (value === null || item === null) isUnknown = true;
    else if (test(value, item) !== all) return !all;
  }
  return isUnknown ? null : all;
}
