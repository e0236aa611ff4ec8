import { DateTime, IANAZone } from "luxon";
import { expect, test } from "vitest";
import { translate } from "../../../../compiler/index.js";
import { duckdb } from "../../../support/duckdb.js";
import { compileError, sqlString, typeErrors } from "../../../support/programs.js";
import { randomSource, times } from "../../../support/random.js";
import { calculate, changesOf, iso, randomMillis, ZONES } from "../../../support/times.js";

const script = (items) =>
  `CREATE STREAM s (t TIMESTAMP, s STRING, u TIMESTAMP NOT NULL) FROM FILE 'f'; SELECT ${items} FROM s`;
const words = ({ message, hint }) => `${message}; ${hint}`;

/** Rows of a time and a zone, half of them near a change of its clocks. */
function zonedTimes(seed) {
  const random = randomSource(seed);
  return ZONES.flatMap((zone) => {
    const changes = changesOf(IANAZone.create(zone));
    const near = () => random.pick(changes) + random.below(4 * 3_600_000) - 2 * 3_600_000;
    return times(60, (index) => [index % 2 === 0 ? near() : randomMillis(random), zone]);
  });
}

test("extract agrees with DuckDB", async () => {
  const rows = zonedTimes(1);
  const same =
    "year month day hour minute dow doy week quarter isodow isoyear microseconds decade century millennium".split(" ");
  const theirs = {
    ...Object.fromEntries(same.map((field) => [field, `extract(${field} FROM local)`])),
    // DuckDB drops the fractions that PostgreSQL keeps.
    second: "extract(microseconds FROM local) / 1e6",
    milliseconds: "extract(microseconds FROM local) / 1e3",
    epoch: "ms / 1e3",
    timezone: "(epoch_ms(local) - ms) / 1e3",
    timezone_hour: "(epoch_ms(local) - ms) // 3600000",
    timezone_minute: "(epoch_ms(local) - ms) // 60000 % 60",
  };
  const expected = await duckdb(
    `SELECT ${Object.values(theirs).map((item) => `(${item})::DOUBLE`)} FROM (SELECT ms, timezone(z, epoch_ms(ms)::TIMESTAMPTZ) AS local FROM s)`,
    { s: { columns: "ms BIGINT, z VARCHAR", rows } },
  );
  const ours = await calculate(
    "t TIMESTAMP, z STRING",
    Object.keys(theirs).map((field) => `extract('${field}', t, z)`),
    rows,
  );
  expect(ours.rows).toEqual(expected);
});

test("date_trunc and epoch_ms agree with DuckDB in UTC, before 1970 too", async () => {
  const random = randomSource(2);
  const rows = times(500, () => [iso(randomMillis(random) * 4 - 3e12)]);
  const units = "milliseconds second minute hour day week month quarter year decade".split(" ");
  const items = units.map((unit) => `epoch_ms(date_trunc('${unit}', t))`);
  const expected = await duckdb(`SELECT ${items.map((item) => `${item}::DOUBLE`)} FROM s`, {
    s: { columns: "t TIMESTAMP", rows },
  });
  expect((await calculate("t TIMESTAMP", items, rows)).rows).toEqual(expected);
});

test("date_trunc in a zone gives the first instant of luxon's day, week or month", async () => {
  const rows = zonedTimes(3);
  const units = ["day", "week", "month", "quarter", "year"];
  const ours = await calculate(
    "t TIMESTAMP, z STRING",
    units.map((unit) => `date_trunc('${unit}', t, z)`),
    rows,
  );
  const start = (millis, zone, unit) =>
    Math.min(...DateTime.fromMillis(millis, { zone }).startOf(unit).getPossibleOffsets());
  expect(ours.rows).toEqual(rows.map(([millis, zone]) => units.map((unit) => iso(start(millis, zone, unit)))));
});

