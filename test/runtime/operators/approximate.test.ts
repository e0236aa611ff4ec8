import { expect, test } from "vitest";
import { addToSketch, estimateDistinct, mergeSketches } from "../../../runtime/operators/aggregates/distinct-sketch.js";
import { Decimal } from "../../model/values.js";
import { randomSource, times } from "../../support/random.js";
import { bytesSource, simulate } from "../../support/simulation.js";

async function rowsOf(type, select, events) {
  const sql = `CREATE STREAM s (ts TIMESTAMP, v ${type}) FROM FILE 's' EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts'); ${select}`;
  const chunks = times(Math.ceil(events.length / 1000), (index) =>
    Buffer.from(`${events.slice(1000 * index, 1000 * index + 1000).join("\n")}\n`),
  );
  const flow = simulate(sql, { s: bytesSource(chunks, { twice: true }) });
  expect([await flow.ended, flow.stderr]).toEqual([0, ""]);
  return flow.rows.map((row) => row.split("\t").map(Number));
}

test("the distinct estimate is exact up to 2,048, and then has a standard error of 0.8% and 16 KiB", () => {
  const shapes = [
    (n) => n,
    (n) => n * 1024,
    (n) => `10.${n >> 16}.${(n >> 8) & 255}.${n & 255}`,
    (n) => `user-${n}@example.com`,
    (n) => n / 8,
  ];
  const errors = [];
  for (const [index, shape] of [...shapes, ...shapes].entries()) {
    let sketch = null;
    for (let count = 1, next = 1; count <= 300_000; count++) {
      sketch = addToSketch(sketch, shape(count + index * 1_000_003));
      if (count !== next) continue;
      if (count <= 2048) expect(estimateDistinct(sketch)).toBe(count);
      else errors.push(estimateDistinct(sketch) / count - 1);
      next *= 2;
    }
    expect(sketch.byteLength).toBe(16_384);
  }
  expect(Math.sqrt(errors.reduce((sum, error) => sum + error ** 2, 0) / errors.length)).toBeLessThan(0.0085);
  expect(Math.max(...errors.map(Math.abs))).toBeLessThan(0.03);
});

test("merged sketches give what one sketch of all the values gives", () => {
  const of = (from, to) => times(to - from, (index) => from + index).reduce(addToSketch, null);
  for (const [a, b, c] of [
    [0, 5, 9],
    [900, 1500, 2048],
    [1000, 1500, 2600],
    [10, 20, 9000],
    [8990, 9000, 9005],
    [4000, 6000, 9000],
  ]) {
    expect(estimateDistinct(mergeSketches(of(0, b), of(a, c)))).toBe(estimateDistinct(of(0, c)));
  }
});

test("over hopping windows of many values, the exact count is exact and the estimate within 3%", async () => {
  const random = randomSource(3);
  const events = times(60_000, (time) => [time, random.below(25_000)]);
  const select =
    "SELECT count(DISTINCT v), approx_count_distinct(v) FROM s OVER HOP INTERVAL 20 SECONDS EVERY INTERVAL 1 SECOND";
  const rows = await rowsOf("INT", select, events);
  expect(rows).toHaveLength(79);
  for (const [stamp, exact, estimate] of rows) {
    expect(exact).toBe(new Set(events.slice(Math.max(0, stamp - 19_999), stamp + 1).map(([, value]) => value)).size);
    expect(Math.abs(estimate / exact - 1)).toBeLessThan(0.03);
  }
});

test("a percentile is the exact one to three significant digits, at any scale", async () => {
  const random = randomSource(4);
  const shares = [0, 0.07, 0.5, 0.99, 0.999, 1];
  const value = (window) =>
    ((random.below(2e6) - (window % 3) * 7e5) / 997) * 10 ** (random.below(4) + [0, -6, -300, 280, 9][window % 5]);
  const windows = times(30, (window) => times(random.pick([1, 2, 100, 2000]), () => value(window)));
  const select = `SELECT ${shares.map((share) => `approx_percentile(v, ${share})`)} FROM s OVER TUMBLE INTERVAL 1 MILLISECOND`;
  const rows = await rowsOf(
    "DOUBLE",
    select,
    windows.flatMap((values, time) => values.map((v) => [time, v])),
  );
  const expected = windows.map((values, time) => {
    const sorted = values.toSorted((a, b) => a - b);
    const exact = shares.map(
      (share) => sorted[Math.max(1, new Decimal(share).mul(sorted.length).ceil().toNumber()) - 1],
    );
    return [time, ...exact.map((v) => Number(v.toPrecision(3)))];
  });
  expect(rows).toEqual(expected);
});

test("percentiles order infinities and NaN as comparisons do, and stddev keeps its digits far from zero", async () => {
  const select = `SELECT ${[0, 0.4, 0.6, 0.8, 1].map((share) => `approx_percentile(v, ${share})`)} FROM s OVER TUMBLE INTERVAL 1 SECOND`;
  const extremes = ["NaN", "Infinity", "999.6", "-Infinity", "0"].map((v) => [0, v]);
  expect(await rowsOf("DOUBLE", select, extremes)).toEqual([[999, -Infinity, 0, 1000, Infinity, Number.NaN]]);
  const far = [4, 7, 13, 16].map((v, time) => [time, 1e9 + v]);
  const [[, deviation]] = await rowsOf("BIGINT", "SELECT stddev(v) FROM s OVER SESSION INTERVAL 2 MILLISECONDS", far);
  expect(deviation).toBeCloseTo(Math.sqrt(30), 9);
});
