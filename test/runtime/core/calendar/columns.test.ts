// What a TIMESTAMP or a number column makes of its text.
import { DateTime } from "luxon";
import { expect, test } from "vitest";
import { guessTimeFormat } from "../../../../runtime/core/calendar/guess-format.js";
import { parseTimestamp } from "../../../../runtime/core/values/timestamp.js";
import { compileError, formatClause } from "../../../support/programs.js";
import { randomSource, times } from "../../../support/random.js";
import { readAs } from "../../../support/reading.js";
import { iso, randomMillis, readTimes, readValues, ZONES } from "../../../support/times.js";

test("the forms that have one reading need no property", async () => {
  const cases = {
    "2015-07-29 17:41:44,747": "2015-07-29T17:41:44.747Z",
    "2015-07-29t17:41:44z": "2015-07-29T17:41:44.000Z",
    " 2015-07-29T17:41:44.1-05:30 ": "2015-07-29T23:11:44.100Z",
    "2015-07-29 17:41:44.123456789+02": "2015-07-29T15:41:44.123456789Z",
    "1969-12-31T23:59:59.999999999Z": "1969-12-31T23:59:59.999999999Z",
    "2015-07-29": "2015-07-29T00:00:00.000Z",
    "2015-7-9 7:05": "2015-07-09T07:05:00.000Z",
    "0001-01-01 00:00:00": "0001-01-01T00:00:00.000Z",
    "2016-12-31T23:59:60Z": "2017-01-01T00:00:00.000Z",
    "2015-07-29T24:00:00": "2015-07-30T00:00:00.000Z",
    "20150729T174144Z": "2015-07-29T17:41:44.000Z",
    "2015-07-29 17:41:44.747 CEST": "2015-07-29T15:41:44.747Z",
    "2015-07-29 17:41:44.747 +0800 CST": "2015-07-29T09:41:44.747Z",
    "2015-07-29 17:41:44 +0700 ICT": "2015-07-29T10:41:44.000Z",
    "2015-07-29 17:41:44 +0700 +07": "2015-07-29T10:41:44.000Z",
    "2015-07-29 17:41:44 GMT+1": "2015-07-29T16:41:44.000Z",
    "2015-07-29 17:41:44 Asia/Tokyo": "2015-07-29T08:41:44.000Z",
    "2024-10-27T02:30+01:00[Europe/Paris]": "2024-10-27T01:30:00.000Z",
    "[2015-07-29 17:41:44]": "2015-07-29T17:41:44.000Z",
    "17/May/2015:10:05:03 +0000": "2015-05-17T10:05:03.000Z",
    "[17/MAY/2015:10:05:03 -0700]": "2015-05-17T17:05:03.000Z",
    "17/May/2015 10:05:03": "2015-05-17T10:05:03.000Z",
    "06/Feb/2009:12:14:14.655": "2009-02-06T12:14:14.655Z",
    "2024/03/04 10:00:00": "2024-03-04T10:00:00.000Z",
    "2024/03/04 - 10:00:00": "2024-03-04T10:00:00.000Z",
    "2024.03.04 10:00": "2024-03-04T10:00:00.000Z",
    "04-Mar-2024 10:00:00.123": "2024-03-04T10:00:00.123Z",
    "Tue, 4 Jun 2024 15:16:01 GMT": "2024-06-04T15:16:01.000Z",
    "Tue, 04 Jun 2024 15:16:01 -0400": "2024-06-04T19:16:01.000Z",
    "Tue Jun  4 15:16:01 2024": "2024-06-04T15:16:01.000Z",
    "[Tue Jun 04 15:16:01.500000 2024]": "2024-06-04T15:16:01.500Z",
    "Tue Jun 04 15:16:01 PDT 2024": "2024-06-04T22:16:01.000Z",
    "Tue Jun 4 15:16:01 2024 +0200": "2024-06-04T13:16:01.000Z",
    "Tue Jun 04 2024 15:16:01 GMT+0200": "2024-06-04T13:16:01.000Z",
    "Mar 04, 2024 12:04:05 AM": "2024-03-04T00:04:05.000Z",
    "March 4, 2024, 3:04\u202fpm": "2024-03-04T15:04:00.000Z",
    "4 Sept 2024": "2024-09-04T00:00:00.000Z",
  };
  const expected = Object.values(cases);
  expect(await readTimes(Object.keys(cases))).toEqual({ values: expected, stderr: "" });
  // What was read before makes no difference.
  expect((await readTimes(Object.keys(cases).reverse())).values).toEqual(expected.toReversed());
  expect(Object.keys(cases).filter((text) => parseTimestamp(text.trim()) === undefined)).toEqual([]);
});

