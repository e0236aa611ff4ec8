// Input that comes after an earlier run has reached the end.
import { renameSync, rmSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { linesOf } from "../../support/folders.js";
import { LONG, oneIn, rounds, SCALED, sampled } from "../../support/long-run.js";
import { times } from "../../support/random.js";
import { site, withoutResuming } from "../../support/state.js";

const START = Date.UTC(2024, 0, 1);
const TO_FILE = ["--output=out", "--format=csv"];
const stream = (name, file) => `CREATE STREAM ${name} (ts TIMESTAMP, k STRING, n INT) FROM LOCAL FILE '${file}'
  EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts');`;
const S = stream("s", "in");
const COUNT = `${S} SELECT count(*) AS n FROM s OVER TUMBLE INTERVAL 1 MINUTE`;
const at = (...seconds) => seconds.map((second) => `${START + second * 1000},a,${second}\n`).join("");
/** An event every two seconds, each up to 40 s out of order. */
const LOG = times(3000, (n) => `${START + 2000 * n - ((n * 7919) % 40_000)},k${(n * n) % 37},${n}\n`);
const CUTS = [0, 1025, 1026, 1400, 2561, LOG.length];

describe.each([
  ["a tumbling window", "SELECT k, count(*) AS c FROM s GROUP BY k OVER TUMBLE INTERVAL 10 SECONDS"],
  ["a rolling window", "SELECT sum(n) AS c FROM s OVER RANGE INTERVAL 1 MINUTE PRECEDING"],
  ["sessions", "SELECT k, count(*) AS c FROM s GROUP BY k OVER SESSION INTERVAL 50 SECONDS"],
  ["lag", "SELECT n, lag(n) OVER (PARTITION BY k RANGE INTERVAL 1 HOUR PRECEDING) AS c FROM s"],
  [
    "an outer join",
    `${stream("t", "in")} SELECT s.n AS a, t.n AS b FROM s LEFT JOIN t ON s.k = t.k AND s.n < t.n
      OVER RANGE BETWEEN INTERVAL 1 SECOND PRECEDING AND INTERVAL 30 SECONDS FOLLOWING`,
  ],
  [
    "a window over continuous output",
    `\n\\set flumebase.aggregation.continuous.output=true
    SELECT max(c) AS c FROM (SELECT count(*) AS c FROM s OVER RANGE INTERVAL 1 MINUTE PRECEDING) r OVER TUMBLE INTERVAL 1 MINUTE`,
  ],
])("%s writes to a file the rows of one run over the whole log", (name, query) => {
  sampled(["grows", "gains files"], (how) => name === "a tumbling window" && how === "grows")(
    "when the input %s",
    async (how) => {
      const flow = await site(`${S} ${query}`.replaceAll("'in'", "'in*'"), {}, ["--format=csv"]);
      for (const [index, end] of CUTS.slice(1).entries()) {
        flow.append(how === "grows" ? "in" : `in${index}`, LOG.slice(CUTS[index], end).join(""));
        for (const _ of times(index === 1 ? 2 : 1, String)) {
          const { code, stderr } = await flow.run(["--output=out"]);
          expect([code, withoutResuming(stderr)]).toEqual([0, ""]);
        }
      }
      expect(flow.lines("out").sort()).toEqual(linesOf((await flow.run([], { state: [] })).stdout).sort());
    },
  );
});

test("a kill at any write of a run that replaces the last rows leaves one row for each window", SCALED, async () => {
  const writesSkipped = rounds(22, 0);
  for (let [fault, code] = [1, undefined]; code !== 0; fault += 1 + writesSkipped) {
    const flow = await site(COUNT, { in: at(1, 61) }, TO_FILE);
    await flow.run();
    flow.append("in", at(62, 121));
    ({ code } = await flow.run([], { fault: { at: fault } }));
    expect((await flow.run()).code).toBe(0);
    expect(flow.lines("out")).toEqual(["n", "1", "2", "1"]);
  }
});

test("printed rows go on if the new events are in later windows, and are otherwise refused with nothing changed", async () => {
  const flow = await site(COUNT, { in: at(1, 2) }, ["--format=csv"]);
  expect((await flow.run()).stdout).toBe("n\n2\n");
  flow.append("in", at(60, 61, 62));
  const later = await flow.run();
  expect([later.stdout, withoutResuming(later.stderr)]).toEqual(["n\n3\n", ""]);
  flow.append("in", at(180, 119));
  const before = flow.contents();
  const { code, stdout, stderr } = await flow.run();
  expect([code, stdout, flow.contents()]).toEqual([1, "", before]);
  expect(stderr).toContain(
    "s had ended, and its rows up to 2024-01-01T00:02:00.000Z have been given, but it now has an event of 2024-01-01T00:01:59.000Z",
  );
});

test("printed rows of lag know the events of the run before", async () => {
  const sql = `${S} SELECT n, lag(n) OVER (PARTITION BY k RANGE INTERVAL 1 HOUR PRECEDING) AS c FROM s`;
  const flow = await site(sql, { in: at(1, 2) }, ["--format=csv"]);
  await flow.run();
  flow.append("in", at(2, 3));
  expect((await flow.run()).stdout).toBe("n,c\n2,2\n3,2\n");
});

test("a window over a window is not refused for an event in the next of them", async () => {
  const sql = `${S} SELECT c, lag(c) OVER (RANGE INTERVAL 1 HOUR PRECEDING) AS p
    FROM (SELECT count(*) AS c FROM s OVER TUMBLE INTERVAL 1 MINUTE) w`;
  const flow = await site(sql, { in: at(1, 2) }, ["--format=csv"]);
  await flow.run();
  flow.append("in", at(60));
  expect((await flow.run()).stdout).toBe("c,p\n1,2\n");
});

sampled(
  [
    ["moved away", (flow) => rmSync(flow.path("out")), at(3)],
    ["added to", (flow) => flow.append("out", "note\n"), at(3)],
    ["left alone, for an event far older than the last", () => {}, at(-3600)],
  ],
  oneIn(3),
)("rows in a file that was %s are not replaced", async (_, change, more) => {
  const flow = await site(COUNT, { in: at(1, 2) }, TO_FILE);
  await flow.run();
  change(flow);
  flow.append("in", more);
  const before = [flow.contents(), flow.read("out")];
  expect((await flow.run()).code).toBe(1);
  expect([flow.contents(), flow.read("out")]).toEqual(before);
});

test("a new pipe's event for a window that has been printed is late", async () => {
  const flow = await site(COUNT, {}, ["--input=-", "--format=csv", "--rejects=rejects"]);
  await flow.run([], { stdin: at(1, 2) });
  const { stdout, stderr } = await flow.run([], { stdin: at(3, 60, 61, 62) });
  expect([stdout, flow.lines("rejects").map((line) => `${JSON.parse(line).event}\n`)]).toEqual(["n\n3\n", [at(3)]]);
  expect(stderr).toContain(
    "its rows up to 2024-01-01T00:01:00.000Z have been given; any event before that time is late",
  );
});

test("events with no time of their own stay in one window, or are refused", LONG, async () => {
  const sql = "CREATE STREAM s (n INT) FROM LOCAL FILE 'in'; SELECT sum(n) AS n FROM s OVER TUMBLE INTERVAL 36500 DAYS";
  const [filed, printed] = [await site(sql, { in: "1\n" }, TO_FILE), await site(sql, { in: "1\n" })];
  for (const flow of [filed, printed]) {
    await flow.run();
    flow.append("in", "2\n");
  }
  expect([(await filed.run()).code, filed.lines("out"), (await printed.run()).code]).toEqual([0, ["n", "3"], 1]);
});

describe("a last line with no end", () => {
  const ECHO = "CREATE STREAM s (id INT) FROM LOCAL FILE 'in*'; SELECT * FROM s";

  test("waits, in a file that has been seen to grow, for its end or for the file to be rotated", async () => {
    const flow = await site(ECHO, { in: "1\n" }, TO_FILE);
    await flow.run();
    flow.append("in", "2\n3");
    expect((await flow.run()).stderr).toContain("in: its last line has no end yet, and is left for a later run");
    await flow.run();
    flow.append("in", "4\n5");
    await flow.run();
    expect(flow.lines("out")).toEqual(["id", "1", "2", "34"]);
    renameSync(flow.path("in"), flow.path("in.1"));
    flow.write("in", "6");
    await flow.run();
    flow.append("in", "7\n");
    await flow.run();
    expect(flow.lines("out")).toEqual(["id", "1", "2", "34", "5", "67"]);
  });

  test("is read in any other file, which is refused if the line then goes on", async () => {
    const flow = await site(ECHO, { in: "1\n2" }, TO_FILE);
    await flow.run();
    flow.append("in", "3\n");
    const before = flow.contents("out");
    const { code, stderr } = await flow.run();
    expect([code, flow.lines("out"), flow.contents("out")]).toEqual([1, ["id", "1", "2"], before]);
    expect(stderr).toContain("in:2 was half written when it was read");
  });
});
