import { expect, test } from "vitest";
import { compileForFlink, translate } from "../../../compiler/index.js";
import { compileError, query, runFlow, typeErrors } from "../../support/programs.js";
import { times } from "../../support/random.js";
import { liveSource, START, simulate } from "../../support/simulation.js";
import { site } from "../../support/state.js";

const COLUMNS = "ts TIMESTAMP, k STRING, v STRING, x INT";
const STREAM = `CREATE STREAM s (${COLUMNS}) FROM LOCAL FILE 'in.txt';`;
const LETTERS = "DEFINE A AS v = 'a', B AS v = 'b'";

/** One row a second, for each letter. `x` counts them from 0. */
const linesOf = (letters, first = 0) =>
  [...letters].map((letter, index) => `${1000 * (first + index)},k,${letter},${first + index}\n`).join("");

async function rowsOf(select, data, columns = COLUMNS) {
  const { code, stdout, stderr } = await query(columns, select, data, { args: ["--format=csv"] });
  expect([code, stderr]).toEqual([0, ""]);
  return stdout.trim().split(/\r?\n/).slice(1);
}

const spans = (pattern, rest = LETTERS) =>
  `SELECT * FROM s MATCH_RECOGNIZE (ORDER BY ts MEASURES FIRST(x) AS first, count(*) AS n PATTERN (${pattern}) ${rest})`;

test("the V shape of a price, as the standard's tutorials write it", async () => {
  const prices = [12, 17, 19, 21, 25, 12, 15, 20, 24, 25, 19, 15, 25, 25, 14, 12, 14, 24, 23, 22];
  const data = prices.map((price, index) => `ACME,2011-04-${String(index + 1).padStart(2, "0")},${price}\n`).join("");
  const select = `SELECT mr.* FROM s MATCH_RECOGNIZE (PARTITION BY symbol ORDER BY day
    MEASURES STRT.day AS top, FINAL LAST(DOWN.day) bottom, RUNNING LAST(UP.day) AS peak, MATCH_NUMBER() AS n, CLASSIFIER() AS v
    ONE ROW PER MATCH AFTER MATCH SKIP TO LAST UP PATTERN (STRT DOWN+ UP+)
    DEFINE DOWN AS DOWN.price < PREV(DOWN.price), UP AS UP.price > PREV(UP.price)) MR ORDER BY mr.top`;
  expect(await rowsOf(select, data, "symbol STRING, day DATE, price INT")).toEqual([
    "ACME,2011-04-05,2011-04-06,2011-04-10,1,UP",
    "ACME,2011-04-10,2011-04-12,2011-04-13,2,UP",
    "ACME,2011-04-14,2011-04-16,2011-04-18,3,UP",
  ]);
});

test("the measures have aggregates of every kind, and each match has its own", async () => {
  const select = `SELECT * FROM s MATCH_RECOGNIZE (ORDER BY ts MEASURES median(A.x) AS a, count(DISTINCT v) AS b,
    string_agg(A.x::text, '-' ORDER BY A.x DESC) AS c, max_by(v, x) AS d, sum(x) FILTER (WHERE x > 1) AS e, last_value(A.x) AS f,
    FIRST(CLASSIFIER(), 1) AS g, PREV(CLASSIFIER(), 2) AS h, count(A.*) FILTER (WHERE A.x > 0) AS i PATTERN (A+ B) ${LETTERS})`;
  expect(await rowsOf(select, linesOf("aaabab"))).toEqual(["1,2,2-1-0,b,5,2,A,A,2", "4,2,4,b,9,4,B,,1"]);
});

test("conditions and measures read fields, the event's time, and columns named as generated code names things", async () => {
  const sql = `CREATE STREAM s (at TIMESTAMP, a STRUCT(n INT), registers STRING, row_place INT) FROM LOCAL FILE 'in.txt' EVENT FORMAT 'json';
    SELECT * FROM s AS t MATCH_RECOGNIZE (PARTITION BY t.registers ORDER BY t.at
      MEASURES P.a.n AS low, a.n AS high, sum(row_place) AS total, epoch_ms(FIRST(event_timestamp())) AS since
      PATTERN (P Q) DEFINE Q AS Q.a.n > P.a.n AND max_by(registers, row_place) = 'r' AND first_value(row_place) > 0
        AND event_timestamp() - P.at < INTERVAL '2' SECOND AND random() < P.a.n) AS m (key)`;
  const events = [
    [0, 1],
    [5, 2],
    [6, 3],
  ].map(([seconds, n]) => ({ at: new Date(1000 * seconds), a: { n }, registers: "r", row_place: n }));
  const files = { "in.txt": events.map((event) => `${JSON.stringify(event)}\n`).join("") };
  expect((await runFlow(sql, { files, args: ["--format=json"] })).json).toEqual([
    { key: "r", low: 2, high: 3, total: 5, since: 5000 },
  ]);
  expect(await typeErrors([translate(sql).typescript])).toBe("");
});