test("what is no time is a bad value", async () => {
  const texts = [
    "2023-02-29",
    "2024-13-01",
    "2024-00-10",
    "2024-04-31 10:00:00",
    "2024-01-01 24:00:01",
    "2024-01-01 10:60:00",
    "2024-01-01 10:00:60",
    "2024-01-01 10:00:00.",
    "2024-01-01 10:00:00.1234567890",
    "2024-01-01 10:00:00+19:00",
    "2024-01-01 10:00:00+01:60",
    "2024-01-01 10:00:00+1",
    "2024-01-01 10:00:00 XYZ",
    "2024-01-01 10:00:00 Mars/Base",
    "2024-01-01T",
    "2024-01-01 13:00 PM",
    "2024-01-01 10:0",
    "24-01-01",
    "32/May/2015:10:05:03 +0000",
    "17/Mai/2015:10:05:03 +0000",
    "[17/May/2015:10:05:03 +0000",
    "Wed, 04 Jun 2024 15:16:01 GMT",
    "Jun 31 15:16:01",
    "10:00:00",
    "[]",
    "-",
    "now",
    "2024-01-01 10:00:00 +01:00 +02:00",
    "2024-01-01 10:00:00 EST PST",
    "2024-01-01 10:00:00.5,7",
    "2024-01-0110:00",
  ];
  const { values, stderr } = await readTimes(texts);
  expect(texts.filter((_, index) => values[index] !== null)).toEqual([]);
  expect(stderr).toContain(`summary: ${texts.length} bad values`);
  expect([...texts, "", "Jun  4 15:16:01"].filter((text) => parseTimestamp(text) !== undefined)).toEqual([]);
});

test("random times in the common forms are read as luxon wrote them", async () => {
  const random = randomSource(1);
  const forms = [
    "yyyy-MM-dd'T'HH:mm:ss.SSSZZ",
    "yyyy-MM-dd HH:mm:ss,SSS ZZZ",
    "dd/MMM/yyyy:HH:mm:ss.SSS ZZZ",
    "yyyy/M/d H:mm:ss.SSS z",
    "EEE, d MMM yyyy HH:mm:ss.SSS ZZZ",
    "MMMM d, yyyy h:mm:ss.SSS a ZZ",
  ];
  const instants = times(2000, () => randomMillis(random));
  const texts = instants.map((millis) => {
    const form = random.pick(forms);
    return DateTime.fromMillis(millis, {
      zone: form.endsWith("z") ? "Asia/Kathmandu" : random.pick(ZONES),
      locale: "en-US",
    }).toFormat(form);
  });
  expect(await readTimes(texts, {}, { random })).toEqual({ values: instants.map(iso), stderr: "" });
});

test("fractions of one to nine digits", async () => {
  const fractions = times(9, (index) => "123456789".slice(0, index + 1));
  const { values } = await readTimes(fractions.map((fraction) => `2024-01-01 00:00:00.${fraction}`));
  expect(values).toEqual(
    fractions.map((digits) => `2024-01-01T00:00:00.${digits.padEnd(digits.length > 3 ? 9 : 3, "0")}Z`),
  );
});

test.each([
  ["dd/MM/yyyy", "3/4/2024", "2024-04-03T00:00:00.000Z"],
  ["dd.MM.yy[ HH:mm]", "03.04.24", "2024-04-03T00:00:00.000Z"],
  ["dd.MM.yy", "31.12.68", "2068-12-31T00:00:00.000Z"],
  ["dd.MM.yy", "01.01.69", "1969-01-01T00:00:00.000Z"],
  ["EEE dd.MM.yy", "Fri 31.12.99", "1999-12-31T00:00:00.000Z"],
  ["yyyyMMddHHmmssSSS", "20240403101112013", "2024-04-03T10:11:12.013Z"],
  ["yyyyMMdd", "20240403", "2024-04-03T00:00:00.000Z"],
  ["dMMyyyy", "3042024", "2024-04-03T00:00:00.000Z"],
  ["yyyy-DDD", "2024-366", "2024-12-31T00:00:00.000Z"],
  ["yyyy年M月d日", "2024年4月3日", "2024-04-03T00:00:00.000Z"],
  ["yyyy-MM-dd[ HH:mm]' 10h'", "2024-04-03 10h", "2024-04-03T00:00:00.000Z"],
  ["epoch_s", "1700000000", "2023-11-14T22:13:20.000Z"],
  ["epoch_s", "1700000000.123456789", "2023-11-14T22:13:20.123456789Z"],
  ["epoch_s", "1.7000000005e9", "2023-11-14T22:13:20.500Z"],
  ["epoch_s", "-0.0000005", "1969-12-31T23:59:59.999999500Z"],
  ["epoch_ms", "1700000000", "1970-01-20T16:13:20.000Z"],
  ["epoch_us", "1700000000123456", "2023-11-14T22:13:20.123456000Z"],
  ["epoch_ns", "1700000000123456789", "2023-11-14T22:13:20.123456789Z"],
])("the format %s reads %s", async (format, text, time) => {
  expect(await readTimes([text], { "timestamp.format": format })).toEqual({ values: [time], stderr: "" });
});

