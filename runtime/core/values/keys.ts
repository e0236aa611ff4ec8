import type { Value } from "./type.js";

/** A value that `===` can tell from others. */
export type Key = Exclude<Value, readonly Value[]>;

/** NaN is one key. */
export function isSame(a: Key, b: Key): boolean {
  return a === b || Object.is(a, b);
}

/** One part of a key of several. No two values of a type give the same text, and none can run into the next. */
export function keyPart(value: Value): string {
  if (typeof value === "string") return `${value.length}:${value}`;
  if (Array.isArray(value)) return `[${value.map(keyPart).join("")}]`;
  return typeof value === "bigint" ? `${value}n` : `${value},`;
}

/** For the types that JavaScript's `<` orders rightly. */
export function compareExactly<T extends number | bigint | string>(a: T, b: T): number {
  return a < b ? -1 : Number(a > b);
}

/** V8 copies anything shorter than this rather than point into the original. */
const SHORTEST_SLICE = 13;

/** Copies a value that is to be kept, since a string that is a slice would keep its whole batch alive. */
export function detach<T extends Value>(value: T): T {
  if (typeof value === "string") return (value.length < SHORTEST_SLICE ? value : ` ${value}`.slice(1)) as T;
  return Array.isArray(value) ? (value.map(detach) as unknown as T) : value;
}
