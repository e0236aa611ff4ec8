import type { Fault } from "../values/fault.js";

/** The work is the product of the two lengths. */
const MAX_COMPARISONS = 4_000_000;

/** Levenshtein's distance, in code points. */
export function editDistance<F>(first: string, second: string, fault: Fault<F>): number | F {
  const [rows, columns] = [[...first], [...second]];
  if (rows.length * columns.length > MAX_COMPARISONS)
    return fault.raise(`the product of the two lengths is over ${MAX_COMPARISONS}`, "Shorten the texts with left().");
  const costs = Int32Array.from({ length: columns.length + 1 }, (_, column) => column);
  for (const character of rows) {
    let diagonal = (costs[0] as number)++;
    for (let column = 1; column <= columns.length; column++) {
      const replaced = diagonal + (character === columns[column - 1] ? 0 : 1);
      diagonal = costs[column] as number;
      costs[column] = Math.min(replaced, diagonal + 1, (costs[column - 1] as number) + 1);
    }
  }
  return costs[columns.length] as number;
}