test.each([
  ["03/04/2024", { "dd/MM/yyyy": "2024-04-03T00:00:00.000Z", "MM/dd/yyyy": "2024-03-04T00:00:00.000Z" }],
  ["13.04.2024 10:11:12,5", { "dd.MM.yyyy HH:mm:ss,S": "2024-04-13T10:11:12.500Z" }],
  ["4/13/2024 1:05 PM", { "MM/dd/yyyy h:mm a": "2024-04-13T13:05:00.000Z" }],
  ["13-04-2024T10:11+02:00", { "dd-MM-yyyy''T''HH:mmXXX": "2024-04-13T08:11:00.000Z" }],
])("%s is a bad value whose message gives the formats that read it", async (text, readings) => {
  const { values, stderr } = await readTimes([text]);
  expect(values).toEqual([null]);
  const offered = [...stderr.matchAll(/'timestamp.format' = '((?:[^']|'')+)'/g)].map(([, format]) => format);
  expect(offered).toEqual(Object.keys(readings));
  for (const format of offered) {
    const cured = await readTimes([text], { "timestamp.format": format.replaceAll("''", "'") });
    expect(cured.values).toEqual([readings[format]]);
  }
});

const COUNTS = {
  1709294400: "2024-03-01T12:00:00.000Z",
  1709294400250: "2024-03-01T12:00:00.250Z",
  1709294400250001: "2024-03-01T12:00:00.250001000Z",
  "1709294400250000001": "2024-03-01T12:00:00.250000001Z",
  "1709294400.250000": "2024-03-01T12:00:00.250Z",
  "1709294400250.5": "2024-03-01T12:00:00.250500000Z",
  "1.70929440025e9": "2024-03-01T12:00:00.250Z",
  946684800: "2000-01-01T00:00:00.000Z",
  946684800000000: "2000-01-01T00:00:00.000Z",
  4102444799: "2099-12-31T23:59:59.000Z",
  ...Object.fromEntries([0, 61_000, 946_684_799, 4_102_444_800, -1_709_294_400].map((count) => [count, iso(count)])),
  '"2024-03-01T12:00:00Z"': "2024-03-01T12:00:00.000Z",
  1000.5: null,
};

test.each([
  ["delimited", "t TIMESTAMP", "t", "%"],
  ["json", "t TIMESTAMP", "t", '{"t":%}'],
  [formatClause("regex", { regex: '([^"]+)' }), "t TIMESTAMP", "t", "%"],
  ["delimited", "t STRING", "CAST(t AS TIMESTAMP) AS t", "%"],
])("in %s (%s), a count has the unit that puts it in this century", async (format, columns, item, line) => {
  // What was read before makes no difference.
  const random = randomSource(1);
  const texts = times(600, () => random.pick(Object.keys(COUNTS)));
  const data = texts.map((text) => `${line.replace("%", text)}\n`).join("");
  const { json } = await readAs(format, columns, data, { select: `SELECT ${item} FROM s`, args: ["--format=json"] });
  expect(json.map(({ t }) => t)).toEqual(texts.map((text) => COUNTS[text]));
});

test.each([
  ["20240403", "yyyyMMdd"],
  ["20240403101112", "yyyyMMddHHmmss"],
])("%s is milliseconds, with one warning that names %s", async (text, format) => {
  const { values, stderr } = await readTimes(["0", text, text]);
  expect(values).toEqual([0, Number(text), Number(text)].map(iso));
  expect(stderr).toMatch(new RegExp(`^f:2: .* set 'timestamp.format' = '${format}'.\n$`));
});

