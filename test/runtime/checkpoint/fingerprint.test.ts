import { expect, test } from "vitest";
import { translate } from "../../../compiler/index.js";
import { LONG } from "../../support/long-run.js";
import { times } from "../../support/random.js";
import { ALWAYS, site } from "../../support/state.js";

const SCRIPT = `CREATE STREAM a (ts TIMESTAMP, k STRING, n INT) FROM LOCAL FILE 'a'
  EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts', 'delimiter' = ',');
SELECT x.k, sum(x.n + y.n), count(DISTINCT y.n) FROM a x JOIN a y ON x.k = y.k OVER RANGE INTERVAL 2 SECONDS PRECEDING
  WHERE x.n > 1 AND y.n > 0 AND y.n < 99 GROUP BY x.k OVER TUMBLE INTERVAL 1 MINUTE HAVING count(*) > 2`;

const REWRITTEN = `-- The same, by another hand.
create stream unused (z int) from node 'n';
create stream A (TS timestamp, K varchar, N integer) from local file './a'
  event format 'DELIMITED' properties ('delimiter'=',', 'timestamp.col'='ts');
\\set flumebase.idle.time=5
with renamed as (select k as key, n as amount from a)
select l.key, SUM( (l.amount)+r.n ) as total, COUNT(distinct r.n)
  from renamed as l inner join a as r on (l.key = r.k) over w
  where l.amount > 1 and (r.n > 0 and (r.n < 99)) group by l.key over tumble interval 60 seconds having COUNT( * ) > 2
  window w as (range interval 2000 milliseconds preceding);`;

const meaningOf = (sql) => translate(sql).plan.meaning.lines;

test("layout, letter case, aliases and units do not change the meaning, and such a script resumes", LONG, async () => {
  expect(meaningOf(REWRITTEN)).toEqual(meaningOf(SCRIPT));
  const a = times(20_000, (index) => `${1_700_000_000_000 + 50 * index},k${index % 9},${index % 13}\n`).join("");
  const flow = await site(SCRIPT, { a }, ["--output=out"]);
  await flow.run([], { state: [] });
  const expected = flow.read("out");
  expect((await flow.run([ALWAYS], { fault: { at: 4, only: "write out" } })).code).toBe("SIGKILL");
  await flow.compile(REWRITTEN);
  expect([(await flow.run()).code, flow.read("out")]).toEqual([0, expected]);
});

test.each([
  ["n INT", "n BIGINT"],
  ["'delimiter' = ','", "'delimiter' = ';'"],
  ["x.n + y.n", "x.n + x.n"],
  ["x.n + y.n", "CAST(x.n + y.n AS PRECISE(2))"],
  ["x.n > 1", "x.n > 1.0"],
  ["DISTINCT y.n", "y.n"],
  ["a x JOIN", "a x LEFT JOIN"],
  ["x.k = y.k", "x.n = y.n"],
  ["2 SECONDS", "3 SECONDS"],
  ["x.n > 1", "y.n > 1"],
  ["TUMBLE", "SESSION"],
  ["> 2", "> 3"],
  ["> 2", "> 2 LIMIT 5"],
  ["SELECT x.k, ", "SELECT "],
])("%s is not %s", (from, to) => {
  expect(meaningOf(SCRIPT.replace(from, to))).not.toEqual(meaningOf(SCRIPT));
});

test.each([
  [
    "SELECT c AS x, count(*) AS y FROM (SELECT count(*) AS c FROM a OVER TUMBLE INTERVAL 1 SECOND) t GROUP BY c OVER TUMBLE INTERVAL 1 DAY",
  ],
  ["SELECT size(l) / 2 AS x, size(l) / 2.0 AS y FROM a"],
  ["SELECT 2 AS x, 2.0 AS y FROM a"],
  ["SELECT x, y FROM a CROSS JOIN UNNEST(l) AS x CROSS JOIN UNNEST(l) AS y"],
  [
    "SELECT t AS x, event_timestamp() AS y FROM (SELECT event_timestamp() AS t FROM a) s GROUP BY t OVER TUMBLE INTERVAL 1 DAY",
  ],
])("columns that are spelt alike are saved under different names: %s", (select) => {
  const { nodes, meaning } = translate(`CREATE STREAM a (l LIST<INT>) FROM FILE 'a'; ${select}`).plan;
  const [x, y] = nodes.at(-1).columns.map(({ id }) => meaning.columns[id]);
  expect(x).not.toBe(y);
});

test("columns that are built on each other do not double its length, and still count", () => {
  const nested = (first) =>
    times(50, () => 0).reduce((inner) => `SELECT n + n AS n FROM (${inner}) t`, `SELECT ${first} AS n FROM a`);
  const [one, other] = ["n + 1", "n + 2"].map((first) =>
    meaningOf(`CREATE STREAM a (n INT) FROM FILE 'a'; ${nested(first)}`),
  );
  expect(one.join().length).toBeLessThan(1000);
  expect(one).not.toEqual(other);
});

test("state fits a script that has since had to name UTF-16, and no other change of encoding", async () => {
  const script = (properties) =>
    `CREATE STREAM s (n INT) FROM FILE '*.txt' EVENT FORMAT 'delimited' ${properties}; SELECT n FROM s`;
  const flow = await site(script(""), { "1.txt": Buffer.from("\ufeff1\n", "utf16le") }, [
    "--output=out",
    "--format=delimited",
  ]);
  await flow.run();
  flow.write("2.txt", Buffer.from("2\n", "utf16le"));
  await flow.compile(script("PROPERTIES ('encoding' = 'shift_jis')"));
  expect((await flow.run()).stderr).toContain("it was saved by another query");
  await flow.compile(script("PROPERTIES ('encoding' = 'utf-16le')"));
  expect([(await flow.run()).code, flow.lines("out")]).toEqual([0, ["1", "2"]]);
});
