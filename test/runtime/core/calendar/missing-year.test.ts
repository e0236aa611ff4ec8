import { utimesSync } from "node:fs";
import { join } from "node:path";
import { DateTime } from "luxon";
import { expect, test } from "vitest";
import { jsonLines, scratch } from "../../../support/folders.js";
import { oneIn, sampled } from "../../../support/long-run.js";
import { formatClause, rtsqlc } from "../../../support/programs.js";
import { randomSource, times } from "../../../support/random.js";
import { liveSource, simulate } from "../../../support/simulation.js";
import { iso, readTimes } from "../../../support/times.js";

const DAY = 86_400_000;
const syslog = (time) =>
  DateTime.fromJSDate(new Date(time), { zone: "UTC", locale: "en-US" })
    .toFormat("MMM dd HH:mm:ss")
    .replace(" 0", (zero, at) => (at === 3 ? "  " : zero));
const days = async (dates, properties, modified) => {
  const { values, stderr } = await readTimes(dates.map(syslog), properties, { modified });
  return { dates: values.map((time) => time?.slice(0, 10)), stderr };
};

test("a random log of up to a year is dated by its file, or by the property, in either direction", async () => {
  const random = randomSource(1);
  for (let round = 0; round < 12; round++) {
    let time = Date.UTC(2019, 0) + random.below(2000) * DAY;
    const longest = random.pick([3600, 86_400, 7 * 86_400]);
    const instants = times(50, () => (time += 1000 * random.below(longest)));
    const ordered = round % 2 === 0 ? instants : instants.toReversed();
    const lines = ordered.map(syslog);
    expect((await readTimes(lines, {}, { modified: iso(time), random })).values).toEqual(ordered.map(iso));
    const year = { "timestamp.year": iso(ordered[0]).slice(0, 4) };
    expect(await readTimes(lines, year, { modified: "2040-01-01", random })).toEqual({
      values: ordered.map(iso),
      stderr: "",
    });
  }
});

test.each([
  ["lines out of order at midnight", ["2023-12-31", "2024-01-01", "2023-12-31", "2024-01-01"]],
  ["a long silence", ["2023-01-20", "2023-10-01", "2024-01-02"]],
  ["a clock that was reset", ["2023-08-01", "2024-01-01", "2023-08-01"]],
])("%s", async (_, dates) => {
  expect((await days(dates, {}, "2024-01-02")).dates).toEqual(dates);
  expect((await days(dates, { "timestamp.year": "2023" })).dates).toEqual(dates);
});

test("the year assumed is told, and so is a log that outruns its file", async () => {
  const dates = times(30, (month) => iso(Date.UTC(2020, month, 15)).slice(0, 10));
  expect(await days(dates, { "timestamp.year": "2020" })).toEqual({ dates, stderr: "" });
  const { stderr } = await days(dates, {}, "2022-06-15");
  expect(stderr).toMatch(
    /^f:1: .* 2022 is assumed from the file's last change \(2022-06-15\).*'timestamp.year'.*\nf:7: .*likely wrong.*\n$/,
  );
});

test("a silence that a copied file turns into a step back is told", async () => {
  const { stderr } = await days(["2023-10-01", "2024-01-20"], {}, "2026-12-01");
  expect(stderr).toMatch(/\nf:2: the times go back by months to 2026-01-20 .*'timestamp.year'/);
});

test("29 February", async () => {
  const dates = ["2024-02-28", "2024-02-29", "2024-03-01"];
  expect((await days(dates, {}, "2025-01-10")).dates).toEqual(dates);
  expect((await days(dates.slice(1), {}, "2027-06-01")).dates).toEqual(dates.slice(1));
  const copied = await days(dates, {}, "2026-06-01");
  expect(copied.dates).toEqual(["2026-02-28", undefined, "2026-03-01"]);
  expect(copied.stderr).toMatch(/f:2: .* is not a day of 2026, the year assumed; gave NULL. Set 'timestamp.year'/);
});

test("a live source takes the year from the clock, whichever is first into January", async () => {
  const source = liveSource();
  const flow = simulate("CREATE STREAM s (t TIMESTAMP) FROM NODE 'n'; SELECT t FROM s", { n: source }, [
    "--format=json",
  ]);
  const sent = [];
  for (const [now, time] of [
    ["2027-12-31T23:59:58Z", "2028-01-01T00:00:01.000Z"],
    ["2028-01-01T00:00:02Z", "2027-12-31T23:59:59.000Z"],
    ["2028-03-01T00:00:00Z", "2028-02-29T23:59:59.000Z"],
    ["2028-03-01T00:00:00Z", "2027-05-01T00:00:00.000Z"],
  ]) {
    flow.now = Date.parse(now);
    await source.send(syslog(time));
    sent.push({ t: time });
  }
  await flow.stop();
  expect(jsonLines(flow.stdout)).toEqual(sent);
});

sampled([[{}], [{ "timestamp.year": "2019-07" }]], oneIn(2))(
  "rotated files are merged across New Year, read twice (%j)",
  async (properties) => {
    const files = { "log.2": ["2019-12-29", "2019-12-30"], "log.1": ["2019-12-31", "2020-01-01"], log: ["2020-01-02"] };
    const cwd = scratch(
      Object.fromEntries(Object.entries(files).map(([name, dates]) => [name, `${dates.map(syslog).join("\n")}\n`])),
    );
    for (const [name, dates] of Object.entries(files)) utimesSync(join(cwd, name), new Date(), new Date(dates.at(-1)));
    const format = formatClause("delimited", { "timestamp.col": "t", ...properties });
    const run = async (path) => {
      const sql = `CREATE STREAM s (t TIMESTAMP) FROM FILE '${path}' ${format};
      SELECT max(t) AS t, count(*) AS n FROM s OVER RANGE INTERVAL 100 HOURS PRECEDING`;
      return (await rtsqlc(["run", "-e", sql, "--format=json"], { cwd })).json.map(
        ({ t, n }) => `${t.slice(0, 10)} ${n}`,
      );
    };
    expect(await run("log*")).toEqual(
      Object.values(files)
        .flat()
        .map((date, index) => `${date} ${index + 1}`),
    );
    expect(await run("log.1")).toEqual(["2019-12-31 1", "2020-01-01 2"]);
  },
);
