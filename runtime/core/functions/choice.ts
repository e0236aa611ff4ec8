import { sameValue } from "../values/list.js";
import type { Value } from "../values/type.js";

export function nullIfSame<T extends Value>(value: T, unwanted: Value): T | null {
  return sameValue(value, unwanted) ? null : value;
}

/** The first value that no other beats. It is NULL only if all are, which `T` must then allow. */
export function bestOf<T>(values: readonly (T | null)[], beats: (a: NonNullable<T>, b: NonNullable<T>) => boolean): T {
  let best: T | null = null;
  for (const value of values) {
    if (value !== null && (best === null || beats(value as NonNullable<T>, best as NonNullable<T>))) best = value;
  }
  return best as T;
}
