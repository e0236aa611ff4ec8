// A large file gives the same rows, in the same order, and the same messages, however many threads read it.

import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { compile } from "../../../compiler/index.js";
import { linesOf, read, scratch } from "../../support/folders.js";
import { execute } from "../../support/programs.js";
import { randomSource, times } from "../../support/random.js";

const COUNT = 80_000;
const START = 1_700_000_000_000;
const random = randomSource(24);
const orNull = (value) => (random.chance(0.05) ? null : value);
const EVENTS = times(COUNT, (index) => ({
  ts: START + 10 * index - random.below(3000),
  id: index,
  host: orNull(random.pick(["web1", "web2", "zoë", "日本", "😀"])),
  path: `/a/long/enough/path/to/make/the/file/large/${random.below(20_000)}`,
  bytes: orNull(random.below(100_000) - 100),
  ms: orNull(random.below(4000) / 8),
  ok: orNull(random.chance(0.8)),
  price: orNull((random.below(1e6) / 100).toFixed(2)),
}));
const COLUMNS = "ts TIMESTAMP, id INT, host STRING, path STRING, bytes BIGINT, ms DOUBLE, ok BOOLEAN, price PRECISE(2)";

const joined = (event, none) => Object.values(event).map((value) => value ?? none);
const pairs = (event) => Object.entries(event).flatMap(([key, value]) => (value === null ? [] : `${key}=${value}`));
const LINES = {
  delimited: (event) => joined(event, "\\N").join(","),
  csv: (event) => joined(event, "").join(","),
  json: (event) => JSON.stringify(event),
  logfmt: (event) => pairs(event).join(" "),
};

/** `change` may give an event another line. */
function fileOf(format, change = () => undefined, lineEnd = "\n") {
  const header = format === "csv" ? [Object.keys(EVENTS[0]).join(",")] : [];
  const lines = EVENTS.map((event) => change(event, LINES[format]) ?? LINES[format](event));
  return [...header, ...lines, ""].join(lineEnd);
}

/** Runs the script on one thread and on several, and gives the outcome and how many segments the other threads read. */
async function onThreads(format, data, select, { args = [], files = {}, threads = 2, output = "csv" } = {}) {
  const properties = "PROPERTIES ('timestamp.col' = 'ts')";
  const sql = `CREATE STREAM s (${COLUMNS}) FROM LOCAL FILE 'in.txt' EVENT FORMAT '${format === "csv" ? "delimited" : format}' ${properties}; ${select}`;
  const cwd = scratch({ "in.txt": data, ...files });
  writeFileSync(join(cwd, "flow.js"), (await compile(sql, { folder: cwd })).javascript);
  async function run(count) {
    const given = [
      "flow.js",
      "--format",
      output,
      "--set",
      `flumebase.threads=${count}`,
      ...args.map((arg) => arg.replace("#", count)),
    ];
    const { code, stdout, stderr } = await execute(process.execPath, given, {
      cwd,
      env: { ...process.env, NODE_DEBUG: "rtsqlc" },
    });
    const helped = [...stderr.matchAll(/other threads read (\d+)/g)].map(([, segments]) => Number(segments));
    const messages = linesOf(stderr).filter((line) => !line.startsWith("RTSQLC"));
    const rejects = existsSync(join(cwd, `rejects${count}`)) ? read(cwd, `rejects${count}`) : undefined;
    return {
      helped: helped.at(-1),
      outcome: { code, rows: linesOf(stdout), rejects, messages: messages.join("\n").replaceAll(/rejects\d/g, "") },
    };
  }
  const [alone, together] = await Promise.all([run(1), run(threads)]);
  expect(alone.helped).toBe(0);
  // A difference between two such long lists takes minutes to print.
  const at = alone.outcome.rows.findIndex((row, index) => row !== together.outcome.rows[index]);
  expect(together.outcome.rows[at]).toBe(alone.outcome.rows[at]);
  expect({ ...together.outcome, rows: together.outcome.rows.length }).toEqual({
    ...alone.outcome,
    rows: alone.outcome.rows.length,
  });
  return { ...together.outcome, helped: together.helped };
}

describe("a flow that keeps nothing", () => {
  test.each(Object.keys(LINES))("reads %s", async (format) => {
    const run = await onThreads(format, fileOf(format), "SELECT id FROM s WHERE ok AND bytes > 50000");
    expect(run).toMatchObject({ code: 0, messages: "" });
    expect(run.helped).toBeGreaterThan(0);
    expect(run.rows.slice(1)).toEqual(
      EVENTS.filter(({ ok, bytes }) => ok && bytes > 50_000).map(({ id }) => String(id)),
    );
  });

  test.each(["text", "csv", "json"])("writes %s, with one header", async (output) => {
    const select = "SELECT *, upper(host) AS loud FROM s";
    const run = await onThreads("json", fileOf("json"), select, { output, threads: 3 });
    expect(run.helped).toBeGreaterThan(0);
    expect(run.rows).toHaveLength(COUNT + (output === "json" ? 0 : 1));
  });

  test("reads CRLF, blank lines, a very long line and a last line with no end", async () => {
    const odd = (event, line) =>
      event.id === 60_000
        ? line({ ...event, path: "x".repeat(600_000) })
        : event.id % 9000
          ? undefined
          : `\r\n${line(event)}`;
    const run = await onThreads("json", fileOf("json", odd, "\r\n").trimEnd(), "SELECT id, length(path) FROM s");
    expect(run.helped).toBeGreaterThan(0);
    expect(run.rows).toHaveLength(COUNT + 1);
  });

  test("reads quoted fields whose lines look like records", async () => {
    const quoted = (event, line) =>
      event.id % 20_000 === 19_999 ? line({ ...event, path: `"${`${line(EVENTS[0])}\n`.repeat(7000)}"` }) : undefined;
    const run = await onThreads("csv", fileOf("csv", quoted), "SELECT id FROM s");
    expect(run.helped).toBeGreaterThan(0);
    expect(run.rows.slice(1)).toEqual(EVENTS.map(({ id }) => String(id)));
  });

  test("says that a column's times have two units, wherever they are", async () => {
    const odd = (event, line) =>
      event.id === 50_000
        ? line({ ...event, ts: 1_700_000_000 })
        : event.id === 75_000
          ? line({ ...event, ts: 5000 })
          : undefined;
    expect((await onThreads("json", fileOf("json", odd), "SELECT ts FROM s")).messages).toContain("is read as seconds");
  });

  test("says that no event has a column's key", async () => {
    const data = fileOf("json", ({ host, ...rest }, line) => line({ ...rest, hostname: host }));
    expect((await onThreads("json", data, "SELECT host FROM s WHERE id % 1000 = 0")).messages).toContain("host");
  });
});

