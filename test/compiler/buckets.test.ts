import { expect, test } from "vitest";
import { bucketOf } from "../../compiler/library/calendar/buckets.js";
import { translate } from "../../compiler/translate.js";

const DAY = 86_400_000;
const MONDAY = Date.UTC(2000, 0, 3);
const PARIS = "Europe/Paris";

function bucketIn(expression) {
  const { plan } = translate(
    `CREATE STREAM s (ts TIMESTAMP, z STRING, i INTERVAL) FROM FILE '-'; SELECT ${expression} FROM s`,
  );
  const bucket = bucketOf(plan.nodes.find(({ kind }) => kind === "project").projections[0].expr);
  return bucket && { ...bucket, time: bucket.time.name };
}

test.each([
  ["date_trunc('Minutes', ts)", { width: 60_000, origin: 0, zone: null }],
  [`date_trunc('week', ts, '${PARIS}')`, { width: 7 * DAY, origin: MONDAY, zone: PARIS }],
  ["date_trunc('quarter', ts)::date", { width: 90 * DAY, months: 3, origin: 0, zone: null }],
  ["date(ts)", { width: DAY, origin: 0, zone: null }],
  [`(ts AT TIME ZONE '${PARIS}')::date`, { width: DAY, origin: 0, zone: PARIS }],
  [`date_trunc('day', ts AT TIME ZONE '${PARIS}') AT TIME ZONE '${PARIS}'`, { width: DAY, origin: 0, zone: PARIS }],
  ["time_bucket('15 minutes', ts)", { width: 900_000, origin: MONDAY, zone: null }],
  ["time_bucket('1 hour', ts, INTERVAL 5 MINUTES)", { width: 3_600_000, origin: MONDAY + 300_000, zone: null }],
  [`time_bucket('2 days', ts, '${PARIS}')`, { width: 2 * DAY, origin: MONDAY, zone: PARIS }],
  [`time_bucket('6 hours', ts, '${PARIS}')`, { width: DAY / 4, origin: MONDAY - 3_600_000, zone: null }],
  ["time_bucket('2 months', ts, '2020-02-15')", { width: 60 * DAY, months: 2, origin: Date.UTC(2020, 1), zone: null }],
])("%s is a bucket", (expression, shape) => {
  expect(bucketIn(expression)).toEqual({ ...shape, time: "ts" });
});

test.each([
  "ts",
  "date_trunc('microsecond', ts)",
  "date_trunc('day', ts, z)",
  "time_bucket(i, ts)",
  "time_bucket('1 month', ts, INTERVAL 15 DAYS)",
  `date_trunc('day', ts) AT TIME ZONE '${PARIS}'`,
])("%s is none", (expression) => {
  expect(bucketIn(expression)).toBeUndefined();
});