test("a condition that can fail is tested only on the rows that a match asks about", async () => {
  const select = spans("A B", "DEFINE A AS v = 'a', B AS CAST(v AS INT) > 1");
  expect(await rowsOf(select, linesOf("za7z"))).toEqual(["1,2"]);
});

test("the clause's words are still names", async () => {
  const select =
    "SELECT final, running pattern, match_recognize.define FROM s match_recognize (final, running, define)";
  expect(await rowsOf(select, "1,2,3\n", "a INT, b INT, c INT")).toEqual(["1,2,3"]);
});

const RUN = 200_000;
test.each([
  ["(A+)+ B", LETTERS, `0,${RUN + 1}`],
  ["(A | A A)* B", LETTERS, `0,${RUN + 1}`],
  ["A{5,} B", `WITHIN INTERVAL '1' DAY ${LETTERS}`, `${RUN - 86_399},86400`],
  ["(A A)+ B", `WITHIN INTERVAL '1' DAY ${LETTERS}`, `${RUN - 86_398},86399`],
  ["A+ B", "DEFINE A AS v = 'a' AND (LAST(A.x, 1) IS NULL OR x > LAST(A.x, 1)), B AS v = 'b'", `0,${RUN + 1}`],
  ["A+ B", `${LETTERS} AND count(A.*) >= 5`, `0,${RUN + 1}`],
])("a long run of rows takes linear time for %s %s", async (pattern, rest, expected) => {
  expect(await rowsOf(spans(pattern, rest), linesOf(`${"a".repeat(RUN)}b`))).toEqual([expected]);
});

test.each(["", "WITHIN INTERVAL '1' DAY"])(
  "a long run that no row can end takes linear time, though it is counted %s",
  async (within) => {
    const select = spans("A+ B", `${within} ${LETTERS} AND count(A.*) >= 2`);
    expect(await rowsOf(select, linesOf(`${"a".repeat(RUN)}zaab${"a".repeat(RUN)}`))).toEqual([`${RUN + 1},3`]);
  },
);

test("attempts that cannot be merged wait their turn, and none is lost", async () => {
  const select = spans("A+ B", `${LETTERS} AND count(A.*) = 7`);
  expect(await rowsOf(select, linesOf(`${"a".repeat(300)}b`))).toEqual(["293,8"]);
});

test("a row with too many partial matches is reported, and the search goes on", async () => {
  const data = `${times(15, (index) => `${index},k,a,${2 ** index}\n`).join("")}20,k,z,0\n21,k,a,1\n22,k,b,0\n`;
  const select = spans("(A | C)+ B", "DEFINE A AS v = 'a', C AS v = 'a', B AS v = 'b' AND sum(A.x) > 0");
  const { code, rows, stderr } = await query(COLUMNS, select, data);
  expect([code, rows]).toEqual([0, ["1\t2"]]);
  expect(stderr).toMatch(/MATCH_RECOGNIZE.*over 10000 partial matches begin at one row/);
  expect((await query(COLUMNS, select, data, { args: ["--strict"] })).code).not.toBe(0);
});

test("a skip to a variable that the match lacks is reported", async () => {
  const select = spans("A B?").replace("PATTERN", "AFTER MATCH SKIP TO B PATTERN");
  const { rows, stderr } = await query(COLUMNS, select, linesOf("aab"));
  expect([rows, stderr]).toEqual([["0\t1", "1\t2"], expect.stringContaining("the variable has no row in the match")]);
});