test.each([
  ["1709294400 1709294401 5000 1709294402", /^bytes:3: in s.t, 1709294400 is read as seconds, but 5000 as milli.*\n$/],
  [`${"5000 ".repeat(200)}1709294400`, /^bytes:201: in s.t, 1709294400 is read as seconds.*'epoch_ms'.\n$/],
  ["1709294400 0 -1 1709294400250", /^$/],
])("a column that has seconds and early milliseconds is told of once (%#)", async (counts, message) => {
  expect((await readAs("delimited", "t TIMESTAMP", counts.replaceAll(" ", "\n"))).stderr).toMatch(message);
});

test("a time literal in seconds equals the same text in a column", async () => {
  const select = "SELECT t = '1709294400' AS a, t = TIMESTAMP '1709294400' AS b FROM s";
  expect((await readAs("delimited", "t TIMESTAMP", "1709294400\n", { select })).rows).toEqual(["true\ttrue"]);
});

test("a date that contradicts the format names the one that would fit", async () => {
  const { values, stderr } = await readTimes(["04/13/2024"], { "timestamp.format": "dd/MM/yyyy" });
  expect(values).toEqual([null]);
  expect(stderr).toContain("'timestamp.format' = 'MM/dd/yyyy'");
});

test("optional sections can be alternatives, but cannot leave out the date", async () => {
  const properties = { "timestamp.format": "[yyyy-MM-dd ][dd/MM/yyyy ]HH:mm" };
  const { values } = await readTimes(["2024-04-03 10:00", "03/04/2024 10:00", "10:00"], properties);
  expect(values).toEqual(["2024-04-03T10:00:00.000Z", "2024-04-03T10:00:00.000Z", null]);
});

test("a table saved with day-first dates and decimal commas gives the right rows, or names the properties", async () => {
  const [columns, table] = ["day TIMESTAMP, price DOUBLE", "day;price\n03.04.2024;1.234,5\n13.04.2024;0,5\n"];
  const bare = await readAs("delimited", columns, table);
  expect(bare.rows).toEqual(["null\tnull", "null\tnull"]);
  expect(bare.stderr).toMatch(/'timestamp.format' = 'dd.MM.yyyy'.*'decimal.separator' = ','/s);
  const format = formatClause("delimited", { "timestamp.format": "dd.MM.yyyy", "decimal.separator": "," });
  expect((await readAs(format, columns, table)).rows).toEqual([
    `${Date.UTC(2024, 3, 3)}.000000\t1234.5`,
    `${Date.UTC(2024, 3, 13)}.000000\t0.5`,
  ]);
});

test.each([
  ["delimited", "%"],
  ["json", '{"t":%}'],
])("digits in the %s format follow 'timestamp.format'", async (name, line) => {
  const read = (digits, format) =>
    readAs(
      format ? formatClause(name, { "timestamp.format": format }) : name,
      "t TIMESTAMP",
      `${line.replace("%", digits)}\n`,
    );
  const rows = [`${Date.UTC(2024, 3, 3)}.000000`];
  expect((await read("1712102400", "epoch_s")).rows).toEqual(rows);
  expect((await read("1712102400000000", "epoch_us")).rows).toEqual(rows);
  expect((await read("20240403", "yyyyMMdd")).rows).toEqual(rows);
  expect(await read("1712102400")).toMatchObject({ rows, stderr: "" });
  expect((await read("1712102400", "epoch_ms")).rows).toEqual(["1712102400.000000"]);
});

test("the items of a list are read as a column is", async () => {
  const properties = { "timestamp.format": "d MMM", "timestamp.year": "2020", "timestamp.zone": "+01:00" };
  expect((await readValues("LIST<TIMESTAMP>", ["3 Apr|4 Apr"], properties)).values).toEqual([
    ["2020-04-02T23:00:00.000Z", "2020-04-03T23:00:00.000Z"],
  ]);
  expect((await readValues("LIST<DOUBLE>", ["1,5|2"], { "decimal.separator": "," })).values).toEqual([[1.5, 2]]);
});

