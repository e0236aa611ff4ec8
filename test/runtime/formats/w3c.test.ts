import { expect, test } from "vitest";
import { jsonLines } from "../../support/folders.js";
import { eventually, formatClause } from "../../support/programs.js";
import { pieces, randomSource, times } from "../../support/random.js";
import { readRows, sendRows } from "../../support/reading.js";
import { site } from "../../support/state.js";

test("each line is read by the last #Fields above it", async () => {
  const random = randomSource(3);
  const all = ["sc-status", "cs(User-Agent)", "cs-uri-stem", "x-other"];
  const [lines, expected] = [[], []];
  for (let part = 0; part < 60; part++) {
    const fields = ["date", "time", ...all.filter(() => random.chance(0.8))]
      .map((name) => [random.below(9), name])
      .sort()
      .map(([, name]) => name);
    const gap = random.pick([" ", "\t"]);
    lines.push("#Software: IIS", "#Date: 2000-01-01 00:00:00", `#Fields: ${fields.join(" ")} `);
    for (const _ of times(random.below(30), () => 0)) {
      const row = { date: `2024-03-1${random.below(9)}`, time: `12:00:0${random.below(9)}` };
      for (const name of all) row[name] = random.chance(0.2) ? "-" : `${100 + random.below(400)}`;
      lines.push(fields.map((name) => row[name]).join(gap));
      const value = (name) => (fields.includes(name) && row[name] !== "-" ? row[name] : null);
      expected.push([
        `${row.date}T${row.time}.000Z`,
        value(all[0]) && Number(value(all[0])),
        value(all[1]),
        value(all[2]),
      ]);
    }
  }
  const columns = "time TIMESTAMP, sc_status INT, cs_user_agent STRING, cs_uri_stem STRING";
  const { rows, stderr } = await readRows("w3c", columns, pieces(Buffer.from(lines.join("\r\n")), random, 400));
  expect(rows).toEqual(expected);
  expect(stderr.split("\n").filter((line) => line !== "" && !line.includes("#Fields lacks"))).toEqual([]);
  expect(
    (
      await sendRows(
        "w3c",
        columns,
        lines.map((line) => [line]),
      )
    ).rows,
  ).toEqual(expected);
  expect((await sendRows("w3c", columns, [[lines.join("\n")]])).rows).toEqual(expected);
});

test.each([
  [
    "#Fields: cs(User-Agent) cs(Referer) time-taken\na+b%20c - 0.5",
    'user_agent STRING, "cs(Referer)" STRING, time_taken DOUBLE',
    ["a+b%20c", null, 0.5],
  ],
  ["#Date: 12-Jan-1996 00:00:00\n#Fields: time cs-uri\n00:34:23 /a", "time TIMESTAMP", ["1996-01-12T00:34:23.000Z"]],
  [
    "#Fields: date time\n2024-03-01 12:00:00.25",
    "date DATE, time STRING, ts TIMESTAMP",
    ["2024-03-01", "12:00:00.25", "2024-03-01T12:00:00.250Z"],
  ],
  ['#Fields: a b c\n"x ""y"" z"  2 ""', "a STRING, b INT, c STRING", ['x "y" z', 2, ""]],
  ['#Fields: a b c\n"x 2 y"', "a STRING, b INT, c STRING", ['"x', 2, 'y"']],
  ["#Fields: a b c\nx y\t\t3", "a STRING, b INT, c INT", ["x y", null, 3]],
  ["#Fields: timestamp c-ip\n1709294400.125\t::1", "time TIMESTAMP, c_ip STRING", ["2024-03-01T12:00:00.125Z", "::1"]],
])("%j", async (text, columns, row) => {
  expect(await readRows("w3c", columns, text)).toEqual({ rows: [row], stderr: "" });
});

test("lines with no #Fields, or with too few, are rejected, and a column that it lacks is named", async () => {
  const { rows, stderr } = await readRows("w3c", "a INT, status INT", "0 0\n#Fields: a sc-status\n1 2\n3");
  expect(rows).toEqual([[1, null]]);
  expect(stderr).toContain("bytes:1: line of s: no #Fields has come before this line");
  expect(stderr).toContain("bytes:3: #Fields lacks status, which will be NULL; its other fields are sc_status");
  expect(stderr).toContain("2 events rejected");
  expect((await readRows(formatClause("w3c", { fields: "b a" }), "a INT", "0 7")).rows).toEqual([[7]]);
});

test("each file that a sender names has its own fields", async () => {
  const batch = [
    ["#Fields: a b", { file: "x" }],
    ["#Fields: b a", { file: "y" }],
    ["1 2", { file: "x" }],
    ["1 2", { file: "y" }],
  ];
  expect((await sendRows("w3c", "a INT", [batch])).rows).toEqual([[1], [2]]);
});

test("a flow that resumes reads on by the #Fields that it last saw", async () => {
  const sql = `CREATE STREAM s (a INT) FROM SOURCE 'tail("log")' EVENT FORMAT 'w3c'; SELECT a FROM s`;
  const place = await site(sql, { log: "#Fields: a b\n1 0\n#Fields: b a\n0 2\n" }, ["--output=out", "--format=json"]);
  for (const expected of [
    [1, 2],
    [1, 2, 3],
  ]) {
    const flow = place.start();
    await eventually(() => expect(jsonLines(place.read("out")).map(({ a }) => a)).toEqual(expected));
    await flow.stop();
    place.append("log", "0 3\n");
  }
});
