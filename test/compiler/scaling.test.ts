// The work of compiling grows as the script does. It is counted in pieces of code, which no machine's speed changes.
import { expect, test, vi } from "vitest";
import { compileForFlink, translate } from "../../compiler/index.js";
import { oneIn, sampled } from "../support/long-run.js";
import { times } from "../support/random.js";

const made = vi.hoisted(() => ({ count: 0 }));
vi.mock("../../compiler/codegen/code.js", async (load) => {
  const real = await load();
  function code(...args) {
    made.count++;
    return real.code(...args);
  }
  return { ...real, code };
});

const WINDOW = "RANGE INTERVAL 5 SECONDS PRECEDING";

sampled(
  [
    ["sum(%)", `GROUP BY k OVER ${WINDOW}`],
    ["max(k || CAST(% AS STRING))", `OVER ${WINDOW}`],
    ["count(DISTINCT %)", `OVER ${WINDOW}`],
    [`lag(%) OVER (PARTITION BY k ${WINDOW})`, ""],
  ],
  oneIn(4),
)("ten times as many of %s take at most ten times the work", (item, clauses) => {
  function work(count) {
    const names = times(count, (n) => `c${n}`);
    const items = names.map((name) => item.replace("%", name));
    made.count = 0;
    translate(
      `CREATE STREAM s (k STRING, ${names.join(" INT, ")} INT) FROM FILE 'f'; SELECT ${items} FROM s ${clauses}`,
    );
    return made.count;
  }
  const few = work(30);
  expect(few).toBeGreaterThan(30);
  expect(work(300)).toBeLessThanOrEqual(10 * few);
});

test("a job with ten times as many lags is at most ten times as long", () => {
  function length(count) {
    const items = times(count, (n) => `lag(n + ${n}, ${n + 1}) OVER (PARTITION BY k ${WINDOW})`);
    return compileForFlink(`CREATE STREAM s (ts TIMESTAMP, k STRING, n INT) FROM FILE 'f'; SELECT ${items} FROM s`).sql
      .length;
  }
  expect(length(200)).toBeLessThanOrEqual(10 * length(20));
});

test("ten times as many joins take at most twenty times the work", () => {
  function work(count) {
    const joins = times(count, (n) => `JOIN s t${n} ON t${n}.k = s.k`);
    made.count = 0;
    translate(`CREATE STREAM s (k INT) FROM FILE 'f'; SELECT count(*) FROM s ${joins.join(" ")}`);
    return made.count;
  }
  expect(work(60)).toBeLessThanOrEqual(20 * work(6));
});
