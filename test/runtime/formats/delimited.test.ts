import { expect, test } from "vitest";
import { lines } from "../../../runtime/formats/framing/text-framing.js";
import { formatClause, query } from "../../support/programs.js";
import { pieces, randomSource, times } from "../../support/random.js";

const BAD = Symbol("bad");

test.each([
  ["BOOLEAN", { true: "true", FALSE: "false", " True ": "true", "": "null", yes: BAD, 1: BAD }],
  [
    "INT",
    {
      "007": "7",
      "+5": "5",
      "-0": "0",
      " 12 ": "12",
      2147483647: "2147483647",
      2147483648: BAD,
      "1.0": "1",
      "1.5": BAD,
      "1e3": BAD,
      "0x10": BAD,
      "-": BAD,
      "1 2": BAD,
      "１": BAD,
    },
  ],
  [
    "BIGINT",
    {
      "9007199254740993": "9007199254740993",
      "-9223372036854775808": "-9223372036854775808",
      "9223372036854775808": BAD,
      "00000000000000000000001": "1",
      "1000000001": "1000000001",
    },
  ],
  [
    "DOUBLE",
    {
      "2.0": "2",
      ".5": "0.5",
      "5.": "5",
      "1E3": "1000",
      "1.5f": "1.5",
      "0x1.8p1": "3",
      NaN: "NaN",
      "-Infinity": "-Infinity",
      "-0": "-0",
      "0x10": BAD,
      nan: BAD,
      ".": BAD,
      "1e": BAD,
    },
  ],
  [
    "FLOAT",
    { 0.1: "0.1", 16777217: "16777216", "16777217.000000001": "16777218", "1e39": "Infinity", "1e-45": "1e-45" },
  ],
  [
    "PRECISE(2)",
    {
      1: "1.00",
      0.125: "0.12",
      0.135: "0.14",
      0.12501: "0.13",
      "-0.001": "0.00",
      "1.5e2": "150.00",
      "1e-999999999": "0.00",
      "1e999999999": BAD,
      NaN: BAD,
    },
  ],
  [
    "TIMESTAMP",
    {
      5: "5.000000",
      "-5": "-5.000000",
      "1970-01-02": "86400000.000000",
      "1970-01-01T01:00:00.0000015+01:00": "0.001500",
      "1700000000.5": "1700000000500.000000",
      "1000.5": BAD,
      "2023-02-29": BAD,
      "9000000000000000": BAD,
    },
  ],
  ["STRING", { "": "", " a ": " a ", "\\N": "null", "\\\\N": "\\\\N", "zoë😀\u00a0": "zoë😀\u00a0" }],
  ["BINARY", { "": "B[]", é: "B[é]", "\\N": "null" }],
  ["LIST<INT>", { "": "[]", "1|2": "[1, 2]", "1||\\N": "[1, null, null]", "\\N": "null" }],
  ["LIST<STRING>", { "a||": "[a, , ]" }],
])("reading %s", async (type, cases) => {
  const flow = await query(
    `id INT, x ${type}`,
    "SELECT x FROM s",
    Object.keys(cases)
      .map((text) => `1,${text}\n`)
      .join(""),
  );
  expect(flow.rows).toEqual(Object.values(cases).map((printed) => (printed === BAD ? "null" : printed)));
  const bad = Object.values(cases).filter((printed) => printed === BAD).length;
  expect(Number(/summary: (\d+) bad/.exec(flow.stderr)?.[1] ?? 0)).toBe(bad);
});

test.each([
  [{ delimiter: "\t" }, "1\ta,b\tx|y", "1\ta,b\t[x, y]"],
  [{ delimiter: "::" }, "1::a:b::x", "1\ta:b\t[x]"],
  [{ delimiter: "¦", "list.delim": "·" }, "1¦©¦x·y", "1\t©\t[x, y]"],
  [{ "null.sequence": "-" }, "-,-,-", "null\tnull\tnull"],
  [{ "null.sequence": "0" }, "0,\\N,0|1", "null\t\\N\t[null, 1]"],
  [{ "null.sequence": "" }, "1,,", "1\tnull\tnull"],
  [{}, "1,a,x,further,fields", "1\ta\t[x]", expect.stringContaining("further fields are ignored")],
])("properties %j", async (properties, line, row, stderr = "") => {
  const flow = await query("a INT, b STRING, c LIST<STRING>", "SELECT * FROM s", line, {
    format: formatClause("delimited", properties),
  });
  expect([flow.rows, flow.stderr]).toEqual([[row], stderr]);
});

test.each([",", "::"])(
  "missing fields are NULL and reported, and never come from the next line (%s)",
  async (delimiter) => {
    const data = "1\n2,b\n3,,\n".replaceAll(",", delimiter);
    const flow = await query("a INT, b STRING, c STRING", "SELECT * FROM s", data, {
      format: formatClause("delimited", { delimiter }),
    });
    expect(flow.rows).toEqual(["1\tnull\tnull", "2\tb\tnull", "3\t\t"]);
    expect(flow.stderr).toContain("in.txt:2: column s.c: the event has too few fields; gave NULL");
  },
);

test("a byte-order mark, CRLF, blank lines and no last newline", async () => {
  const flow = await query("a INT, b STRING", "SELECT * FROM s", "\ufeff1,x\r\n\r\n\n2,y\r\nz,z");
  expect(flow.rows).toEqual(["1\tx", "2\ty", "null\tz"]);
  expect(flow.stderr).toContain("in.txt:5: column s.a");
});

test("bytes that are not UTF-8 are a bad STRING and a good BINARY", async () => {
  const flow = await query(
    "a STRING, b BINARY",
    "SELECT *, bin2str(b) FROM s",
    Buffer.from("caf\xe9,caf\xe9\nok,ok\n", "latin1"),
  );
  expect(flow.rows).toEqual(["null\tB[caf\\xe9]\tnull", "ok\tB[ok]\tok"]);
  expect(flow.stderr).toContain("'caf\\xe9' is not UTF-8");
});

test("lines are the same however the bytes are cut", async () => {
  const random = randomSource(1);
  for (let round = 0; round < 200; round++) {
    const written = times(random.below(12), () =>
      times(random.below(6), () => random.pick(["a", "é", "😀", ","])).join(""),
    );
    const text = (random.chance(0.3) ? "\ufeff" : "") + written.join(random.pick(["\n", "\r\n"]));
    const seen = [];
    const framer = lines({ name: "f", unit: "line", count: 0 }, async (events) => {
      while (events.next()) seen.push(events.bytes.toString("utf8", events.start, events.end));
    });
    for (const piece of pieces(Buffer.from(text), random, 9)) await framer.push(piece);
    await framer.finish();
    expect(seen).toEqual(written.filter((line) => line !== ""));
  }
});