test("keys with no partial match, and those that WITHIN has ended, take no memory", async () => {
  const data = times(600_000, (index) => `${index},key-${index},${index % 2 === 0 ? "a" : "z"},0\n`).join("");
  const select = spans("A B", `WITHIN INTERVAL '1' SECOND ${LETTERS}`).replace("ORDER", "PARTITION BY k ORDER");
  const { code, stderr } = await query(COLUMNS, select, data, { nodeArgs: ["--max-old-space-size=32"] });
  expect([code, stderr]).toEqual([0, ""]);
});

test("input after the end goes on with the partial matches, and repeats no match", async () => {
  const flow = await site(`CREATE STREAM s (${COLUMNS}) FROM SOURCE 'stdin()'; ${spans("A+ B+")}`, {}, [
    "--format=csv",
  ]);
  const given = [];
  for (const [letters, first] of [
    ["abaa", 0],
    ["ab", 4],
    ["ab", 6],
  ])
    given.push((await flow.run([], { stdin: linesOf(letters, first) })).stdout);
  expect(given.join("").match(/\d+,\d+/g)).toEqual(["0,2", "2,4", "6,2"]);
});

async function live(select) {
  const source = liveSource();
  const stream = `CREATE STREAM s (${COLUMNS}) FROM NODE 's' EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts');`;
  const flow = simulate(stream + select, { s: source }, ["--format=csv"]);
  await source.send();
  const passTo = (seconds) => flow.pass(START + 1000 * seconds - flow.now);
  return {
    flow,
    async send(...events) {
      for (const [seconds, letter, key = "k"] of events) {
        await passTo(seconds);
        await source.send([flow.now, `${flow.now},${key},${letter},${seconds}`]);
      }
    },
    async rowsAt(seconds) {
      await passTo(seconds);
      return flow.rows.map((row) => row.trim());
    },
  };
}

test("on a live source, a match comes as soon as no preferred one can", async () => {
  const flows = await Promise.all(
    [spans("A B+?"), spans("A B+", `WITHIN INTERVAL '1' MINUTE ${LETTERS}`), spans("A B+")].map(live),
  );
  for (const { send } of flows) await send([1, "a"], [2, "b"], [3, "b"]);
  const all = (seconds) => Promise.all(flows.map(({ rowsAt }) => rowsAt(seconds)));
  expect(await all(60)).toEqual([["1,2"], [], []]);
  expect(await all(90)).toEqual([["1,2"], ["1,3"], []]);
  await flows[2].send([91, "z"]);
  expect(await flows[2].rowsAt(120)).toEqual(["1,3"]);
});

test("a stop gives the matches that are decided, and says that it withholds the others", async () => {
  const { flow, send } = await live(
    spans("A B+", `WITHIN INTERVAL '1' HOUR ${LETTERS}`).replace("ORDER", "PARTITION BY k ORDER"),
  );
  await send([1, "a", "open"], [2, "b", "open"], [3, "a"], [4, "b"], [5, "z"]);
  await flow.stop();
  expect([flow.rows.map((row) => row.trim()), flow.stderr]).toEqual([
    ["k,3,2"],
    expect.stringContaining("could have changed are not given"),
  ]);
});

test.each(["MATCH_ROWTIME()", "B.ts", "A.ts"])("a window by %s waits for an undecided match", async (time) => {
  const { flow, send, rowsAt } =
    await live(`SELECT count(*) FROM s MATCH_RECOGNIZE (PARTITION BY k ORDER BY ts MEASURES ${time} AS t
    PATTERN (A B+) WITHIN INTERVAL '2' MINUTE ${LETTERS}) GROUP BY date_trunc('minute', t)`);
  await send(
    [1, "a", "slow"],
    [2, "b", "slow"],
    [3, "a"],
    [4, "b"],
    [5, "z"],
    ...times(20, (index) => [10 + 5 * index, "z"]),
  );
  expect(await rowsAt(110)).toEqual([]);
  await send(...times(40, (index) => [115 + 5 * index, "z"]));
  expect([await rowsAt(320), flow.stderr]).toEqual([["2"], "listening on 127.0.0.1:1\n"]);
});

