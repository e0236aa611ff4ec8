import type { Fault } from "../values/fault.js";
import { keyPart } from "../values/keys.js";
import { sameValue } from "../values/list.js";
import type { Long } from "../values/long.js";
import { addExactly } from "../values/sums.js";
import type { Value } from "../values/type.js";
import { MAX_COMPUTED_ITEMS } from "./growth.js";
import { Problem } from "./problem.js";

/** The number of items from `start` up to `stop`. */
export function seriesLength(start: Long, stop: Long, step: Long, inclusive: boolean): number | Problem {
  if (step === 0) return new Problem(2, "the step is 0", "count up with a step above 0, or down with one below");
  const sign = step < 0 ? -1n : 1n;
  const span = sign * (BigInt(stop) - BigInt(start)) - (inclusive ? 0n : 1n);
  const length = span < 0n ? 0 : Number(span / (sign * BigInt(step))) + 1;
  if (length <= MAX_COMPUTED_ITEMS) return length;
  return new Problem(1, `the result has over ${MAX_COMPUTED_ITEMS} items`, "take a shorter range, or a longer step");
}

export function seriesOf<F>(
  start: Long,
  stop: Long,
  step: Long,
  inclusive: boolean,
  fault: Fault<F>,
): readonly Long[] | F {
  const length = seriesLength(start, stop, step, inclusive);
  if (length instanceof Problem) return length.raise(fault);
  const items: Long[] = [];
  for (let item = start; items.length < length; item = addExactly(item, step)) items.push(item);
  return items;
}

/** Counted from 1. */
export function placeInList(list: readonly Value[] | null, wanted: Value): number | null {
  return (list?.findIndex((item) => sameValue(item, wanted)) ?? -1) + 1 || null;
}

function keyOfItem(item: Value): Value {
  return Array.isArray(item) ? keyPart(item) : item;
}

export function hasAllItems(list: readonly Value[], wanted: readonly Value[]): boolean {
  const keys = new Set(list.map(keyOfItem));
  return wanted.every((item) => item === null || keys.has(keyOfItem(item)));
}

export function hasAnyItem(list: readonly Value[], wanted: readonly Value[]): boolean {
  const keys = new Set(list.map(keyOfItem));
  return wanted.some((item) => item !== null && keys.has(keyOfItem(item)));
}

/** Each item that is not NULL, where it first stands. `forms` are the items in a form in which equal ones are the same. */
export function distinctItems<T extends Value>(list: readonly T[], forms: readonly Value[]): readonly T[] {
  const seen = new Set<Value>([null]);
  return list.filter((_, index) => {
    const key = keyOfItem(forms[index] as Value);
    return !seen.has(key) && seen.add(key);
  });
}

/** NULLs come last. */
export function sortedItems<T>(
  list: readonly T[],
  compare: (a: NonNullable<T>, b: NonNullable<T>) => number,
): readonly T[] {
  return list.toSorted((a, b) =>
    a === null || b === null ? orderOfNulls(a, b, false) : compare(a as NonNullable<T>, b as NonNullable<T>),
  );
}

export function reversedItems<T>(list: readonly T[]): readonly T[] {
  return list.toReversed();
}

export function sizeUnlessEmpty(list: readonly Value[]): number | null {
  return list.length || null;
}

/** The order of two values of which at least one is NULL. */
export function orderOfNulls(a: unknown, b: unknown, nullsFirst: boolean): number {
  return (Number(a === null) - Number(b === null)) * (nullsFirst ? -1 : 1);
}
