// JSON whose events are the items of an array inside an object.
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { formatClause } from "../../support/programs.js";
import { pieces, randomSource, times } from "../../support/random.js";
import { readRows, sendRows } from "../../support/reading.js";

const at = (records) => formatClause("json", { records });

test.each(["Records", "hits.hits"])(
  "the items at %s are those that JSON.parse finds, among keys that look alike",
  async (path) => {
    const random = randomSource(4);
    const [first, second] = path.split(".");
    const text = () =>
      times(random.below(6), () => random.pick(['"', "\\", "]", "[", "{", "}", ",", "é", first])).join("");
    const decoy = () =>
      random.pick([
        text(),
        first,
        [{ n: -1 }],
        { x: { [first]: [{ n: -2 }] } },
        [[first], { [first]: [{ n: -3 }] }],
        null,
      ]);
    const around = (key, value) =>
      Object.fromEntries([
        ...times(random.below(3), (n) => [`a${n}`, decoy()]),
        [key, value],
        ...times(random.below(3), (n) => [`z${n}`, decoy()]),
      ]);
    const lists = times(150, () =>
      times(random.below(5), () => ({ [first]: [{ n: -4 }], n: random.below(100), s: text() })),
    );
    const documents = lists.map((items) =>
      JSON.stringify(around(first, second ? around(second, items) : items), null, random.below(2)),
    );
    const expected = { rows: lists.flat().map(({ n, s }) => [n, s]), stderr: "" };
    const all = documents.map((document) => document + random.pick(["", "\n", " \r\n"])).join("");
    for (const data of [
      pieces(Buffer.from(`\ufeff${all}`), random, 40),
      Buffer.concat(documents.map((each) => gzipSync(each))),
      `[${documents}]`,
    ])
      expect(await readRows(at(path), "n INT, s STRING", data)).toEqual(expected);
    expect(await sendRows(at(path), "n INT, s STRING", [documents, [all]])).toEqual({
      ...expected,
      rows: [...expected.rows, ...expected.rows],
    });
  },
);

test("an object of many times the limit on an event is read, and only an item over it is rejected", async () => {
  const items = times(30_000, (n) => ({ n, pad: "x".repeat(n === 7 ? 1 << 20 : 100) }));
  const { rows, stderr } = await readRows(
    at("$.records[*]"),
    "n INT",
    JSON.stringify({ note: "y".repeat(2 << 20), Records: items }),
    "count(*), sum(n)",
  );
  expect(rows).toEqual([[29_999, (29_999 * 30_000) / 2 - 7]]);
  expect(stderr).toMatch(/over the limit of 1 MiB.*1 event rejected/s);
});

test.each([
  [
    '{"Records":[{"n":1},{"n":2\n{"Records":[{"n":3},{"n":4}]}\n{"Records":[{"n":5}]}',
    [1, 3, 4, 5],
    /bytes:1: .* is not JSON/s,
  ],
  ['{"Records":[{"n":1},\n{"n":2 {"n":3},7,{"n":4}]}', [1, 3, 4], /bytes:2: .* is not JSON.*2 events rejected/s],
  [
    '{"Records":[{"n":1}]}\n{"digest":[{"n":2}]}\n{"Records":[{"n":3}]}',
    [1, 3],
    /bytes:2: this is not an object with an array at 'Records'/,
  ],
  ['{"Records":[{"n":1}', [1], /ends before its array does/],
  ["n\n1\n", [], /not an object with an array at 'Records'/],
])("%j loses only what is damaged", async (text, numbers, warning) => {
  const { rows, stderr } = await readRows(at("Records"), "n INT", text);
  expect([rows.flat(), stderr]).toEqual([numbers, expect.stringMatching(warning)]);
});

test("an event that comes whole with no such array is rejected", async () => {
  const { rows, stderr } = await sendRows(at("records"), "n INT", [
    ['{"n":1}', '{"records":[{"n":2}]}', '{"records":['],
  ]);
  expect([rows, stderr]).toEqual([[[2]], expect.stringContaining("2 events rejected")]);
});

