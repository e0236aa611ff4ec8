import { join } from "node:path";
import avsc from "avsc";
import { expect, test } from "vitest";
import { tableWriter } from "../../../runtime/formats/table/writer.js";
import { ByteSink } from "../../../runtime/formats/writing/byte-sink.js";
import { linesOf, read } from "../../support/folders.js";
import { formatClause, query } from "../../support/programs.js";
import { randomSource, times } from "../../support/random.js";

const COLUMNS = "ts TIMESTAMP, n BIGINT, s STRING, p PRECISE(2), d DOUBLE, b BINARY, l LIST<STRING>, ok BOOLEAN";
const DATA = '2023-11-14T22:13:20.000000007Z;9007199254740993;a"b,\tc;1.5;NaN;é;x|\\N;true\n1000;;;;-0.5;\\N;;\n';
const format = formatClause("delimited", { delimiter: ";", "timestamp.col": "ts" });
const printed = (name, select = "SELECT * FROM s", ...args) =>
  query(COLUMNS, select, DATA, { format, args: ["--format", name, ...args] });

test("text", async () => {
  expect(linesOf((await printed("text")).stdout)).toEqual([
    "timestamp\tts\tn\ts\tp\td\tb\tl\tok",
    '1700000000000\t1700000000000.000007\t9007199254740993\ta"b,\\tc\t1.50\tNaN\tB[é]\t[x, null]\ttrue',
    "1000\t1000.000000\tnull\t\tnull\t-0.5\tnull\t[]\tnull",
  ]);
});

test("json", async () => {
  expect(linesOf((await printed("json")).stdout)).toEqual([
    '{"ts":"2023-11-14T22:13:20.000000007Z","n":9007199254740993,"s":"a\\"b,\\tc","p":1.50,"d":"NaN","b":"é","l":["x",null],"ok":true}',
    '{"ts":"1970-01-01T00:00:01.000Z","n":null,"s":"","p":null,"d":-0.5,"b":null,"l":[],"ok":null}',
  ]);
  expect((await printed("json", "SELECT 1 a, 2 a, 3 a_2 FROM s")).json[0]).toEqual({ a: 1, a_3: 2, a_2: 3 });
});

test("csv", async () => {
  expect(linesOf((await printed("csv")).stdout)).toEqual([
    "ts,n,s,p,d,b,l,ok",
    '2023-11-14T22:13:20.000000007Z,9007199254740993,"a""b,\tc",1.50,NaN,é,"[x, null]",true',
    '1970-01-01T00:00:01.000Z,,"",,-0.5,,[],',
  ]);
});

test("table", async () => {
  expect(linesOf((await printed("table", "SELECT s + '\\u001b' AS s, '日本' AS j, d FROM s")).stdout)).toEqual([
    "time (UTC)               s              j        d",
    "───────────────────────  ─────────────  ────  ────",
    '2023-11-14 22:13:20.000  a"b,\\tc\\u001b  日本   NaN',
    "1970-01-01 00:00:01.000  \\u001b         日本  -0.5",
  ]);
});

test("a table with no rows still has its header", () => {
  const writer = tableWriter({ name: "q", columns: [{ name: "a", type: { kind: "INT" } }] }, false);
  expect([String(writer.take(false)), String(writer.take(true))]).toEqual(["", "time (UTC)  a\n──────────  ─\n"]);
});

test("avro is a container file of records named for the stream", async () => {
  const flow = await printed(
    "avro",
    'CREATE STREAM out AS SELECT ts, ts AS again, p, b, l, 1 + 1, NULL AS "1 - 1" FROM s',
    "--output",
    "o.avro",
  );
  const decoder = avsc.createFileDecoder(join(flow.cwd, "o.avro"));
  const records = await decoder.toArray();
  const time = { milliseconds: 1700000000000, nanos: 7 };
  expect(records).toHaveLength(2);
  expect(records[0]).toEqual({
    ts: time,
    again: time,
    p: "1.50",
    b: Buffer.from("é"),
    l: ["x", null],
    _1___1: 2,
    _1___1_2: null,
  });
  expect(records[0].constructor.type.name).toBe("out");
  expect(records[0].ts.constructor.type.name).toBe("com.odiago.flumebase.lang.TimestampBase");
});

