// The same MATCH_RECOGNIZE clauses in a flow and in Flink, which takes no groups, no alternation and no greedy end.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { COLUMNS, linesOf, randomRows } from "../model/row-patterns.js";
import { jsonLines, read, scratch } from "../support/folders.js";
import { runFlow } from "../support/programs.js";
import { randomSource } from "../support/random.js";
import { useFlink } from "./flink.js";

const flink = useFlink();

const [P, Q, R] = ["A AS A.tag = 'p'", "B AS B.tag = 'q'", "C AS C.tag = 'r'"];
const ENDS = "FIRST(A.id) AS m0, LAST(A.id) AS m1, B.id AS m2";
const ALL = "FIRST(A.id) AS m0, count(B.id) AS m1, C.id AS m2";
const within = (seconds) => `WITHIN INTERVAL '${seconds}' SECOND`;

/** The measures, the skip, the pattern and the definitions. */
const CASES = [
  [ENDS, "PAST LAST ROW", "(A+ B)", [P, Q]],
  [ENDS, "TO NEXT ROW", "(A+ B)", [P, Q]],
  [ENDS, "PAST LAST ROW", `(A{2,} B) ${within(8)}`, [P, Q]],
  [ENDS, "TO NEXT ROW", `(A B) ${within(2)}`, [P, Q]],
  [ENDS, "PAST LAST ROW", "(A{2} B)", [P, Q]],
  [ENDS, "PAST LAST ROW", "(A{1,3} B)", [P, Q]],
  [ENDS, "TO NEXT ROW", "(A B+?)", [P, Q]],
  [ALL, "PAST LAST ROW", "(A B* C)", [P, Q, R]],
  [ALL, "PAST LAST ROW", "(A B? C)", [P, Q, R]],
  [ALL, "PAST LAST ROW", `(A B*? C) ${within(15)}`, [P, R]],
  [ALL, "TO NEXT ROW", `(A B+? C) ${within(15)}`, [P, R]],
  [ALL, "TO LAST B", "(A B+ C)", ["B AS B.x >= 2", "C AS C.x < 2"]],
  [ALL, "TO FIRST B", "(A B+ C)", ["B AS B.x >= 2", "C AS C.x < 2"]],
  [ALL, "TO C", "(A B+ C)", ["B AS B.x < A.x", "C AS C.x >= A.x"]],
  [ALL, "PAST LAST ROW", "(A B+ C)", [P, "B AS B.tag = 'q' AND (LAST(B.x, 1) IS NULL OR B.x >= LAST(B.x, 1))", R]],
  [ENDS, "PAST LAST ROW", "(A+ B)", ["A AS A.tag = 'p' AND sum(A.x) < 8", "B AS B.tag = 'q' AND B.x >= min(A.x)"]],
  ["sum(A.x) AS m0, max(A.x) AS m1, count(*) AS m2", "TO NEXT ROW", "(A+ B)", [P, Q]],
  ["FIRST(A.id, 1) AS m0, LAST(A.x * 2, 1) AS m1, count(A.x) AS m2", "PAST LAST ROW", "(A+ B)", [P, Q]],
];

const SELECTS = CASES.map(
  ([measures, skip, pattern, definitions], index) =>
    `SELECT ${index} AS n, k, CAST(m0 AS INT) AS m0, CAST(m1 AS INT) AS m1, CAST(m2 AS INT) AS m2 FROM s MATCH_RECOGNIZE (
      PARTITION BY k ORDER BY ts, id MEASURES ${measures} ONE ROW PER MATCH AFTER MATCH SKIP ${skip}
      PATTERN ${pattern} DEFINE ${definitions.join(", ")})`,
);

test("a flow and Flink find the same matches", async () => {
  const cwd = scratch({ "in.csv": linesOf(randomRows(randomSource(1), 3000, 5)) });
  const [out, select] = [join(cwd, "out"), SELECTS.join("\nUNION ALL\n")];
  const job = `CREATE TABLE s (written STRING, id INT, k STRING, x INT, tag STRING,
      ts AS TO_TIMESTAMP(REPLACE(LEFT(written, 19), 'T', ' ')), WATERMARK FOR ts AS ts - INTERVAL '10' SECOND)
    WITH ('connector' = 'filesystem', 'path' = '${join(cwd, "in.csv")}', 'format' = 'csv', 'csv.null-literal' = '\\N');
    CREATE TABLE results (n INT, k STRING, m0 INT, m1 INT, m2 INT) WITH ('connector' = 'filesystem', 'path' = '${out}', 'format' = 'json');
    INSERT INTO results ${select};`;
  const [flow] = await Promise.all([
    runFlow(`CREATE STREAM s (${COLUMNS}) FROM LOCAL FILE 'in.csv'; ${select}`, { cwd, args: ["--format=json"] }),
    flink.run(job),
  ]);
  expect([flow.code, flow.stderr]).toEqual([0, ""]);
  const [ours, theirs] = [flow.json, readdirSync(out).flatMap((part) => jsonLines(read(out, part)))];
  for (const [index, text] of SELECTS.entries()) {
    const of = (rows) => rows.flatMap((row) => (row.n === index ? JSON.stringify(row) : [])).sort();
    expect.soft(of(ours).length, text).toBeGreaterThan(10);
    expect.soft(of(ours), text).toEqual(of(theirs));
  }
});
