/** Fewer rows are sorted by insertion. */
const MANY = 32;
/** More buckets than this many bits make are written to too many places at once. */
const MOST_BITS = 11;
const starts = /* @__PURE__ */ new Int32Array(2 ** MOST_BITS + 1);

/**
 * Sorts a range of rows by their digits, which are not negative and move with them. Rows with one digit keep their
 * order. The same range of the spare arrays is overwritten.
 */
export function sortByDigits(
  digits: Int32Array,
  rows: Int32Array,
  from: number,
  to: number,
  spareDigits: Int32Array,
  spareRows: Int32Array,
): void {
  if (to - from < MANY) {
    insertionSort(digits, rows, from, to);
    return;
  }
  let least = digits[from] as number;
  let most = least;
  let isSorted = true;
  for (let at = from + 1; at < to; at++) {
    const digit = digits[at] as number;
    if (digit >= most) most = digit;
    else isSorted = false;
    if (digit < least) least = digit;
  }
  if (isSorted) return;
  const bits = Math.min(MOST_BITS, 32 - Math.clz32(to - from));
  const shift = Math.max(0, 32 - Math.clz32(most - least) - bits);
  const buckets = ((most - least) >> shift) + 1;
  for (let bucket = 0; bucket <= buckets; bucket++) starts[bucket] = 0;
  for (let at = from; at < to; at++) (starts[(((digits[at] as number) - least) >> shift) + 1] as number)++;
  starts[0] = from;
  for (let bucket = 1; bucket < buckets; bucket++) (starts[bucket] as number) += starts[bucket - 1] as number;
  for (let at = from; at < to; at++) {
    const digit = digits[at] as number;
    const place = (starts[(digit - least) >> shift] as number)++;
    spareDigits[place] = digit;
    spareRows[place] = rows[at] as number;
  }
  for (let at = from; at < to; at++) {
    digits[at] = spareDigits[at] as number;
    rows[at] = spareRows[at] as number;
  }
  if (shift === 0) return;
  for (let start = from, end = from + 1; start < to; start = end++) {
    const bucket = ((digits[start] as number) - least) >> shift;
    while (end < to && ((digits[end] as number) - least) >> shift === bucket) end++;
    if (end - start > 1) sortByDigits(digits, rows, start, end, spareDigits, spareRows);
  }
}

function insertionSort(digits: Int32Array, rows: Int32Array, from: number, to: number): void {
  for (let next = from + 1; next < to; next++) {
    const digit = digits[next] as number;
    const row = rows[next] as number;
    let at = next;
    for (; at > from && (digits[at - 1] as number) > digit; at--) {
      digits[at] = digits[at - 1] as number;
      rows[at] = rows[at - 1] as number;
    }
    digits[at] = digit;
    rows[at] = row;
  }
}
