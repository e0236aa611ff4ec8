// What can make a value larger than its arguments does so only up to a limit.
import type { Fault } from "../values/fault.js";
import { concatLists } from "../values/list.js";

/** In UTF-16 units. */
export const MAX_COMPUTED_LENGTH = 4_000_000;
export const MAX_COMPUTED_ITEMS = 4_000_000;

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

/** For a result that is at most a few times as long as its arguments, and so can be made before it is measured. */
export function withinLimit<F>(text: string, fault: Fault<F>): string | F {
  return text.length > MAX_COMPUTED_LENGTH ? textTooLong(fault) : text;
}

/** NULL items are left out, unless there is a text for them. */
export function joinItems<F>(
  items: readonly (string | null)[],
  separator: string,
  forNull: string | null,
  fault: Fault<F>,
): string | F {
  let joined: string | undefined;
  for (const item of items) {
    const text = item ?? forNull;
    if (text === null) continue;
    joined = joined === undefined ? text : joined + separator + text;
    if (joined.length > MAX_COMPUTED_LENGTH) return textTooLong(fault);
  }
  return joined ?? "";
}