describe("a flow that keeps state", () => {
  test("groups every type of value", async () => {
    const select = `SELECT host, count(*), sum(bytes), sum(ms), sum(price), max(ts), min(path), bool_and(ok)
      FROM s WHERE id % 7 <> 0 GROUP BY host`;
    const run = await onThreads("json", fileOf("json"), select, { output: "json" });
    expect(run.helped).toBeGreaterThan(0);
    const kept = EVENTS.filter(({ id, host }) => id % 7 !== 0 && host === "日本");
    const sum = (name) => kept.reduce((total, event) => total + event[name], 0);
    const row = run.rows.map((line) => Object.values(JSON.parse(line))).find((values) => values.includes("日本"));
    expect(row).toEqual(expect.arrayContaining([kept.length, sum("bytes"), sum("ms")]));
  });

  const WINDOWS =
    "SELECT path, count(*), max(host) FROM s GROUP BY path OVER RANGE INTERVAL 1 MINUTES PRECEDING HAVING count(*) > 2";
  test.each([
    ["many groups", "SELECT path, count(*), max(host) FROM s GROUP BY path"],
    ["a top n", "SELECT id, host, path FROM s ORDER BY bytes DESC, id LIMIT 50"],
    ["DISTINCT", "SELECT DISTINCT host, ok, bytes / 100 FROM s"],
    ["a rolling window", WINDOWS],
    ["a frame", "SELECT id, lag(path) OVER (PARTITION BY host ORDER BY ts) FROM s WHERE id % 5 = 0"],
    [
      "a join",
      `SELECT a.id, b.host FROM s AS a JOIN s AS b ON a.path = b.path
       AND b.ts BETWEEN a.ts - INTERVAL '5' SECOND AND a.ts WHERE a.id <> b.id`,
    ],
    [
      "a lookup",
      `CREATE TABLE t (host STRING, zone STRING) FROM LOCAL FILE 't.txt';
       SELECT id, zone FROM s JOIN t ON s.host = t.host WHERE bytes < 5000`,
    ],
    ["two queries", "SELECT count(*) AS n FROM s INTO SINK 'text(\"n.txt\")'; SELECT id FROM s WHERE bytes < 500"],
    ["a LIMIT", "SELECT id FROM s WHERE id % 1000 = 0 LIMIT 70"],
  ])("works out %s", async (_, select) => {
    const run = await onThreads("delimited", fileOf("delimited"), select, { files: { "t.txt": "web1,a\nzoë,b\n" } });
    expect(run).toMatchObject({ code: 0, messages: "" });
    expect(run.helped).toBeGreaterThan(0);
    expect(run.rows.length).toBeGreaterThan(50);
  });

  test("keeps the digits of a BIGINT that no double holds", async () => {
    const data = fileOf("delimited", (event, line) =>
      event.id === 70_000 ? line({ ...event, bytes: "9007199254740993" }) : undefined,
    );
    expect((await onThreads("delimited", data, "SELECT max(bytes) FROM s")).rows[1]).toMatch(/^9007199254740993$/);
  });

  test("reports the events that are later than a slack allows", async () => {
    const args = ["--set", "flumebase.slack.time=2950", "--rejects", "rejects#"];
    const run = await onThreads("delimited", fileOf("delimited"), WINDOWS, { args });
    expect(run.helped).toBeGreaterThan(0);
    expect(run.messages).toContain("late");
  });
});

describe.each([
  ["keeps nothing", "SELECT id, 100 / (id - 75000), bytes FROM s WHERE id % 100 = 0"],
  ["keeps state", "SELECT host, sum(bytes), sum(100 / (id - 75000)) FROM s GROUP BY host"],
])("bad values in a flow that %s", (_, select) => {
  const odd = (event, line) =>
    event.id === 59_900 ? "no JSON" : event.id === 29_900 ? line({ ...event, bytes: "many" }) : undefined;

  test("are reported with their lines, and kept by --rejects", async () => {
    const run = await onThreads("json", fileOf("json", odd), select, { args: ["--rejects", "rejects#"] });
    expect(run.helped).toBeGreaterThan(0);
    expect(run.messages).toContain("29901");
    expect(run.rejects).toContain("no JSON");
  });

  test("end it at the same row under --strict", async () => {
    const clean = fileOf("delimited");
    const run = await onThreads("delimited", clean, select, { args: ["--strict"] });
    expect(run.code).toBe(1);
    expect(run.messages).toContain("75001");
  });
});
