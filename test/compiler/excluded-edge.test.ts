// The warnings for a join or a lag that asks for the far end of its range.
import { expect, test } from "vitest";
import { translate } from "../../compiler/index.js";
import { bytesSource, simulate } from "../support/simulation.js";

const STREAMS = ["s", "t"]
  .map(
    (name) =>
      `CREATE STREAM ${name} (ts TIMESTAMP, k INT) FROM FILE 's' EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts');`,
  )
  .join("\n");
const windows = (name, from, length) =>
  `${name} AS (SELECT k, window_start() AS ws, window_end() AS we, count(*) AS c FROM ${from} GROUP BY k OVER TUMBLE INTERVAL ${length})`;
const script = (select) =>
  `${STREAMS} WITH ${windows("m", "s", "1 MINUTE")}, ${windows("n", "t", "1 MINUTE")}, ${windows("months", "s", "1 MONTH")} ${select}`;
const join = (left, right, on, length, rest = "") =>
  `SELECT a.k FROM ${left} a JOIN ${right} b ON a.k = b.k ${on} OVER RANGE INTERVAL ${length} PRECEDING ${rest}`;
const lag = (from, args, length) =>
  `SELECT lag(${args}) OVER (PARTITION BY k RANGE INTERVAL ${length} PRECEDING) AS x FROM ${from} HAVING x IS NOT NULL`;
const forward = (sides, on = "") =>
  `SELECT a.k FROM ${sides} ON a.k = b.k ${on} OVER RANGE BETWEEN INTERVAL 0 SECONDS PRECEDING AND INTERVAL 5 SECONDS FOLLOWING`;
const warningsOf = (select) => translate(script(select)).warnings.filter(({ code }) => code === "short-range");

/** Ten seconds apart, and then a month. */
const TIMES = [0, 10_000, 60_000, 120_000, 180_000, ...[1, 2, 3].map((month) => Date.UTC(1970, month))];

async function countOf(select) {
  const s = () =>
    bytesSource([Buffer.from(TIMES.map((time) => `${new Date(time).toISOString()},1\n`).join(""))], { twice: true });
  const flow = simulate(script(select), { s });
  expect(await flow.ended).toBe(0);
  return flow.rows.length;
}

test.each([
  [join("m", "m", "AND b.we = a.ws", "1 MINUTE"), "61 SECONDS"],
  [join("m", "n", "AND b.ws = a.ws - INTERVAL 1 MINUTE", "1 MINUTE"), "61 SECONDS"],
  [join("m", "n", "AND b.ws + INTERVAL 2 MINUTES = a.ws", "120 SECONDS"), "3 MINUTES"],
  [join("m", "n", "", "1 MINUTE", "WHERE b.ws < a.ws"), "61 SECONDS"],
  [join("m", "n", "AND epoch_ms(a.we) - epoch_ms(b.we) = 60000", "1 MINUTE"), "61 SECONDS"],
  [join("m", "m", "", "1 MINUTE"), "61 SECONDS"],
  [join("months", "months", "AND b.we = a.ws", "1 MONTH"), "32 DAYS"],
  [join("s", "t", "AND b.ts = a.ts - INTERVAL 10 SECONDS", "10 SECONDS"), "11 SECONDS"],
  [join("s", "t", "AND b.ts BETWEEN a.ts - INTERVAL 10 SECONDS AND a.ts", "10 SECONDS"), "11 SECONDS"],
  [forward("s a JOIN t b"), "1 MILLISECOND"],
  [forward("s a JOIN s b", "AND b.ts >= a.ts"), "1 MILLISECOND"],
  [lag("m", "c", "1 MINUTE"), "61 SECONDS"],
  [lag("m", "c, 2", "2 MINUTES"), "3 MINUTES"],
  [lag("months", "c", "1 MONTH"), "32 DAYS"],
  [lag("months", "c", "31 DAYS"), "32 DAYS"],
])("%s warns, and its cure gives the missing rows", async (select, length) => {
  const cure = `INTERVAL ${length} PRECEDING`;
  expect(warningsOf(select).map(({ hint }) => hint)).toEqual([expect.stringContaining(cure)]);
  const cured = select.replace(/INTERVAL \d+ \w+ PRECEDING/, cure);
  expect(warningsOf(cured)).toEqual([]);
  expect(await countOf(cured)).toBeGreaterThan(await countOf(select));
});

test.each([
  join("m", "n", "", "1 MINUTE"),
  join("m", "m", "AND a.ws = b.ws", "1 MINUTE"),
  join("m", "m", "AND b.we = a.ws", "2 MINUTES"),
  join("s", "t", "AND b.ts > a.ts - INTERVAL 10 SECONDS", "10 SECONDS"),
  join("s", "s", "AND b.ts < a.ts", "10 SECONDS"),
  forward("s a JOIN s b"),
  forward("s a LEFT JOIN t b", "AND b.ts > a.ts"),
  lag("m", "c", "2 MINUTES"),
  lag("s", "k", "1 MINUTE"),
])("%s does not warn", (select) => {
  expect(warningsOf(select)).toEqual([]);
});
