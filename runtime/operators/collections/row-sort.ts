// A stable sort of many rows by the digits of their keys. It reads each key of a row a few times, where a sort by
// comparisons reads it a few dozen times, and among many rows each of those waits for memory.

import { millisOf } from "../../core/values/timestamp.js";
import type { InPlace } from "../../formats/events/in-place.js";
import { sortByDigits } from "./radix-sort.js";
import type { TextColumn } from "./text-column.js";

interface Direction {
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

interface NumberKey extends Direction {
  at(row: number): number | bigint | boolean | null;
  /** A bigint is a Timestamp's nanoseconds. */
  readonly isTime: boolean;
}

interface TextKey extends Direction {
  readonly texts: TextColumn<string | null>;
}

export type SortKey = NumberKey | TextKey;

export interface RowOrder {
  /** Negative if the first row comes before the second, and 0 for peers. */
  compare(first: number, second: number): number;
  /** The first keys of that order, and whether they are all of them. */
  readonly sortKeys: readonly SortKey[];
  readonly hasAllKeys: boolean;
}

/** Fewer rows are sorted by comparisons: as a whole, and as a run that ties so far. */
const MANY_ROWS = 256;
const LONG_RUN = 6;
/** For so few, calling the built-in sort takes longer than sorting. */
const FEW_ROWS = 16;
/** A key is read this often at most, which bounds the recursion. */
const MOST_READINGS = 64;
/** Digits are from 0 to this. The ends are for NULL, and for numbers that are not finite. */
const TOP = 2 ** 31 - 1;
/** A text's digit is four characters, each as 0 for none, 1 more than its code in ASCII, or `OTHER`. */
const CHARACTERS = 4;
const OTHER = 129;
const BASE = 130;

/** The first `ordered` rows are in order already. */
export function sortRows(rows: number[], order: RowOrder, ordered: number = 1): void {
  if (rows.length <= FEW_ROWS) insertRows(rows, 0, Math.max(ordered, 1), rows.length, order);
  else if (rows.length < MANY_ROWS) rows.sort(order.compare);
  else if (order.sortKeys.length > 0 || !order.hasAllKeys) new RowSort(rows, order, order.sortKeys).run();
}

/** Sorts a range whose rows before `first` are in order. */
function insertRows(rows: number[] | Int32Array, from: number, first: number, to: number, { compare }: RowOrder): void {
  for (let next = first; next < to; next++) {
    const row = rows[next] as number;
    let at = next;
    for (; at > from && compare(rows[at - 1] as number, row) > 0; at--) rows[at] = rows[at - 1] as number;
    rows[at] = row;
  }
}

/** What rows with one digit need next: the next key, a further reading of this one, or comparisons. */
type Next = "next key" | "again" | "compare";

class RowSort {
  /** The sum of what was read ahead. */
  read = 0;
  private readonly rows: Int32Array;
  private readonly digits: Int32Array;
  private readonly spare: readonly [digits: Int32Array, rows: Int32Array];
  /** The same memory as `spare`, which is not needed while keys are read. */
  private readonly numbers: Float64Array;

  constructor(
    private readonly list: number[],
    private readonly order: RowOrder,
    private readonly keys: readonly SortKey[],
  ) {
    const { length } = list;
    this.rows = new Int32Array(list);
    this.digits = new Int32Array(length);
    this.numbers = new Float64Array(length);
    const { buffer } = this.numbers;
    this.spare = [new Int32Array(buffer, 0, length), new Int32Array(buffer, buffer.byteLength / 2, length)];
  }

  run(): void {
    const { list, rows } = this;
    this.sort(0, rows.length, 0, 0);
    for (let at = 0; at < rows.length; at++) list[at] = rows[at] as number;
  }

  /** These rows tie in the keys before `index`, and in the earlier readings of that one. */
  private sort(from: number, to: number, index: number, reading: number): void {
    const { digits } = this;
    const key = this.keys[index];
    if (key === undefined && this.order.hasAllKeys) return;
    if (key === undefined || to - from < LONG_RUN || reading === MOST_READINGS) {
      this.compareAll(from, to);
      return;
    }
    const isText = "texts" in key;
    if (isText) this.readTexts(from, to, key, reading);
    const next = isText ? undefined : this.readNumbers(from, to, key);
    sortByDigits(digits, this.rows, from, to, this.spare[0], this.spare[1]);
    for (let start = from, end = from + 1; start < to; start = end++) {
      const digit = digits[start] as number;
      while (end < to && digits[end] === digit) end++;
      if (end - start === 1) continue;
      const own = isText ? afterText(digit, key) : next;
      if (own === "compare") this.compareAll(start, end);
      else if (own === "again") this.sort(start, end, index, reading + 1);
      else this.sort(start, end, index + 1, 0);
    }
  }

