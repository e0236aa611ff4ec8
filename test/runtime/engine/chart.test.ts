// Where a chart's lines break, and which times its axis leaves out.
import { expect, test } from "vitest";
import { stepsOf } from "../../../compiler/explain/steps.js";
import { translate } from "../../../compiler/index.js";
import { ChartBuffer } from "../../../runtime/engine/metrics/chart.js";
import { withoutStrays } from "../../../runtime/engine/metrics/stray-times.js";
import { runsOf } from "../../../view/gaps.js";
import { times } from "../../support/random.js";

const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];
const NOW = Date.UTC(2024, 2, 1, 12);
const burst = (start, count, step = SECOND) => times(count, (index) => start + index * step);
const periodOf = (select) =>
  stepsOf(translate(`CREATE STREAM s (k STRING, n INT) FROM SOURCE 'stdin'; ${select}`).plan).at(-1).period;

/** How many points each unbroken piece of the line has. */
function pieces(rowTimes, period) {
  const keeper = new ChartBuffer([{ name: "n", type: { kind: "INT" } }], { keys: [], period, isLive: () => false });
  for (const time of rowTimes) keeper.add(time, [1]);
  const chart = keeper.report(NOW);
  return runsOf(chart, chart.columns[0].mean).map(({ length }) => length);
}

const COUNT = "SELECT count(*) AS c FROM s OVER";
test.each([
  [`${COUNT} TUMBLE INTERVAL 1 MINUTE HAVING c > 5`, MINUTE],
  [`${COUNT} TUMBLE INTERVAL 1 MONTH`, 31 * DAY],
  [`${COUNT} HOP INTERVAL 1 HOUR EVERY INTERVAL 5 MINUTES`, 5 * MINUTE],
  [`${COUNT} RANGE INTERVAL 10 SECONDS PRECEDING`, 10 * SECOND],
  [`${COUNT} TUMBLE INTERVAL 1 MINUTE UNION ALL ${COUNT} TUMBLE INTERVAL 1 HOUR`, HOUR],
  [`${COUNT} SESSION INTERVAL 1 MINUTE`, undefined],
  ["SELECT n FROM s", undefined],
])("the rows of %s come every %s ms", (select, period) => {
  expect(periodOf(select)).toBe(period);
});

test("a line breaks at each window with no row, however few the rows and however wide the spans", () => {
  expect(pieces([NOW - 38 * MINUTE, NOW], MINUTE)).toEqual([1, 1]);
  expect(
    pieces(
      [0, 1, 2, 4, 5].map((minute) => NOW - HOUR + minute * MINUTE),
      MINUTE,
    ),
  ).toEqual([3, 2]);
  // Spans of 15 s hold one or two of these windows, and spans of 5 s one or none.
  expect(pieces(burst(NOW - DAY, 300, 7 * SECOND), 7 * SECOND)).toHaveLength(1);
  expect(pieces([...burst(NOW - DAY, 300, 7 * SECOND), ...burst(NOW - HOUR, 30, 7 * SECOND)], 7 * SECOND)).toHaveLength(
    2,
  );
});

test("with no window, a line breaks at a silence that is far longer than the usual one", () => {
  expect(pieces([...burst(NOW - 39 * MINUTE, 60), ...burst(NOW - MINUTE, 60)])).toEqual([60, 60]);
  expect(pieces([0, 1, 4, 5, 7, 12].map((minute) => NOW - HOUR + minute * MINUTE))).toEqual([6]);
  expect(pieces([NOW - 38 * MINUTE, NOW])).toEqual([1, 1]);
});

test("each group's line has its own gaps, and passes the rows of other groups", () => {
  const axis = { times: burst(0, 7), spanMillis: 1, periodMillis: 2 * SECOND };
  expect(runsOf(axis, [1, null, 1, null, null, 1, 1])).toEqual([
    [0, 2],
    [5, 6],
  ]);
});

const RECENT = burst(NOW - 2 * MINUTE, 60);
const FUTURE = Date.UTC(2099, 0);
test.each([
  ["one time in 1970", [0], RECENT, []],
  ["one time in 1970 beside a single other", [0], [NOW], []],
  ["one time in 2099 beside a single other", [], [NOW], [FUTURE]],
  ["strays on both sides", [0, 5, Date.UTC(2000, 0)], RECENT, [FUTURE]],
  ["a time in the wrong zone", [NOW - 5 * HOUR], RECENT, [NOW + 5 * HOUR]],
  ["nothing of two bursts", [], [...burst(NOW - 9 * HOUR, 20), ...RECENT], []],
  ["nothing of the first row after a night's silence", [], [...burst(NOW - 9 * HOUR, 60), NOW], []],
  ["nothing if all is in 1970", [], burst(0, 60), []],
  ["nothing of nothing", [], [], []],
])("the axis leaves out %s", (_, before, kept, after) => {
  expect(withoutStrays([...before, ...kept, ...after], 1, NOW)).toEqual(kept);
});
