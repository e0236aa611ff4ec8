// Two samples, each known by its count and mean, taken together.

export function jointMean(countA: number, meanA: number, countB: number, meanB: number): number {
  if (countA === 0 || countB === 0) return countA === 0 ? meanB : meanA;
  return meanA + ((meanB - meanA) * countB) / (countA + countB);
}

/** What the distance between the means adds to the sum of squares. */
export function squaresBetween(countA: number, meanA: number, countB: number, meanB: number): number {
  if (countA === 0 || countB === 0) return 0;
  return ((meanB - meanA) ** 2 * countA * countB) / (countA + countB);
}

export function sampleDeviation(count: number, squares: number): number | null {
  return count < 2 ? null : Math.sqrt(squares / (count - 1));
}