  private compareAll(from: number, to: number): void {
    const { rows } = this;
    if (to - from <= FEW_ROWS) insertRows(rows, from, from + 1, to, this.order);
    else rows.set(Array.from(rows.subarray(from, to)).sort(this.order.compare), from);
  }

  /** Spreads the range of the rows' numbers over the digits. */
  private readNumbers(from: number, to: number, key: NumberKey): Next {
    const { rows, numbers, digits } = this;
    const [sign, absent] = [
      key.descending ? -1 : 1,
      key.nullsFirst ? Number.NEGATIVE_INFINITY : Number.POSITIVE_INFINITY,
    ];
    let isExact = true;
    for (let at = from; at < to; at++) {
      const value = key.at(rows[at] as number);
      if (typeof value === "number" && Number.isFinite(value)) numbers[at] = sign * value;
      else if (value === null) numbers[at] = absent;
      else {
        const number = key.isTime ? millisOf(value as bigint) : Number(value);
        if (key.isTime || !Number.isSafeInteger(number)) isExact = false;
        // NaN is the greatest number, and NULL is beyond every one.
        numbers[at] = sign * (number < Number.MAX_VALUE ? Math.max(number, -Number.MAX_VALUE) : Number.MAX_VALUE);
      }
    }
    let [least, most, areWhole] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY, true];
    for (let at = from; at < to; at++) {
      const number = numbers[at] as number;
      if (number === absent) continue;
      if (number < least) least = number;
      if (number > most) most = number;
      if (Math.floor(number) !== number) areWhole = false;
    }
    const range = most - least;
    const fits = range <= 0 || (areWhole && range < TOP - 2);
    // Halves cannot overflow. A range too small to be spread gives all one digit, until the readings run out.
    const scale = fits ? 2 : Math.min((TOP - 3) / (most / 2 - least / 2), Number.MAX_VALUE);
    const nullDigit = key.nullsFirst ? 0 : TOP;
    for (let at = from; at < to; at++) {
      const number = numbers[at] as number;
      digits[at] = number === absent ? nullDigit : 1 + (number / 2 - least / 2) * scale;
    }
    return !fits ? "again" : isExact ? "next key" : "compare";
  }

  private readTexts(from: number, to: number, key: TextKey, reading: number): void {
    const { rows, digits } = this;
    const { texts, descending } = key;
    const nullDigit = key.nullsFirst ? 0 : TOP;
    for (let start = from; start < to; start += MANY_ROWS) {
      const end = Math.min(start + MANY_ROWS, to);
      this.read = texts.prefetch(rows, end, start);
      for (let at = start; at < end; at++) {
        const text = texts.inPlace(rows[at] as number);
        const digit = text === null ? 0 : textDigit(text, CHARACTERS * reading);
        digits[at] = text === null ? nullDigit : descending ? TOP - 1 - digit : 1 + digit;
      }
    }
  }
}

/** A character beyond ASCII fills the rest of the digit, since what follows it does not decide the order. */
function textDigit(text: InPlace | string, offset: number): number {
  let digit = 0;
  if (typeof text !== "string") {
    const { bytes, end } = text;
    const start = text.start + offset;
    for (let at = start; at < start + CHARACTERS; at++)
      digit = digit * BASE + (at < end ? (bytes[at] as number) + 1 : 0);
    return digit;
  }
  let last = 0;
  for (let at = offset; at < offset + CHARACTERS; at++) {
    if (last !== OTHER) last = at < text.length ? Math.min(text.charCodeAt(at) + 1, OTHER) : 0;
    digit = digit * BASE + last;
  }
  return digit;
}

function afterText(digit: number, { descending }: TextKey): Next {
  if (digit === 0 || digit === TOP) return "next key";
  const last = (descending ? TOP - 1 - digit : digit - 1) % BASE;
  return last === 0 ? "next key" : last === OTHER ? "compare" : "again";
}
