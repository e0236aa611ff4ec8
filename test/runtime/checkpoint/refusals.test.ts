import { readFileSync, rmSync, utimesSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { readSnapshot, writeSnapshot } from "../../../runtime/checkpoint/snapshot.js";
import { scratch } from "../../support/folders.js";
import { LONG, oneIn, sampled } from "../../support/long-run.js";
import { eventually } from "../../support/programs.js";
import { damage, randomSource, times } from "../../support/random.js";
import { freePort } from "../../support/servers.js";
import { ALWAYS, site } from "../../support/state.js";

const STREAM = `CREATE STREAM s (ts TIMESTAMP, k INT) FROM LOCAL FILE 'in'
  EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts');`;
const COUNTS = `${STREAM} SELECT k, count(*) FROM s GROUP BY k OVER TUMBLE INTERVAL 1 SECOND`;
const INPUT = times(20_000, (index) => `${1_700_000_000_000 + index},${index % 7}\n`).join("");
const AFRESH = "to start afresh, remove the folder state or give --state another. Nothing has been changed.\n";

async function killedMidway() {
  const flow = await site(COUNTS, { in: INPUT }, ["--output=out"]);
  expect((await flow.run([ALWAYS], { fault: { at: 4, only: "write out" } })).code).toBe("SIGKILL");
  return flow;
}

async function expectRefusal(flow, message) {
  const before = flow.contents("out");
  const { code, stderr } = await flow.run();
  expect([code, stderr, flow.contents("out")]).toEqual([1, message, before]);
}

test("another query is refused, with the difference and the way to start afresh", async () => {
  const flow = await killedMidway();
  await flow.compile(COUNTS.replace("1 SECOND", "2 SECONDS"));
  await expectRefusal(
    flow,
    `error: the state in state does not fit: it was saved by another query
  was: aggregate [count(*)] by [s.k] over every=1000 kind=hop width=1000
  now: aggregate [count(*)] by [s.k] over every=2000 kind=hop width=2000
Run that query; or ${AFRESH}`,
  );
});

test("a later version of the format is refused", async () => {
  const flow = await killedMidway();
  flow.write("state/snapshot", "rtsqlc state 99\n?");
  await expectRefusal(
    flow,
    expect.stringMatching(/it has version 99 of the format.*\nCompile the query with a newer rtsqlc/),
  );
});

sampled(
  [
    [
      "a snapshot that is cut short",
      (flow) => flow.write("state/snapshot", readFileSync(flow.path("state/snapshot")).subarray(0, -3)),
      /state\/snapshot has a bad record at byte \d+/,
    ],
    [
      "an empty snapshot",
      (flow) => flow.write("state/snapshot", ""),
      /state\/snapshot does not begin as a snapshot does/,
    ],
    ["a missing journal", (flow) => rmSync(flow.path("state/journal-1")), /state\/journal-1 is missing/],
    [
      "a missing snapshot",
      (flow) => [rmSync(flow.path("state/snapshot")), flow.write("state/journal-1", "x")],
      /it holds journal-1, but state\/snapshot is missing/,
    ],
  ],
  oneIn(2),
)("%s is damage", async (_, change, problem) => {
  const flow = await killedMidway();
  change(flow);
  const pattern = `^error: the state in state is damaged: ${problem.source}\nRestore it from a copy; or ${AFRESH}$`;
  await expectRefusal(flow, expect.stringMatching(new RegExp(pattern)));
});

test("damage to rows that wait for a sink is found at the start", async () => {
  const flow = await site(COUNTS, { in: INPUT, out: "" }, [`--output=http://127.0.0.1:${await freePort()}/`]);
  const run = flow.start();
  await eventually(() => expect(run.stderr).toContain("is down"));
  await run.stop("SIGKILL");
  flow.write("state/outbox-0-1", flow.read("state/outbox-0-1").replace("17", "18"));
  await expectRefusal(flow, expect.stringContaining("damaged: state/outbox-0-1 has a bad record at byte 0"));
});

test("a snapshot holds every kind of value exactly, and no change to its bytes goes unseen", async () => {
  const folder = scratch();
  const odd = [
    null,
    true,
    -0,
    Number.NaN,
    -Infinity,
    2n ** 70n,
    "\ud800é",
    '{"$float":"1"}',
    [[1n], []],
    Uint8Array.of(0, 255),
  ];
  const data = {
    odd,
    whole: times(40_000, (n) => n - 5),
    doubles: [0.1, -0, 2 ** 53],
    parts: [{ time: Infinity, names: [] }],
  };
  await writeSnapshot(folder, data, async () => {});
  expect(readSnapshot(folder)).toEqual(data);

  await writeSnapshot(folder, { ...data, whole: [1, 2] }, async () => {});
  const [random, bytes] = [randomSource(1), readFileSync(`${folder}/snapshot`)];
  for (const snapshot of times(300, () => damage(bytes, random)).filter((each) => !each.equals(bytes))) {
    expect(() => readSnapshot(scratch({ snapshot }))).toThrow(/bad record|ends too soon|does not begin|version/);
  }
});

sampled(["write snapshot", "sync snapshot", "rename snapshot", "write out", "sync out"], oneIn(3))(
  "a full disk (%s) is said, and the flow goes on once there is room",
  async (only) => {
    const flow = await site(COUNTS, { in: INPUT }, ["--output=out"]);
    await flow.run([], { state: [] });
    const expected = flow.read("out");
    const { code, stderr } = await flow.run([ALWAYS], { fault: { at: 4, only, code: "ENOSPC" } });
    expect([code, stderr]).toEqual([1, expect.stringMatching(/^error: cannot write \S+: no space left on device\n$/)]);
    expect([(await flow.run()).code, flow.read("out")]).toEqual([0, expected]);
  },
);

const WAITING = "CREATE STREAM s (id INT) FROM LOCAL FILE '-'; SELECT * FROM s";

test("a second process is refused, even while the first is frozen, and the first goes on", async () => {
  const flow = await site(WAITING, {}, ["--output=out", "--format=csv"]);
  const first = flow.start();
  await flow.until("out", ["id"]);
  first.child.kill("SIGSTOP");
  await expectRefusal(
    flow,
    `error: the state in state is in use by process ${first.child.pid}. Stop that flow, or give --state another folder\n`,
  );
  first.child.kill("SIGCONT");
  first.child.stdin.end("1\n");
  expect([(await first.ended).code, flow.lines("out"), flow.stateFiles("lock")]).toEqual([0, ["id", "1"], []]);
});

test("a flow on another machine holds the folder for as long as it touches its lock", LONG, async () => {
  const flow = await site(WAITING, { "state/lock-1-1-0": "" });
  const touch = (time) => utimesSync(flow.path("state/lock-1-1-0"), time, time);
  const beats = setInterval(() => touch(new Date()), 100);
  onTestFinished(() => clearInterval(beats));
  expect((await flow.run()).stderr).toContain("in use by process 1 of another machine or container");
  clearInterval(beats);
  touch(new Date(0));
  expect([(await flow.run()).code, flow.stateFiles("lock")]).toEqual([0, []]);
});

test("a flow whose lock is taken from it stops", async () => {
  const flow = await site(WAITING, {}, ["--output=out"]);
  const run = flow.start();
  await eventually(() => expect(flow.read("out")).not.toBe(""));
  rmSync(flow.path(`state/${flow.stateFiles("lock")[0]}`));
  run.child.stdin.write("1\n");
  expect([(await run.ended).code, run.stderr]).toEqual([1, expect.stringContaining("another flow has taken it")]);
});

test("--state needs a folder", async () => {
  const { code, stderr } = await (await site(WAITING, { state: "" })).run();
  expect([code, stderr]).toEqual([1, "error: cannot keep state in state: it is not a folder\n"]);
});
