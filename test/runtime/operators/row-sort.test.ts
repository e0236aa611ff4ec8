// The sort by digits, against a stable sort by comparisons.
import { expect, test } from "vitest";
import { compareDoubles } from "../../../runtime/core/values/float.js";
import { compareStrings } from "../../../runtime/core/values/string.js";
import { compareTimestamps } from "../../../runtime/core/values/timestamp.js";
import { sortRows } from "../../../runtime/operators/collections/row-sort.js";
import { TextColumn } from "../../../runtime/operators/collections/text-column.js";
import { randomSource, times } from "../../support/random.js";

const exactly = (a, b) => (a < b ? -1 : Number(a > b));
const { MAX_VALUE, MIN_VALUE } = Number;
const ODD_DOUBLES = [Number.NaN, 1 / 0, -1 / 0, 0, -0, MAX_VALUE, -MAX_VALUE, MIN_VALUE, 2 * MIN_VALUE, 1e300, 0.1];
const LETTERS = ["a", "a", "a", "b", "\0", "\x7f", "é", "\uffff", "😀"];
const textOf = (random, letters, most) => times(random.below(most), () => random.pick(letters)).join("");

const KINDS = [
  { compare: exactly, make: (random) => random.below(3) - 1 },
  { compare: exactly, make: (random) => random.below(5000) },
  { compare: exactly, make: (random) => random.chance(0.5) },
  { compare: exactly, make: (random) => random.pick([2 ** 31, -(2 ** 52), 0]) + random.below(20) },
  { compare: exactly, make: (random) => (random.chance(0.5) ? 2n ** 60n + BigInt(random.below(9)) : random.below(9)) },
  { compare: exactly, make: (random) => BigInt(random.below(300) - 150) },
  { compare: compareDoubles, make: (random) => random.pick(ODD_DOUBLES) },
  { compare: compareDoubles, make: (random) => random.pick([1, -1]) * 1.5 ** (random.below(3400) - 1700) },
  {
    compare: compareTimestamps,
    isTime: true,
    make: (random) => (random.chance(0.5) ? random.below(9) - 4 : BigInt(random.below(9) - 4) * 400_000n + 1n),
  },
  { compare: compareStrings, isText: true, make: (random) => textOf(random, LETTERS, 7) },
  { compare: compareStrings, isText: true, make: (random) => `/item/with/a/long/path/${textOf(random, "ab", 6)}` },
  { compare: compareStrings, isText: true, make: (random) => "a".repeat(random.below(300)) },
];

function randomKey(random, count) {
  const { compare, make, isText, isTime } = random.pick(KINDS);
  const [descending, nullsFirst, nulls] = [random.chance(0.5), random.chance(0.5), random.pick([0, 0.1, 1])];
  const values = times(count, () => (random.chance(nulls) ? null : make(random)));
  const texts = new TextColumn({ outsideHeap: 0 });
  if (isText) for (const [row, text] of values.entries()) texts[random.pick(["set", "setKey"])](row, text);
  function order(first, second) {
    const [a, b] = [values[first], values[second]];
    if (a === null || b === null) return (Number(a === null) - Number(b === null)) * (nullsFirst ? -1 : 1);
    return descending ? compare(b, a) : compare(a, b);
  }
  return { order, descending, nullsFirst, ...(isText ? { texts } : { at: (row) => values[row], isTime }) };
}

test("rows of any keys come in the order of their comparisons, and peers in the order in which they came", () => {
  const random = randomSource(1);
  for (let round = 0; round < 200; round++) {
    const count = random.pick([256, 700, 3000]);
    const keys = times(1 + random.below(3), () => randomKey(random, count));
    const compare = (first, second) => keys.reduce((order, key) => order || key.order(first, second), 0);
    const sortKeys = keys.slice(0, random.chance(0.8) ? keys.length : random.below(keys.length));
    const rows = times(count, (row) => (row * 11) % count);
    const expected = rows.toSorted(compare);
    sortRows(rows, { compare, sortKeys, hasAllKeys: sortKeys.length === keys.length });
    expect(rows.join(), `round ${round}`).toBe(expected.join());
  }
});