const TWO = "SELECT d FROM s WHERE d < 0; CREATE STREAM good AS SELECT ok FROM s WHERE ok";

test("where several queries print, each row says whose it is", async () => {
  expect((await printed("text", TWO)).stdout).toBe(
    "select1\ttimestamp\td\ngood\ttimestamp\tok\nselect1\t1000\t-0.5\ngood\t1700000000000\ttrue\n",
  );
  expect((await printed("csv", TWO)).stdout).toBe("select1,d\ngood,ok\nselect1,-0.5\ngood,true\n");
  expect((await printed("avro", TWO)).code).toBe(2);
});

test("--output sends one query, or all, to a file", async () => {
  const one = await printed("csv", TWO, "--output", "GOOD=good.csv");
  expect([one.stdout, read(one.cwd, "good.csv")]).toEqual(["d\n-0.5\n", "ok\ntrue\n"]);
  const all = await printed("json", TWO, "--output", 'text("all")', "--output", "good=./all");
  expect([all.stdout, read(all.cwd, "all")]).toEqual([
    "",
    '{"_stream":"select1","d":-0.5}\n{"_stream":"good","ok":true}\n',
  ]);
  expect((await printed("csv", TWO, "--output", "select1=null")).stdout).toBe("ok\ntrue\n");
});

test("integers and text are written as JavaScript writes them", () => {
  const random = randomSource(1);
  const edges = times(16, (power) => [10 ** power - 1, 10 ** power, -(10 ** power)]).flat();
  const values = [
    0,
    2 ** 53 - 1,
    1 - 2 ** 53,
    9007198999999999,
    ...edges,
    ...times(20_000, () => random.below(2 ** random.below(54))),
  ];
  const sink = new ByteSink();
  const separators = values.map(() => random.pick([",", "aé", "😀".repeat(30)]));
  values.forEach((value, index) => {
    sink.integer(value);
    sink.text(separators[index]);
  });
  expect(sink.take().toString()).toBe(values.map((value, index) => value + separators[index]).join(""));
});

const PLAIN_CELLS = ["-", "-5", "+1.5", "-2e-3", "+4915112345678"];

test("raw-csv alters no cell", async () => {
  const data = ["=cmd|' /C calc'!A0", "+x", "@a", "a;=1", ...PLAIN_CELLS].map((text) => `${text},1\n`).join("");
  const flow = await query("text STRING, n INT", 'SELECT text AS "=t", n FROM s', data, { args: ["--format=raw-csv"] });
  expect(flow.stdout).toBe(`=t,n\n${data}`);
});

test.each(["csv", "safe-csv"])(
  "%s keeps text from being run as a formula, and leaves numbers alone",
  async (format) => {
    const texts = ["=1+1", "+cmd", "-x", "@SUM(A1)", " =1", "\t=1", "a;=1", "a-b", "＝1", "-1+2", "--", ...PLAIN_CELLS];
    const data = texts.map((text) => `${text},-5,-0.5\n`).join("");
    const select = 'SELECT text AS "=name", n, d FROM s';
    const flow = await query("text STRING, n INT, d DOUBLE", select, data, { args: [`--format=${format}`] });
    const cells = [
      "'=1+1",
      "'+cmd",
      "'-x",
      "'@SUM(A1)",
      "' =1",
      "\t'=1",
      "a;'=1",
      "a-b",
      "'＝1",
      "'-1+2",
      "'--",
      ...PLAIN_CELLS,
    ];
    expect(flow.stdout).toBe(`'=name,n,d\n${cells.map((cell) => `${cell},-5,-0.5\n`).join("")}`);
  },
);

test.each([
  ["< console ? null", "expected '?' or '>'"],
  ["[console, null", "expected ',' or ']'"],
  ['flumeAvro("h", 1', "expected ')' at the end"],
  ["127.0.0.1:4141", 'flumeAvro("127.0.0.1", 4141)'],
  ["htp://127.0.0.1/x", "no sink takes a htp:// address"],
])("--output %s is a mistyped sink, and no file's name", async (spec, mention) => {
  const flow = await query("n INT", "SELECT n FROM s", "1\n", { args: ["--output", spec] });
  expect([flow.code, flow.stderr]).toEqual([2, expect.stringContaining(mention)]);
});