test("format_timestamp writes what luxon does, and parse_timestamp reads it back", async () => {
  const rows = zonedTimes(4);
  const patterns = {
    "yyyy-MM-dd'T'HH:mm:ss.SSSxxx": "yyyy-MM-dd'T'HH:mm:ss.SSSZZ",
    "EEEE, MMMM d, yyyy 'at' h:m:s.SSS a Z": "EEEE, MMMM d, yyyy 'at' h:m:s.SSS a ZZZ",
    "yyyyDDDHHmmssSSSxx EEE": "yyyyoooHHmmssSSSZZZ EEE",
  };
  const items = Object.keys(patterns)
    .map(sqlString)
    .flatMap((pattern) => {
      const text = `format_timestamp(t, ${pattern}, z)`;
      return [text, `parse_timestamp(${text}, ${pattern})`];
    });
  const expected = rows.map(([millis, zone]) =>
    Object.values(patterns).flatMap((pattern) => [
      DateTime.fromMillis(millis, { zone, locale: "en-US" }).toFormat(pattern),
      iso(millis),
    ]),
  );
  expect((await calculate("t TIMESTAMP, z STRING", items, rows)).rows).toEqual(expected);
});

test("particular values, from a column and from constants", async () => {
  const time = "2024-11-03T06:30:15.123456789Z";
  const cases = {
    "date_trunc('microseconds', #)": "2024-11-03T06:30:15.123456000Z",
    "date_trunc('HOURS', #, 'America/New_York')": "2024-11-03T06:00:00.000Z",
    "date_trunc('hour', #, 'Asia/Kathmandu')": "2024-11-03T06:15:00.000Z",
    "date_trunc('day', #, '-08:00')": "2024-11-02T08:00:00.000Z",
    "date_trunc('century', #)": "2001-01-01T00:00:00.000Z",
    "date_trunc('day', #, NULL)": null,
    "extract('second', #)": 15.123456789,
    "extract('epoch', #)": Number("1730615415.123456789"),
    "extract('julian', date_trunc('hour', #))": 2460618.25,
    "extract('hour', #) / 4": 1,
    "epoch_ms(#)": 1730615415123,
    "format_timestamp(#, 'epoch_s')": "1730615415.123456789",
    "format_timestamp(#, 'epoch_ns')": "1730615415123456789",
    "format_timestamp(#, 'MMM ppd QQQ VV', 'Asia/Tokyo')": "Nov  3 Q4 Asia/Tokyo",
    "parse_timestamp(epoch_ms(#) / 1000, 'epoch_s')": "2024-11-03T06:30:15.000Z",
  };
  for (const operand of ["t", `parse_timestamp('${time}', 'yyyy-MM-dd''T''HH:mm:ss.SX')`]) {
    const items = Object.keys(cases).map((item) => item.replace("#", operand));
    expect(await calculate("t TIMESTAMP", items, [time])).toEqual({ rows: [Object.values(cases)], stderr: "" });
  }
});

test("bad text and unknown zones are bad values, and a repeated time is told", async () => {
  const rows = [
    ["31/04/2024 10:00", "UTC"],
    ["soon", "UTC"],
    ["30/04/2024 10:00", "Nowhere/Else"],
    ["\\N", "UTC"],
    ["27/10/2024 02:30", "Europe/Paris"],
  ];
  const found = await calculate("s STRING, z STRING", ["parse_timestamp(s, 'dd/MM/yyyy HH:mm', z)"], rows);
  expect(found.rows.flat()).toEqual([null, null, null, null, "2024-10-27T00:30:00.000Z"]);
  expect(found.stderr).toMatch(
    /f:1: .* exists.*\n.*f:2: .*does not fit.*\n.*f:3: .*no time zone.*\n.*happened twice.*\nsummary: 3 bad/,
  );
  const constant = await calculate(
    "s STRING",
    ["parse_timestamp('2024-10-27 02', 'yyyy-MM-dd HH', 'Europe/Paris')"],
    ["x"],
  );
  expect(constant.stderr).toContain("happened twice");
  const earliest = await calculate("t TIMESTAMP", ["date_trunc('year', t, 'Europe/Paris')"], ["-8640000000000000"]);
  expect(earliest).toEqual({ rows: [[null]], stderr: expect.stringContaining("before the earliest") });
});

