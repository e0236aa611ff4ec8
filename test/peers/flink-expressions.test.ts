import { expect, test } from "vitest";
import { COLUMNS, EXPRESSIONS, rowsOf } from "../support/flink-expressions.js";
import { times } from "../support/random.js";
import { useFlink } from "./flink.js";

const flink = useFlink();
const ROWS = rowsOf(400, 1 + Number(process.env.SEED ?? 0));
const STREAM = `CREATE STREAM s (${COLUMNS}) FROM LOCAL FILE 'in.txt';`;
const files = { "in.txt": ROWS.join("") };

/** By id. The time, which is the clock's, is left out. */
const cellsOf = (lines) => lines.map((line) => line.split("\t").slice(1)).sort(([a], [b]) => a - b);

test.each(Object.entries(EXPRESSIONS))("%s have a flow's values", async (kind, expressions) => {
  const { job, flow } = await flink.both(`${STREAM} SELECT id, ${expressions.join(", ")} FROM s`, { files });
  const [got, wanted] = [cellsOf(job.select1), cellsOf(flow.select1)];
  expect([got.length, wanted.length]).toEqual([ROWS.length, ROWS.length]);
  // Before Java 19, Flink may print a digit more than a number needs.
  const read = (text) => (kind === "floats" && text !== "null" ? Number(text) : text);
  const differences = expressions.flatMap((expression, index) => {
    const id = wanted.findIndex((row, at) => !Object.is(read(row[index + 1]), read(got[at][index + 1])));
    return id < 0 ? [] : `${expression}: ${got[id][index + 1]}, not ${wanted[id][index + 1]}, for ${ROWS[id]}`;
  });
  expect(differences).toEqual([]);
});

test("a condition keeps its meaning where Flink's planner may rewrite it", async () => {
  const conditions = [
    "NOT (x <= 1)",
    "NOT (x < y) AND x = x",
    "x > 1 OR x <= 1",
    "s IN ('a', 'ab') OR NOT (s != ' ')",
    "NOT (i / j > 0)",
    "b OR NULL",
    "t >= t AND NOT (i > i)",
    "x IN (0, 1.5)",
    "numbers != to_list(k)",
    "NOT (words = to_list('a'))",
  ];
  const selects = conditions.map((condition) => `SELECT id FROM s WHERE ${condition};`);
  await flink.agrees(STREAM + selects.join(""), { files, format: "csv" });
});

test("what the planner folds or writes out does not stop it", async () => {
  const nested = times(12, () => "SELECT id, x * x - x AS x FROM (").join("");
  const branches = times(150, (n) => `WHEN ${n} THEN 'v${n}'`).join(" ");
  const selects = [
    "SELECT p / k, index(words, k - 1), index(words, priority_level() - 4) FROM s WHERE k = 0",
    `SELECT id, x = x FROM (${nested}SELECT id, x FROM s${") q".repeat(13)}`,
    `SELECT CASE id ${branches} END FROM s`,
    "SELECT CASE WHEN id > 5 THEN 1 / 0 ELSE 2 END FROM s",
    "SELECT id FROM s WHERE i / 0 > 1 UNION ALL SELECT id FROM s WHERE NULL > trim(s, u) UNION ALL SELECT k FROM s",
    "CREATE STREAM t1 AS SELECT id, k FROM s; SELECT greatest(id + k, id * k, id - k) FROM t1",
  ];
  await flink.agrees(STREAM + selects.join(";"), { files, format: "csv" });
});

test("sums and means have a flow's values", async () => {
  const stream = `CREATE STREAM s (${COLUMNS}) FROM LOCAL FILE 'in.txt'
    EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'w');`;
  const calls = "sum(i), avg(i), avg(m), avg(p), avg(r), avg(CAST(r AS PRECISE(15)))";
  const select = `SELECT k, ${calls} FROM s WHERE w > '2000-01-01' GROUP BY k OVER TUMBLE INTERVAL 1 DAY`;
  // Before Java 19, Flink may print a digit more than a DOUBLE needs.
  const parse = (line) =>
    line.split(",").map((cell, at) => (cell !== "" && (at === 2 || at === 3) ? Number(cell) : cell));
  await flink.agrees(stream + select, { files, format: "csv", parse });
});

test("a row is dropped if a value that is NOT NULL is bad", async () => {
  const select =
    "SELECT id, id * 100000000, CAST(100 / (id - 7) AS INT NOT NULL), 1 / (id - 8), CAST(i AS BIGINT NOT NULL) FROM s";
  const { select1 } = await flink.agrees(STREAM + select, { files, format: "csv" });
  const kept = times(22, (id) => id).filter((id) => id !== 7 && !ROWS[id].startsWith(`${id},\\N`));
  expect(select1.map((row) => Number.parseInt(row, 10)).sort((a, b) => a - b)).toEqual(kept);
});

test.each(["delimited", "csv", "raw-csv", "json"])("the %s format has a flow's rows", async (format) => {
  const select = `SELECT id, m, f, x, p, r, s, '=' + u AS "a ""key""; \`too\`", str2bin(s), b, t, words, numbers, to_list(b), id FROM s;
    SELECT s, u, '-' || s, '+' || u FROM s; SELECT id AS "no\tname", abs(x), p, t FROM s`;
  await flink.agrees(STREAM + select, { files, format, parse: format === "json" ? inOneSpelling : undefined });
});

/** Flink writes 2.0 for 2, and may sort the keys. Integers are compared digit by digit. */
function inOneSpelling(line) {
  return Object.entries(JSON.parse(line.replace(/(?<="m":)-?\d+/, '"$&"'))).sort();
}
