import { statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { all, any, choice, literal, name, sql } from "../../../../compiler/backends/flink/sql/fragment.js";
import { interval } from "../../../../compiler/backends/flink/sql/intervals.js";
import { layOut } from "../../../../compiler/backends/flink/sql/layout.js";
import { readProperties } from "../../../../compiler/flume-conf/properties.js";
import { compileForFlink, translate } from "../../../../compiler/index.js";
import { COLUMNS, EXPRESSIONS } from "../../../support/flink-expressions.js";
import { read, scratch } from "../../../support/folders.js";
import { oneIn, sampled } from "../../../support/long-run.js";
import { rtsqlc } from "../../../support/programs.js";
import { times } from "../../../support/random.js";

const STREAM = `CREATE STREAM s (${COLUMNS}) FROM FILE 'in.txt';`;
const [a, b, c] = ["a", "b", "c"].map(name);
const plain = ({ text }) => text.replaceAll("`", "");

test("a part gets parentheses where an operator beside it could take it apart", () => {
  const [sum, either, less] = [sql`${a} + ${b}`, any([a, b]), sql`${a} < ${b}`];
  const made = [
    sql`${sum} * ${c}`,
    sql`${sum} < ${c}`,
    sql`${less} = ${c}`,
    sql`-${-1}`,
    sql`NOT ${less}`,
    sql`F(${either}, ${sum})[${sum}]`,
    all([either, less]),
    sql`${c} AND ${either}`,
    sql`${choice([[either, sum]], c)} IS NULL`,
  ];
  expect(made.map(plain)).toEqual([
    "(a + b) * c",
    "a + b < c",
    "(a < b) = c",
    "-(-1)",
    "NOT (a < b)",
    "F(a OR b, a + b)[a + b]",
    "(a OR b) AND a < b",
    "c AND (a OR b)",
    "CASE WHEN a OR b THEN a + b ELSE c END IS NULL",
  ]);
});

test("text stays text, on one line", () => {
  expect([literal("it's \\ é"), literal("a\n'\\😀\u202e"), name("a`b")].map(({ text }) => text)).toEqual([
    "'it''s \\ é'",
    String.raw`U&'a\000A''\005C\D83D\DE00\202E'`,
    "`a``b`",
  ]);
  const { sql: script } = compileForFlink(
    `CREATE STREAM "s\n; DROP" (n INT) FROM FILE 'a\\nb'; SELECT n AS "x\n; DROP" FROM "s\n; DROP"`,
  );
  expect(script).not.toMatch(/^(?:; DROP|b)/m);
});

test("intervals are spelt as Flink's windows take them", () => {
  expect([1, 99_999, 120_000, 100_001, 86_400_000 * 100].map((millis) => interval(millis).text)).toEqual([
    "INTERVAL '0.001' SECOND",
    "INTERVAL '99.999' SECOND",
    "INTERVAL '2' MINUTE",
    "INTERVAL '0 00:01:40.001' DAY(3) TO SECOND",
    "INTERVAL '100' DAY(3)",
  ]);
});

test("breaking lines changes nothing but the space between words", () => {
  const text = `F(${times(40, (n) => `CASE WHEN a${n} OR \`b,  (\` THEN 'x,  END)' || G(-1) ELSE 1 - 2 END`).join(", ")}) AND c`;
  const words = (some) => some.match(/'[^']*'|`[^`]*`|\w+|\S/g);
  expect(words(layOut(text, 2))).toEqual(words(text));
  expect(
    Math.max(
      ...layOut(text, 2)
        .split("\n")
        .map(({ length }) => length),
    ),
  ).toBeLessThanOrEqual(120);
});

test("a job grows in step with an expression that uses its operands several times", () => {
  const sizeAt = (depth) =>
    compileForFlink(`${STREAM} SELECT p${" / q".repeat(depth)}, greatest(${times(depth, () => "x")}) FROM s`).sql
      .length;
  expect(sizeAt(200) / sizeAt(100)).toBeLessThan(2.1);
});

test("where values cannot be named, an expression that would grow without end is refused", () => {
  const on = `s.id = o.id AND s.p${" / o.q".repeat(100)} > 1`;
  const script = `CREATE STREAM s (${COLUMNS}) FROM NODE 'n'; SELECT s.id FROM s LEFT JOIN s o ON ${on} OVER RANGE INTERVAL 1 SECOND PRECEDING`;
  expect(() => compileForFlink(script)).toThrow("over 100000 characters");
});

test("the places of a plan's parts are not in its JSON", () => {
  const [near, far] = ["", " ".repeat(9)].map((gap) => translate(`${gap}${STREAM} SELECT ${EXPRESSIONS.logic} FROM s`));
  expect(JSON.stringify(far.plan)).toBe(JSON.stringify(near.plan));
});

const NODES = `CREATE STREAM hits (n INT) FROM NODE 'web 1'; CREATE STREAM same (n INT) FROM NODE 'web 1';
  CREATE STREAM raw (n INT) FROM SOURCE 'collectorSource(9)' EVENT FORMAT 'avro'
    PROPERTIES ('schema' = '{"type": "record", "name": "R", "fields": [{"name": "n", "type": "int"}]}');
  SELECT n FROM hits UNION ALL SELECT n FROM same UNION ALL SELECT n FROM raw`;

test("--emit-flume-conf has a Kafka sink for each topic that the job reads in place of a port", async () => {
  const cwd = scratch();
  const input = 'raw=kafka("k1,k2:1", "raw.events", ca="é.pem")';
  const { stdout, code } = await rtsqlc(
    ["-e", NODES, "--target", "flink", "--input", input, "--emit-flume-conf", "-o", "job.sql"],
    { cwd },
  );
  const topic = expect.stringMatching(/^rtsql\.web_1\.[\da-f]{8}$/);
  const settings = (key) =>
    [...readProperties(stdout)].flatMap(([full, value]) => (full.endsWith(`.${key}`) ? value : []));
  expect(["kafka.topic", "bootstrap.servers", "useFlumeEventFormat", "truststore.location"].map(settings)).toEqual([
    [topic, "raw.events"],
    ["localhost:9092", "k1:9092,k2:1"],
    ["true", "false"],
    [expect.stringMatching(/^\/.*\/\\u00e9\.pem$/)],
  ]);
  expect(read(cwd, "job.sql").match(/(?<='topic' = ').*(?=')/g)).toEqual([topic, topic, "raw.events"]);
  expect([code, statSync(join(cwd, "job.sql")).mode & 0o111]).toEqual([0, 0]);
});

sampled(
  [
    [["--target", "flink"], 2, "-o job.sql"],
    [["--target", "spark", "--check"], 2, "flink"],
    [["--input", "f", "-o", "flow.js"], 2, "--input is for --target flink"],
    [["--target", "flink", "--emit-ts"], 2, "--emit-ts is for a flow"],
    [["--target", "flink", "--output", "nobody=x", "--check"], 2, "no such stream"],
    [["--target", "flink", "--input", "-", "--check"], 1, "not standard input"],
    [["--target", "flink", "--input", "s=data.txt", "-o", "data.txt"], 2, "would be overwritten"],
    [["--target", "flink", "--check"], 0, "warning"],
  ],
  oneIn(3),
)("rtsqlc %j exits %i", async (args, code, words) => {
  const cwd = scratch({ "data.txt": "1\n" });
  const ended = await rtsqlc(["-e", `${STREAM} SELECT id FROM s`, ...args], { cwd });
  expect(ended).toMatchObject({ code, stdout: "", stderr: expect.stringContaining(words) });
});