test.each([
  ["yyyy-MM-DD", "the day of the month is dd"],
  ["yyyy-mm-dd", "the month is MM"],
  ["dd/mm/yyyy HH:mm", "the month is MM"],
  ["yyyy-MM-dd HH:MM:ss", "the minute is mm"],
  ["MMM d HH:MM yyyy", "the minute is mm"],
  ["yyyy-MM-dd HH:mm:SS", "the second is ss"],
  ["yyyy-MM-dd hh:mm", "the 24-hour clock is HH"],
  ["yyyy-MM-dd HH:mm a", "the 12-hour clock is hh"],
])("%s is an error to read by, and a warning to write by", (pattern, cure) => {
  expect(compileError(script(`parse_timestamp(s, '${pattern}')`)).diagnostics.map(words)).toEqual([
    expect.stringContaining(cure),
  ]);
  expect(translate(script(`format_timestamp(t, '${pattern}')`)).warnings.map(words)).toEqual([
    expect.stringContaining(cure),
  ]);
});

test.each([
  ["format_timestamp(t, 'YYYY-MM-dd')", "the year is yyyy"],
  ["format_timestamp(t, '%Y-%m-%dT%H:%M:%S')", "write 'yyyy-MM-dd''T''HH:mm:ss'"],
  ["format_timestamp(t, 'DD Mon YYYY HH24:MI')", "write 'dd MMM yyyy HH:mm'"],
  ["format_timestamp(t, 'yyyy-MM-ddTHH')", "T is not a pattern letter"],
  ["format_timestamp(t, 'HH:mm:ss.sss')", "a fraction of a second is SSS"],
  ["format_timestamp(t, 'ww')", "ww cannot be used"],
  ["format_timestamp(t, 'MMMMM')", "M, MM, MMM, MMMM"],
  ["format_timestamp(t, 'HH z')", "z cannot be written"],
  ["format_timestamp(t, 'HH ''h')", "not closed"],
  ["format_timestamp(t, 'HH]')", "] cannot stand alone"],
  ["format_timestamp(t, '')", "cannot be empty"],
  [`format_timestamp(t, '${"[".repeat(201)}')`, "at most 200"],
  ["format_timestamp(t, s)", "must be a constant"],
  ["format_timestamp(t, 'HH', 'EST')", "abbreviation"],
  ["parse_timestamp(s, '[dd/MMM/yyyy]')", "whole pattern optional"],
  ["parse_timestamp(s, 'HH:mm')", "reads no date"],
  ["parse_timestamp(s, 'MMM d HH:mm')", "reads no year"],
  ["parse_timestamp(s, 'yyyy-MM HH')", "the hour, but not the day"],
  ["parse_timestamp(s, 'yyyyMd')", "no fixed width"],
  ["date_trunc('hoor', t)", "did you mean 'hour'?"],
  ["date_trunc(s, t)", "must be a constant"],
  ["extract('weekday', t)", "dow"],
])("%s is refused", (item, cause) => {
  expect(compileError(script(item)).diagnostics.map(words)).toEqual([expect.stringContaining(cause)]);
});

test("a quoted Z in another zone is warned of", () => {
  const { warnings } = translate(script("format_timestamp(t, 'HH:mm''Z''', 'Asia/Tokyo')"));
  expect(warnings.map(words)).toEqual([expect.stringContaining("only a letter")]);
});

test("the generated code is well typed", async () => {
  const calls = [
    "parse_timestamp(s, 'yyyy'#)",
    "format_timestamp(t, 'yyyy'#)",
    "date_trunc('day', u#)",
    "extract('dow', t#)",
  ];
  const items = ["", ", 'Europe/Paris'", ", s", ", NULL"].flatMap((zone) =>
    calls.map((call) => call.replace("#", zone)),
  );
  const windowed = `CREATE STREAM s (t TIMESTAMP, all_times LIST<TIMESTAMP>, x DOUBLE) FROM FILE 'f'
    EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 't', 'timestamp.zone' = 'Asia/Tokyo', 'decimal.separator' = '.');
    SELECT parse_timestamp(sum(x), 'epoch_s') AS p, max(size(all_times)) AS n FROM s OVER RANGE INTERVAL 1 HOUR PRECEDING`;
  const programs = [
    script([...items, "epoch_ms(t)"].map((item, index) => `${item} AS c${index}`).join(", ")),
    windowed,
  ];
  expect(await typeErrors(programs.map((sql) => translate(sql).typescript))).toBe("");
});
