// What can make a value larger than its arguments does so only up to a limit.
import type { Fault } from "../values/fault.js";
import { concatLists } from "../values/list.js";

/** In UTF-16 units. */
export const MAX_COMPUTED_LENGTH = 4_000_000;
const MAX_COMPUTED_ITEMS = 4_000_000;

export function textTooLong<F>(fault: Fault<F>): F {
  return fault.raise(`the result is over ${MAX_COMPUTED_LENGTH} characters long`, "Shorten the text with substring().");
}

export function joinTexts<F>(first: string, second: string, fault: Fault<F>): string | F {
  return first.length + second.length > MAX_COMPUTED_LENGTH ? textTooLong(fault) : first + second;
}

export function joinLists<T, F>(lists: readonly (readonly T[])[], fault: Fault<F>): readonly T[] | F {
  let count = 0;
  for (const list of lists) count += list.length;
  if (count <= MAX_COMPUTED_ITEMS) return concatLists(lists);
  return fault.raise(`the result has over ${MAX_COMPUTED_ITEMS} items`, "Leave out such rows with WHERE and size().");
}