test("without the property the object is one event, and the warning names the property", async () => {
  const { rows, stderr } = await readRows("json", "n INT", '{"Records":[{"n":1}]}');
  expect([rows, stderr]).toEqual([[[null]], expect.stringContaining("set 'records' = 'Records'")]);
});

test("wherever an object is cut short, the one after the next is read, and no loss is silent", async () => {
  const whole = (n) => `{"a":{"b":[1,{}]},"Records":[{"n":${n}},{"n":${n + 1}}],"z":1}`;
  const bare = (n) => `{"Records":[{"n":${n}},{"n":${n + 1}}]}`;
  for (let length = 1; length < whole(1).length; length++) {
    const { rows, stderr } = await readRows(
      at("Records"),
      "n INT",
      [whole(1).slice(0, length), bare(3), bare(5)].join("\n"),
    );
    expect(rows.flat().slice(-2), `cut after ${length}`).toEqual([5, 6]);
    if (stderr === "") expect(rows.flat().slice(-4), `cut after ${length}`).toEqual([3, 4, 5, 6]);
  }
});

const trailItem = (n) =>
  JSON.stringify({ n, who: { n: -1, name: "a" }, parts: [{ n: -2 }, { n: -3 }], s: '},{"n":-4}' });

test.each([
  ["Records", (items) => `{"Records":[${items}]}`],
  ["a.b", (items) => `{"a":{"b":[${items.join(", ")}],"next":[{}]},"z":1}\n`],
  [undefined, (items) => `[${items}]`],
])("a quote that is lost from one line of items at %s costs only its own item", async (path, wrap) => {
  const item = trailItem(1);
  for (const { index } of item.matchAll(/(?<!\\)"/g)) {
    const text = wrap([trailItem(0), item.slice(0, index) + item.slice(index + 1), trailItem(2), trailItem(3)]);
    const data = pieces(Buffer.from(text), randomSource(index), 30);
    const { rows, stderr } = await readRows(path ? at(path) : "json", "n INT", data);
    expect([index, rows.flat(), stderr]).toEqual([index, [0, 2, 3], expect.stringContaining("rejected")]);
    expect(stderr).not.toContain("ends before");
  }
});

test("a lost bracket, colon or comma costs no other item, and is reported", async () => {
  const item = JSON.stringify({ n: 1, who: { name: "a" }, parts: [{ x: 1 }, { x: 2 }], s: "t" });
  for (const { index } of item.matchAll(/[[\]{}:,]/g)) {
    const items = [trailItem(0), item.slice(0, index) + item.slice(index + 1), trailItem(2), trailItem(3)];
    const { rows, stderr } = await readRows(at("Records"), "n INT", `{"Records":[${items}]}`);
    expect([index, rows.flat(), stderr]).toEqual([index, [0, 2, 3], expect.stringContaining("rejected")]);
  }
});

test("many damaged items in a line of several MiB each cost only themselves", async () => {
  const isDamaged = (n) => n === 5 || (n > 30_000 && n % 100 === 0);
  const items = times(60_000, (n) => (isDamaged(n) ? trailItem(n).replace('"a"', '"a') : trailItem(n)));
  const good = times(60_000, (n) => n).filter((n) => !isDamaged(n));
  const { rows } = await readRows(at("Records"), "n INT", `{"Records":[${items}]}`, "count(*), sum(n)");
  expect(rows).toEqual([[good.length, good.reduce((sum, n) => sum + n)]]);
});

test("where no item after a damaged one is sure, the warning says that the rest is dropped", async () => {
  const { rows, stderr } = await readRows(at("Records"), "n INT", '{"Records":[{"n":1},{"n":"2},{"m":3},{"m":4');
  expect([rows.flat(), stderr]).toEqual([[1], expect.stringMatching(/may be dropped.*all from there on is dropped/s)]);
});
