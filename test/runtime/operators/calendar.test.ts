// Weeks, months and years, against DuckDB's calendar.
import { expect, test } from "vitest";
import { printPlan, translate } from "../../../compiler/index.js";
import { duckdb } from "../../support/duckdb.js";
import { oneIn, sampled } from "../../support/long-run.js";
import { pieces, randomSource, times } from "../../support/random.js";
import { bytesSource, liveSource, simulate } from "../../support/simulation.js";
import { ALWAYS, site } from "../../support/state.js";

const DAY = 86_400_000;
// The unit is set, since milliseconds in January 1970 would pass for seconds.
const STREAM = `CREATE STREAM s (ts TIMESTAMP, k INT, v INT) FROM FILE 's' EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts', 'timestamp.format' = 'epoch_ms');`;
const select = (window) =>
  `${STREAM} SELECT k, epoch_ms(window_start()), epoch_ms(window_end()), count(*), count(DISTINCT v), max(v) FROM s GROUP BY k OVER ${window}`;
const csv = (rows) => rows.map((row) => `${row}\n`).join("");

/** In order, and many at the first or the last millisecond of a day. */
function events(seed, year) {
  const random = randomSource(seed);
  let day = Date.UTC(year, 0, 1);
  return times(900, () => {
    day += random.pick([1, 1, 1, 2, 5]) * DAY;
    return [day + random.pick([0, -1, random.below(DAY - 1)]), random.below(2), random.below(9)];
  });
}

async function expected(width, every, rows) {
  const days = "range(TIMESTAMP '1880-01-01', TIMESTAMP '2040-01-01', INTERVAL 1 DAY) days(day)";
  const starts = `SELECT DISTINCT time_bucket(INTERVAL ${every}, day) AS ws, ws + INTERVAL ${width} AS we FROM ${days}`;
  const answer = await duckdb(
    `SELECT epoch_ms(we) - 1, k, epoch_ms(ws), epoch_ms(we), count(*), count(DISTINCT v), max(v)
      FROM s JOIN (${starts}) ON epoch_ms(ws) <= t AND t < epoch_ms(we) GROUP BY k, ws, we`,
    { s: { columns: "t BIGINT, k INT, v INT", rows } },
  );
  return answer.map((row) => row.join("\t")).sort();
}

const WINDOWS = [
  ...["1 WEEK", "2 WEEKS", "7 DAYS", "1 MONTH", "3 MONTHS", "7 MONTHS", "1 YEAR", "4 YEARS"].map((width) => [
    `TUMBLE INTERVAL ${width}`,
    width,
    width,
  ]),
  ...[
    ["3 MONTHS", "1 MONTH"],
    ["1 YEAR", "3 MONTHS"],
    ["1 MONTH", "1 YEAR"],
    ["4 WEEKS", "1 WEEK"],
    ["5 DAYS", "1 WEEK"],
    ["1 WEEK", "1 DAY"],
  ].map(([width, every]) => [`HOP INTERVAL ${width} EVERY INTERVAL ${every}`, width, every]),
];

sampled(WINDOWS, oneIn(14, 3))("%s has the windows of time_bucket", async (window, width, every) => {
  // Across 1900, which is no leap year; across 1970; and across 2000, from which windows are counted.
  for (const year of [1898, 1968, 1998]) {
    const rows = events(year, year);
    const wanted = await expected(width, every, rows);
    for (const twice of [true, false]) {
      const source = bytesSource(pieces(Buffer.from(csv(rows)), randomSource(year), 300), { twice });
      const flow = simulate(`\\set flumebase.slack.time=${DAY}\n${select(window)}`, { s: source });
      expect([await flow.ended, flow.stderr]).toEqual([0, ""]);
      expect(flow.rows.toSorted()).toEqual(wanted);
    }
  }
});

sampled([WINDOWS[0], WINDOWS[3], WINDOWS[8], WINDOWS[11]], oneIn(4, 2))(
  "%s resumes after a kill",
  async (window, width, every) => {
    const rows = events(1, 2019).flatMap((row) => times(20, () => row));
    const flow = await site(select(window), { s: csv(rows) }, ["--output=out"]);
    expect((await flow.run([ALWAYS], { fault: { at: 3, only: "write out" } })).code).toBe("SIGKILL");
    expect((await flow.run()).stderr).not.toContain("warning");
    expect(flow.lines("out").slice(1).sort()).toEqual(await expected(width, every, rows));
  },
);

test("a live month's row comes when the month is over, and not after 30 days", async () => {
  const s = liveSource();
  const flow = simulate(
    "CREATE STREAM s (v INT) FROM NODE 's';\n\\set flumebase.slack.time=0\nSELECT count(*) FROM s OVER TUMBLE INTERVAL 1 MONTH",
    { s },
  );
  const february = Date.UTC(2024, 1, 1);
  await s.send([Date.UTC(2024, 0, 1), "1"], [february - 1, "1"]);
  expect(flow.rows).toEqual([]);
  await s.send([february, "1"]);
  expect(flow.rows).toEqual([`${february - 1}\t2`]);
  await flow.stop();
});

test.each([
  ["TUMBLE INTERVAL 1 WEEK", "over tumbling windows of 7 d, from Monday", []],
  ["TUMBLE INTERVAL 0.5 YEARS", "over tumbling windows of 6 calendar months", []],
  ["TUMBLE INTERVAL 30 DAYS", "over tumbling windows of 30 d\n", []],
  ["HOP INTERVAL 1 YEAR EVERY INTERVAL 1 MONTH", "over windows of 1 calendar year, one every 1 calendar month", []],
  ["HOP INTERVAL 1 MONTH EVERY INTERVAL 1 DAY", "over windows of 30 d, one every 1 d", []],
  ["RANGE INTERVAL 1 MONTH PRECEDING", "over 30 d preceding", []],
  ["SESSION INTERVAL 1 YEAR", "a gap of 365 d", []],
  ["TUMBLE INTERVAL 1.5 MONTHS", "over tumbling windows of 45 d", ["not-calendar"]],
  ["HOP INTERVAL 10 DAYS EVERY INTERVAL 1 MONTH", "over windows of 10 d, one every 30 d", ["not-calendar"]],
])("the plan of %s", (window, words, codes) => {
  const { plan, warnings } = translate(select(window));
  expect(printPlan(plan, "text")).toContain(words);
  expect(warnings.map(({ code }) => code)).toEqual(codes);
});
