import { DateTime, IANAZone } from "luxon";
import { expect, test } from "vitest";
import { dateOf, daysOf, weekdayOf } from "../../../../runtime/core/calendar/civil.js";
import { instantsAt, zoneNamed } from "../../../../runtime/core/calendar/zone.js";
import { formatClause, query } from "../../../support/programs.js";
import { randomSource, times } from "../../../support/random.js";
import { changesOf, iso, randomMillis, readTimes, ZONES } from "../../../support/times.js";

const MINUTE = 60_000;
const wallClock = (millis, zone) => DateTime.fromMillis(millis, { zone }).toFormat("yyyy-MM-dd HH:mm:ss");

test("the calendar is Date's, over its whole range", () => {
  const { below } = randomSource(1);
  const days = [-1e8, 1e8, ...times(1500, (day) => day + 10_500), ...times(5000, () => below(2e8) - 1e8)];
  const wrong = days.filter((day) => {
    const date = new Date(day * 86_400_000);
    const { year, month, day: ofMonth } = dateOf(day);
    const found = [year, month - 1, ofMonth, weekdayOf(day) % 7, daysOf(year, month, ofMonth)];
    return (
      String(found) !== String([date.getUTCFullYear(), date.getUTCMonth(), date.getUTCDate(), date.getUTCDay(), day])
    );
  });
  expect(wrong).toEqual([]);
});

test.each(ZONES)("offsets and local times in %s are luxon's", (name) => {
  const random = randomSource(2);
  const [theirs, ours] = [IANAZone.create(name), zoneNamed(name)];
  const near = changesOf(theirs).flatMap((change) => [change - 1, change, change + (random.below(240) - 120) * MINUTE]);
  const instants = [...near, ...times(50, () => randomMillis(random))];
  expect(instants.map((instant) => ours.offsetAt(instant))).toEqual(
    instants.map((instant) => theirs.offset(instant) * MINUTE),
  );
  expect(instants.map((instant) => instantsAt(instant + ours.offsetAt(instant), ours))).toEqual(
    instants.map((instant) =>
      DateTime.fromMillis(instant, { zone: theirs })
        .getPossibleOffsets()
        .map(Number)
        .sort((a, b) => a - b),
    ),
  );
});

test.each(ZONES)("a log in %s keeps its order through the changes, oldest or newest first", async (zone) => {
  const random = randomSource(3);
  const instants = changesOf(IANAZone.create(zone))
    .slice(-6)
    .flatMap((change) => {
      let time = change - 150 * MINUTE;
      return times(60, () => (time += 1000 * random.below(600)));
    });
  for (const ordered of [instants, instants.toReversed()]) {
    const { values } = await readTimes(
      ordered.map((millis) => wallClock(millis, zone)),
      { "timestamp.zone": zone },
      { random },
    );
    expect(values).toEqual(ordered.map(iso));
  }
});

test("lines a little out of order stay on their side of the change, and the doubt is told once", async () => {
  const instants = [-3700, -1800, -1803, -2, 1, -1, 3, 1800, 1797, 3601, 3599].map((seconds) =>
    Date.UTC(2024, 10, 3, 6, 0, seconds),
  );
  const zone = "America/New_York";
  const { values, stderr } = await readTimes(
    instants.map((millis) => wallClock(millis, zone)),
    { "timestamp.zone": zone },
  );
  expect(values).toEqual(instants.map(iso));
  expect(stderr).toMatch(/^f:2: 2024-11-03 01:30:00 happened twice in America\/New_York.*\n$/);
});

test("a time that the clocks skipped is moved on, and told", async () => {
  const { values, stderr } = await readTimes(["2024-03-31 02:30:00"], { "timestamp.zone": "Europe/Paris" });
  expect(values).toEqual(["2024-03-31T01:30:00.000Z"]);
  expect(stderr).toMatch(/^f:1: 2024-03-31 02:30:00 never happened in Europe\/Paris/);
});

test("an offset in the text wins, and the zone settles an abbreviation", async () => {
  const texts = ["2024-01-01 12:00:00Z", "2024-01-01 12:00:00 CST", "2024-01-01 12:00:00"];
  const hours = async (zone) =>
    (await readTimes(texts, { "timestamp.zone": zone })).values.map((time) => time?.slice(11, 16));
  expect(await hours("America/Chicago")).toEqual(["12:00", "18:00", "18:00"]);
  expect(await hours("Asia/Shanghai")).toEqual(["12:00", "04:00", "04:00"]);
  expect(await hours("UTC+5:30")).toEqual(["12:00", undefined, "06:30"]);
  expect((await readTimes(texts)).stderr).toContain("Set 'timestamp.zone'");
});

test("the machine's zone and locale change nothing", async () => {
  const format = formatClause("delimited", {
    delimiter: ";",
    "timestamp.zone": "Europe/Paris",
    "timestamp.year": "2024",
    "decimal.separator": ",",
  });
  const select =
    "SELECT t, x, format_timestamp(t, 'EEEE d MMMM h a XXX', 'Asia/Tokyo') AS there, extract('hour', t) AS h, date_trunc('day', t) AS d FROM s";
  for (const [TZ, LANG] of [
    ["UTC", "C"],
    ["Pacific/Chatham", "ar_EG.UTF-8"],
    ["America/Los_Angeles", "tr_TR.UTF-8"],
  ]) {
    const env = { TZ, LANG, LC_ALL: LANG };
    const flow = await query("t TIMESTAMP, x DOUBLE", select, "APR  5 01:16:01;1.234,5\n", {
      format,
      env,
      args: ["--format=json"],
    });
    expect(flow.json).toEqual([
      {
        t: "2024-04-04T23:16:01.000Z",
        x: 1234.5,
        there: "Friday 5 April 8 AM +09:00",
        h: 23,
        d: "2024-04-04T00:00:00.000Z",
      },
    ]);
  }
});
