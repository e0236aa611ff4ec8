import { expect, test } from "vitest";
import { formatClause } from "../../support/programs.js";
import { pieces, randomSource, times } from "../../support/random.js";
import { readRows, sendRows } from "../../support/reading.js";

/** As go-logfmt's encoder writes a value: bare if it can be, and otherwise as a JSON string. */
const encoded = (value) =>
  [...value].some((mark) => mark <= " " || '="'.includes(mark)) ? JSON.stringify(value) : value;

test("random records read back as they were written, in any order of keys and any pieces", async () => {
  const random = randomSource(1);
  const keys = ["a", "ab", "abc", "abcd", "abcde", "http.status", "user-id", "größe", "k234567", "k2345678"];
  const marks = ["x", "y", " ", '"', "\\", "=", "\n", "\t", "é", "日", "😀", "\x01", "'", " a=1 ", "null"];
  const records = times(3000, () => {
    const order = random.chance(0.7) ? keys : times(1 + random.below(12), () => random.pick(keys));
    const text = () => times(random.below(9), () => random.pick(marks)).join("");
    return [...order, `other${random.below(9000)}`]
      .filter((_, at) => at === 0 || random.chance(0.8))
      .map((key) => [key, text()]);
  });
  const lines = records.map((pairs) =>
    pairs.map(([key, value]) => `${key}=${encoded(value)}`).join(random.pick([" ", "  ", "\t"])),
  );
  const data = pieces(Buffer.from(lines.join("\n")), random, 5000);
  const { rows, stderr } = await readRows("logfmt", keys.map((key) => `"${key}" STRING`).join(), data);
  expect(stderr).toBe("");
  expect(rows).toEqual(records.map((pairs) => keys.map((key) => new Map(pairs).get(key) ?? null)));
});

test.each([
  ["n=12 x=1.5 ok=true", "n INT, x DOUBLE, ok BOOLEAN", [12, 1.5, true]],
  ['n="-12" x= ok', "n BIGINT, x DOUBLE, ok BOOLEAN", [-12, null, true]],
  ["n=null t=<nil> s=null e= f", "n INT, t TIMESTAMP, s STRING, e STRING, f STRING", [null, null, "null", "", null]],
  [
    'ts=2024-03-01T12:00:00.5+01:00 t="2024-03-01 12:00:00"',
    "ts TIMESTAMP, t TIMESTAMP",
    ["2024-03-01T11:00:00.500Z", "2024-03-01T12:00:00.000Z"],
  ],
  ["url=/a?b=1&c=2 b=5", "url STRING, b INT", ["/a?b=1&c=2", 5]],
  ["level=a LEVEL=b Msg=c", "level STRING, msg STRING", ["a", "c"]],
  ["a=1 A=2", '"a" INT, "A" INT', [1, 2]],
  ['"a b"=1 level=warn the level is high', '"a b" INT, level STRING', [1, "warn"]],
  [String.raw`m="\a\v\xc3\xa9\u00e9\U0001f600\ud83d\ude00\/ C:\Users"`, "m STRING", ["\x07\véé😀😀/ C:\\Users"]],
  [String.raw`j="{\"a\":[1]}" l=1|2`, "j STRUCT<a LIST<INT>>, l LIST<INT>", [{ a: [1] }, [1, 2]]],
  ["\x1b[36mINFO\x1b[0m[0000] up \x1b[36mport\x1b[0m=80", "port INT", [80]],
])("%s", async (line, columns, row) => {
  expect(await readRows("logfmt", columns, line)).toEqual({ rows: [row], stderr: "" });
});

test("a line that is not logfmt, or is cut short, costs only itself", async () => {
  const { rows, stderr } = await readRows(
    "logfmt",
    "a INT, colour STRING",
    'a=1 color=x\npanic: boom\na=2 m="cut \\\na=x\na=3',
  );
  expect(rows.map(([a]) => a)).toEqual([1, null, 3]);
  expect(stderr).toContain("bytes:2: line of s: 'panic: boom' is not logfmt");
  expect(stderr).toContain("bytes:4: column s.a: 'x' is not an INT");
  expect(stderr).toMatch(/no event has had the key 'colour'.*the first event has a, color/);
  expect(stderr).toContain("2 events rejected");
});

test("a quoted value goes on over lines with 'multiline.start'", async () => {
  const format = formatClause("logfmt", { "multiline.start": "^a=", "null.sequence": "-" });
  expect((await readRows(format, "a INT, m STRING", 'a=1 m="x\n y"\na=- m=-')).rows).toEqual([
    [1, "x\n y"],
    [null, null],
  ]);
});

test("events that come whole are read apart, though their bytes touch, and each line of one is a row", async () => {
  const { rows } = await sendRows("logfmt", "a STRING", [["a=1", "a=", '"x" b=2', "b=1 a", "=3 a=4\na=5\n"]]);
  expect(rows.flat()).toEqual(["1", "", null, null, "4", "5"]);
});
