/** Code points, as sorted inclusive ranges that neither touch nor overlap. */
export type CharacterSet = readonly (readonly [first: number, last: number])[];

export const LAST_CODE_POINT = 0x10ffff;

export function union(...sets: readonly CharacterSet[]): CharacterSet {
  const merged: [number, number][] = [];
  for (const [first, last] of sets.flat().sort((a, b) => a[0] - b[0])) {
    const previous = merged.at(-1);
    if (previous !== undefined && first <= previous[1] + 1) previous[1] = Math.max(previous[1], last);
    else merged.push([first, last]);
  }
  return merged;
}

export function complement(set: CharacterSet): CharacterSet {
  const firsts = [0, ...set.map(([, last]) => last + 1)];
  const gaps = firsts.map((first, i) => [first, (set[i]?.[0] ?? LAST_CODE_POINT + 1) - 1] as const);
  return gaps.filter(([first, last]) => first <= last);
}

export function intersection(a: CharacterSet, b: CharacterSet): CharacterSet {
  return complement(union(complement(a), complement(b)));
}

/** Each argument is one character, or the first and last of a range. */
export function setOf(...ranges: readonly string[]): CharacterSet {
  return union(ranges.map((range) => [range.charCodeAt(0), range.charCodeAt(range.length - 1)]));
}

/** Java's `(?i)` knows only ASCII letters. */
export function ignoringCase(set: CharacterSet): CharacterSet {
  const shifted = (letters: string, by: number): CharacterSet =>
    intersection(set, setOf(letters)).map(([first, last]) => [first + by, last + by]);
  return union(set, shifted("AZ", 32), shifted("az", -32));
}

export function hasMember(set: CharacterSet, point: number): boolean {
  let [low, high] = [0, set.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    const range = set[middle] as CharacterSet[number];
    if (point < range[0]) high = middle;
    else if (point > range[1]) low = middle + 1;
    else return true;
  }
  return false;
}
