import { closeSync, openSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { jsonLines, linesOf, read, scratch } from "../../support/folders.js";
import { LONG, oneIn, sampled } from "../../support/long-run.js";
import { eventually, formatClause, query, runFlow, startFlow } from "../../support/programs.js";
import { randomSource, times } from "../../support/random.js";
import { bytesSource, simulate } from "../../support/simulation.js";

const format = formatClause("delimited", { "timestamp.col": "ts" });
const stream = (name, path = name) => `CREATE STREAM ${name} (ts TIMESTAMP, k INT) FROM FILE '${path}' ${format};\n`;
const COUNT = "SELECT count(*) AS n FROM s OVER RANGE INTERVAL 1 SECONDS PRECEDING";
const run = (select, data, options) => query("ts TIMESTAMP, k INT", select, data, { format, ...options });
const rowsOf = (flow) => linesOf(flow.stdout).slice(1);
const SMALL_HEAP = ["--max-old-space-size=48"];

sampled(
  [
    ["newest first", (all) => all.toReversed()],
    [
      "out of order by seconds",
      (all, random) =>
        all
          .map((time) => [time + random.below(60_000), time])
          .sort((a, b) => a[0] - b[0])
          .map(([, time]) => time),
    ],
    ["with one event from the far future", (all) => [all.at(-1), ...all.slice(0, -1)]],
  ],
  oneIn(3, 1),
)("a file that is %s gives the exact answer with no tuning", async (_, arrange) => {
  const all = [...times(40_000, (index) => index * 10), 4e12];
  const flow = await run(
    COUNT,
    arrange(all, randomSource(1))
      .map((time) => `${time},1\n`)
      .join(""),
  );
  expect([rowsOf(flow), flow.stderr]).toEqual([
    all.map((time, index) => `${time}\t${time === 4e12 ? 1 : Math.min(index + 1, 100)}`),
    "",
  ]);
});

test("standard input is measured too, if it is a file; and bad values are reported once", async () => {
  const fd = openSync(join(scratch({ data: "9000,1\nx,1\n1000,1\n" }), "data"), "r");
  const flow = await runFlow(`${stream("s", "-").replace("TIMESTAMP", "TIMESTAMP NOT NULL")}${COUNT}`, {
    stdio: [fd, "pipe", "pipe"],
  });
  closeSync(fd);
  expect(rowsOf(flow)).toEqual(["1000\t1", "9000\t1"]);
  expect(flow.stderr).toMatch(/^warning: standard input:2: .*\nsummary: 0 bad values, 1 event rejected/);
});

test("late events are counted, explained and kept, and the advice works without compiling again", async () => {
  const select = `\\set flumebase.slack.time=100\n${COUNT}`;
  const data = "1000,1\n2000,2\n1500,3\n1950,4\n200,5\n";
  const flow = await run(select, data, { args: ["--rejects", "late"] });
  expect(rowsOf(flow)).toEqual(["1000\t1", "1950\t3", "2000\t3"]);
  expect(linesOf(flow.stderr)).toEqual([
    "warning: in.txt:3: step 2 (aggregate count(*)): the event of 1970-01-01T00:00:01.500Z is late by 500 ms; it may be missing from rows already given. --set flumebase.slack.time=500 would have caught it.",
    expect.stringContaining("in.txt:5"),
    "summary: 2 late events (kept in late)",
    "  step 2 (aggregate count(*)): 2 late; the latest needed --set flumebase.slack.time=1800",
  ]);
  expect(jsonLines(read(flow.cwd, "late")).map(({ event }) => event)).toEqual(["1500,3", "200,5"]);
  expect((await run(select, data, { args: ["--set", "flumebase.slack.time=1800"] })).stderr).toBe("");
  expect((await run(select, data, { args: ["--strict"] })).code).toBe(1);
});

test("an event that is late for two queries is one late event, and a leap in time is named", async () => {
  const flow = await run(`\\set flumebase.slack.time=0\n${COUNT}; ${COUNT}`, "86400000,1\n1000,1\n");
  expect(flow.stderr).toContain("summary: 1 late event ");
  expect(flow.stderr).toContain("unless the event of 1970-01-02T00:00:00.000Z has a wrong time");
});

test("a table of a whole large bucket fits beside the state", LONG, async () => {
  const data = times(35_000, (index) => `0,${String(index).padEnd(300, "k")}\n`).join("");
  const select = COUNT.replace("SELECT", "SELECT k,").replace("OVER", "GROUP BY k OVER");
  const flow = await query("ts TIMESTAMP, k STRING", select, data, {
    format,
    nodeArgs: SMALL_HEAP,
    args: ["--format=table"],
  });
  expect([flow.stderr, linesOf(flow.stdout).length]).toEqual(["", 35_002]);
});

test("each query has the slack that was set before it", async () => {
  const select = `${COUNT};\n\\set flumebase.slack.time=0\n${COUNT}`;
  const flow = await run(select, "5000,1\n1000,1\n", { args: ["--format=json"] });
  expect(flow.json.map(({ _stream }) => _stream).sort()).toEqual(["select1", "select1", "select2"]);
});

test("a gap of centuries costs nothing, in continuous mode too", async () => {
  const select = `\\set flumebase.aggregation.continuous.output=true\n${COUNT.replace("1 SECONDS", "2 MILLISECONDS")}`;
  expect(rowsOf(await run(select, "0,1\n8000000000000000,1\n"))).toEqual(["0\t1", "1\t1", "8000000000000000\t1"]);
});

test("a file with no time of its own is one window, however long it takes to read", async () => {
  const flow = await query("k INT", COUNT.replace("1 SECONDS", "1 MILLISECONDS"), "1\n".repeat(1_000_000));
  expect(flow.rows).toEqual(["1000000"]);
});

test("an overflowing sum is NULL, or rejects its row", async () => {
  const select = "SELECT sum(k) FROM s OVER RANGE INTERVAL 1 SECONDS PRECEDING";
  const most = "9223372036854775807";
  const data = `0,${most}\n10,${most}\n20,-${most}\n`;
  const flow = await query("ts TIMESTAMP, k BIGINT", select, data, { format });
  expect(flow.rows).toEqual([most, "null", most]);
  expect(flow.stderr).toContain(
    "row of 1970-01-01T00:00:00.010Z: sum(k): the total 18446744073709551614 overflows BIGINT; gave NULL.",
  );
  const required = await query("ts TIMESTAMP, k BIGINT NOT NULL", select, data, { format, args: ["--rejects=bad"] });
  expect(required.rows).toHaveLength(2);
  expect(jsonLines(read(required.cwd, "bad"))).toMatchObject([{ time: "1970-01-01T00:00:00.010Z" }]);
});

test("a huge value that has left the window leaves no trace in a sum, and neither does a NaN", async () => {
  const select = "SELECT sum(d), max(d) FROM s OVER RANGE INTERVAL 2 MILLISECONDS PRECEDING";
  const flow = await query("ts TIMESTAMP, d DOUBLE", select, "0,1e300\n1,1\n2,2\n3,NaN\n4,Infinity\n5,3\n6,4\n", {
    format,
  });
  expect(flow.rows).toEqual([
    "1e+300\t1e+300",
    "1e+300\t1e+300",
    "3\t2",
    "NaN\tNaN",
    "NaN\tNaN",
    "Infinity\tInfinity",
    "7\t4",
  ]);
});

test("NaN is one key, and so are the two zeros", async () => {
  const select = "SELECT d, count(*) FROM s GROUP BY d OVER RANGE INTERVAL 1 SECONDS PRECEDING";
  const flow = await query("ts TIMESTAMP, d DOUBLE", select, "0,NaN\n0,0\n0,-0\n0,NaN\n0,\n", { format });
  expect(flow.rows).toEqual(["NaN\t2", "0\t2", "null\t1"]);
});

test("state is dropped: a million keys and two long files pass through a small heap", LONG, async () => {
  const files = {
    a: times(1_000_000, (index) => `${index},${index}\n`).join(""),
    b: times(100_000, (index) => `${index * 10},${index * 10}\n`).join(""),
  };
  const sql = `${stream("a")}${stream("b")}
    SELECT k FROM a GROUP BY k OVER RANGE INTERVAL 1 SECONDS PRECEDING HAVING count(*) > 1 OR k = 999999;
    SELECT a.k FROM a JOIN b ON a.k = b.k OVER RANGE INTERVAL 1 SECONDS PRECEDING WHERE a.k + b.k > 1999960`;
  const flow = await runFlow(sql, { files, nodeArgs: SMALL_HEAP, args: ["--format=csv"] });
  expect([flow.stderr, linesOf(flow.stdout).slice(2).sort()]).toEqual(["", ["select1,999999", "select2,999990"]]);
});

test("a key that is kept does not keep its batch", LONG, async () => {
  const data = times(1500, (index) => `0,a key that is long enough ${index},${"x".repeat(65_000)}\n`).join("");
  const select = "SELECT k, min(k) FROM s GROUP BY k OVER RANGE INTERVAL 1 SECONDS PRECEDING";
  const flow = await query("ts TIMESTAMP, k STRING, padding STRING", select, data, { format, nodeArgs: SMALL_HEAP });
  expect([flow.stderr, flow.rows.length]).toEqual(["", 1500]);
});

test.each([
  [
    "SELECT k, count(*) FROM s GROUP BY k OVER RANGE INTERVAL 1 DAYS PRECEDING",
    /step 2 \(aggregate count\(\*\) by k\) holds \d+ buckets of \d+ groups.*fewer keys/,
  ],
  [
    "SELECT x.k FROM s x JOIN s y ON x.k = y.k OVER RANGE INTERVAL 1 DAYS PRECEDING WHERE x.k != y.k",
    /step 2 \(join on k = k\) holds \d+ events.*shorten its range/,
  ],
])("before the heap is full, the flow names the operator and the cure: %s", LONG, async (select, message) => {
  const flow = await run(select, times(2_000_000, (index) => `${index},${index}\n`).join(""), {
    nodeArgs: SMALL_HEAP,
    args: ["--output=null"],
  });
  expect([flow.code, linesOf(flow.stderr)]).toEqual([1, [expect.stringMatching(message)]]);
  expect(flow.stderr).toContain("--max-old-space-size=192");
});

test("rows that fall due at once are written a piece at a time", async () => {
  const select = `\\set flumebase.aggregation.continuous.output=true\n\\set flumebase.slack.time=0\n${COUNT.replace("OVER", "GROUP BY k OVER")}`;
  const data = Buffer.from(`${times(2000, (key) => `0,${key}\n`).join("")}5000,0\n5000,0\n`);
  const flow = simulate(stream("s") + select, { s: bytesSource([data], { twice: true }) });
  const sizes = [];
  flow.onWrite = (written) => sizes.push(linesOf(String(written)).length);
  await flow.ended;
  expect([flow.rows.length, flow.rows.at(-1)]).toEqual([200_001, "5000\t2"]);
  expect(Math.max(...sizes)).toBeLessThan(10_000);
});

test("with the real clock, a pipe's last window closes, and a stop gives the open ones", async () => {
  const flow = await startFlow(stream("s", "-") + COUNT, { args: ["--set", "flumebase.idle.time=100"] });
  flow.child.stdin.write("1000,1\n");
  await eventually(() => expect(rowsOf(flow)).toEqual(["1000\t1"]));
  const patient = await startFlow(stream("s", "-") + COUNT, { args: ["--set", "flumebase.idle.time=9999999"] });
  patient.child.stdin.write("1000,1\n2010,1\n");
  await eventually(() => expect(rowsOf(patient)).toEqual(["1000\t1"]));
  expect([(await patient.stop()).code, rowsOf(patient)]).toEqual([0, ["1000\t1", "2010\t1"]]);
});