test("matches can be joined, and matched again", async () => {
  const matches = `WITH m AS (SELECT * FROM s MATCH_RECOGNIZE (PARTITION BY k ORDER BY ts MEASURES B.ts AS t, count(*) AS n PATTERN (A+ B) ${LETTERS}))`;
  const data = linesOf("abzaabyab");
  const joined = "SELECT n, v FROM m JOIN s ON s.k = m.k AND s.ts > m.t AND s.ts <= m.t + INTERVAL '1' SECOND";
  expect(await rowsOf(`${matches} ${joined}`, data)).toEqual(["2,z", "3,y"]);
  const again =
    "SELECT * FROM m MATCH_RECOGNIZE (ORDER BY t MEASURES P.n AS p, Q.n AS q PATTERN (P Q) DEFINE Q AS n < P.n)";
  expect(await rowsOf(`${matches} ${again}`, data)).toEqual(["3,2"]);
});

const measured = (measure) => spans("A B").replace("FIRST(x)", measure);

test.each([
  [spans("A B").replace("PATTERN", "ALL ROWS PER MATCH PATTERN"), "there is no ALL ROWS PER MATCH"],
  [spans("PERMUTE(A, B)"), "there is no PERMUTE"],
  [spans("A {- B -}"), "no exclusion"],
  [spans("^A B"), "no anchors"],
  [spans("A B$"), "no anchors"],
  [spans("A{3,2} B"), "m cannot be less than n"],
  [spans("A{5000} B"), "at most 2000 variables"],
  [spans("(((){1000}){1000}){99999999999} A B"), "at most 2000 variables"],
  [spans("(A?){1900} B"), "at most 2000 variables"],
  [spans(`A B ${times(29, (index) => `V${index}`).join(" ")}`), "at most 30 different variables"],
  [spans(`${"(".repeat(5000)}A B${")".repeat(5000)}`), "deep"],
  [spans("A"), "the pattern has no variable b"],
  [spans("A B", `${LETTERS}, A AS true`), "a is defined twice"],
  [spans("A B", "DEFINE A AS x"), "DEFINE needs BOOLEAN"],
  [spans("A B", "DEFINE A AS FINAL count(*) > 1"), "has no FINAL"],
  [spans("A B", "DEFINE A AS median(x) > 1"), "median(x) cannot stand in DEFINE"],
  [spans("A B", "DEFINE A AS MATCH_NUMBER() > 1"), "only in MEASURES"],
  [spans("A B", "DEFINE A AS x < NEXT(x)"), "there is no NEXT"],
  [spans("A B", `${LETTERS} WITHIN INTERVAL '1' HOUR`), "straight after PATTERN"],
  [spans("A B", "SUBSET A = (B)"), "already a pattern variable a"],
  [spans("A B", "WITHIN INTERVAL '0' SECOND"), "no length"],
  [spans("A B").replace("PATTERN", "AFTER MATCH SKIP TO FIRST A PATTERN"), "would skip to the first row"],
  [spans("A B").replace("BY ts", "BY ts DESC"), "cannot be DESC"],
  [spans("A B").replace("BY ts", "BY x"), "must be a TIMESTAMP"],
  [spans("A B").replace("AS n", "AS first"), "already has a column first"],
  ["SELECT * FROM s MATCH_RECOGNIZE (ORDER BY ts PATTERN (A))", "no columns"],
  ["SELECT * FROM s MATCH_RECOGNIZE (PARTITION BY k PATTERN (A))", "ORDER"],
  [measured("C.x"), "the pattern has no variable c"],
  [measured("count(C.*)"), "the pattern has no variable c"],
  [measured("sum(A.*)"), "does not take *"],
  [measured("sum(A.x + B.x)"), "of one pattern variable"],
  [measured("sum(PREV(x))"), "PREV cannot stand in SUM"],
  [measured("LAST(x, -1)"), "a whole number from 0 to 1000"],
  [measured("PREV()"), "PREV takes a value"],
  [measured("lag(x) OVER (ORDER BY ts)"), "cannot stand in MEASURES"],
])("a mistake has one error, which names it: %#", (select, message) => {
  const errors = compileError(STREAM + select).diagnostics.filter(({ severity }) => severity === "error");
  expect(errors.map((error) => error.message)).toEqual([expect.stringContaining(message)]);
  expect(errors[0].span).toBeDefined();
});

test("a job for Flink refuses the clause by name", () => {
  expect(() => compileForFlink(STREAM + spans("A B"), { folder: "/data" })).toThrow(
    "MATCH_RECOGNIZE is not translated",
  );
});