test.each([
  [["2024-03-04", " 2024-03-04 10:00:00", ""], { kind: "plain", digits: false, yearless: false }],
  [["Feb 29 15:16:01"], { kind: "plain", digits: false, yearless: true }],
  [["1700000000000"], { kind: "plain", digits: true, yearless: false }],
  [["1700000000", "1700000000.25"], { kind: "plain", digits: true, yearless: false }],
  [["03/04/2024", "13/04/2024"], { kind: "format", format: "dd/MM/yyyy", digits: false }],
  [["3/14/2024", "3/4/2024 10:00"], { kind: "format", format: "MM/dd/yyyy[ HH:mm]", digits: false }],
  [["03/04/2024", "05/04/2024"], { kind: "ambiguous", formats: ["dd/MM/yyyy", "MM/dd/yyyy"] }],
  [["03/04/05"], { kind: "ambiguous", formats: ["dd/MM/yy", "MM/dd/yy", "yy/MM/dd"] }],
  ...[["13/04/2024", "04/13/2024"], ["200", "404"], ["1.5"], ["1.2.3"], ["10.1.2.3"], ["ash"], []].map((samples) => [
    samples,
    { kind: "none" },
  ]),
])("the format of %j", (samples, guess) => {
  expect(guessTimeFormat(samples)).toEqual(guess);
});

test.each([
  [
    ",",
    "DOUBLE",
    {
      "1,5": 1.5,
      "-1.234,5": -1234.5,
      "1 234 567,25": 1234567.25,
      "1\u202f234": 1234,
      "1.234": 1234,
      "1,5e3": 1500,
      7: 7,
      1.5: null,
      "1.23,4": null,
      "1,2,3": null,
      "0.123": null,
      "1.234 567": null,
    },
  ],
  [
    ".",
    "DOUBLE",
    { "1,234.5": 1234.5, "12,34,567": 1234567, "1'234.5": 1234.5, "1.234": 1.234, "1,5": null, "1.234,5": null },
  ],
  [",", "INT", { "1.234": 1234, "1,5": null, "3.000.000.000": null }],
  [",", "PRECISE(2)", { "1.234,565": 1234.56 }],
])("with the decimal separator %s, a column of %s", async (separator, type, cases) => {
  const { values } = await readValues(type, Object.keys(cases), { "decimal.separator": separator });
  expect(values.map((value) => value && Number(value))).toEqual(Object.values(cases));
});

test.each([
  ["DOUBLE", "1,5", "Set 'decimal.separator' = ',' if it means 1.5."],
  ["PRECISE(2)", "1.234,5", "Set 'decimal.separator' = ',' if it means 1234.5."],
  ["FLOAT", "1,234", "',' if it means 1.234, or 'decimal.separator' = '.' if it means 1234."],
  ["INT", "1,5", "'decimal.separator' = ',' and declare the column as DOUBLE"],
  ["BIGINT", "1.234.567", "Set 'decimal.separator' = ',' if it means 1234567."],
])("a %s of %s names the property", async (type, text, cure) => {
  const { values, stderr } = await readValues(type, [text]);
  expect(values).toEqual([null]);
  expect(stderr).toContain(cure);
});

test("a STRING that is not UTF-8 names the property, in a list too", async () => {
  const { rows, stderr } = await readAs("delimited", "x STRING, y LIST<STRING>", Buffer.from("\xe9,\xe9\n", "latin1"));
  expect(rows).toEqual(["null\t[null]"]);
  expect(stderr.match(/is not UTF-8.*'encoding'.*'windows-1252'/g)).toHaveLength(2);
});

test.each([
  [{ "decimal.separator": ";" }, "is ',' or '.'"],
  [{ "decimal.separator": ",", "list.delim": ",", delimiter: ";" }, "set 'list.delim'"],
  [{ "timestamp.year": "24" }, "write it like '2024'"],
  [{ "timestamp.zone": "PST" }, "abbreviation"],
  [{ "timestamp.zone": "Europe/Pariss" }, "did you mean 'Europe/Paris'?"],
  [{ "timestamp.zone": "new york" }, "did you mean 'America/New_York'?"],
  [{ "timestamp.format": "epoch" }, "'epoch_s', 'epoch_ms'"],
  [{ "timestamp.format": "YYYY-MM-dd" }, "the year is yyyy"],
])("%j is a compile error", (properties, words) => {
  const { diagnostics } = compileError(
    `CREATE STREAM s (t TIMESTAMP, x LIST<INT>) FROM FILE 'f' ${formatClause("delimited", properties)}; SELECT * FROM s`,
  );
  expect(diagnostics.map(({ message, hint }) => `${message} ${hint}`)).toEqual([expect.stringContaining(words)]);
});
