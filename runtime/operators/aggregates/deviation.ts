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

/** What the distances between the means of x and of y add to the sum of their products. */
export function productsBetween(countA: number, countB: number, distanceX: number, distanceY: number): number {
  return countA === 0 || countB === 0 ? 0 : (distanceX * distanceY * countA * countB) / (countA + countB);
}

/** A variance or a covariance: of a population if `lost` is 0, and of a sample if it is 1. */
export function meanProduct(count: number, products: number, lost: number): number | null {
  return count <= lost ? null : products / (count - lost);
}

export function populationDeviation(count: number, squares: number): number | null {
  return count === 0 ? null : Math.sqrt(squares / count);
}

export function correlation(squaresY: number, squaresX: number, products: number): number | null {
  if (squaresY === 0 || squaresX === 0) return null;
  const both = squaresY * squaresX;
  // One root is exact for points on a line, but its argument can overflow or underflow.
  const root = both > 1e-300 && both < 1e300 ? Math.sqrt(both) : Math.sqrt(squaresY) * Math.sqrt(squaresX);
  return Math.max(-1, Math.min(products / root, 1));
}

export function slopeOfLine(squaresX: number, products: number): number | null {
  return squaresX === 0 ? null : products / squaresX;
}

export function interceptOfLine(meanY: number, meanX: number, squaresX: number, products: number): number | null {
  return squaresX === 0 ? null : meanY - (meanX * products) / squaresX;
}

export function determination(squaresY: number, squaresX: number, products: number): number | null {
  return squaresX === 0 ? null : (correlation(squaresY, squaresX, products) ?? 1) ** 2;
}
