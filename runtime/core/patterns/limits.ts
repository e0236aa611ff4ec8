export const MAX_PATTERN_LENGTH = 10_000;
/** Each event could bring a new one to compile. */
export const MAX_COLUMN_PATTERN_LENGTH = 1000;
export const MAX_PATTERN_DEPTH = 100;
/** A pattern's parts, with each counted group written out that many times. */
export const MAX_PATTERN_PARTS = 50_000;
/** The ranges of characters in a pattern's classes. A class such as \p{L} has hundreds. */
export const MAX_PATTERN_RANGES = 50_000;

const STEPS_FOR_ANY_TEXT = 5_000_000;
export const STEPS_PER_CHARACTER = 100;

/** What one use of a pattern may spend on a text of this length. */
export function stepBudget(length: number): number {
  return STEPS_FOR_ANY_TEXT + STEPS_PER_CHARACTER * length;
}
