// What the live view says of a flow that is not doing its job.
import { createServer } from "node:net";
import { describe, expect, onTestFinished, test } from "vitest";
import { RowAges } from "../../../runtime/checkpoint/row-ages.js";
import { writeSnapshot } from "../../../runtime/checkpoint/snapshot.js";
import { Failover, FanOut } from "../../../runtime/connectors/common/delivery/sink-writer.js";
import { Retrier } from "../../../runtime/connectors/kafka/consumer/retrier.js";
import { withoutSecrets } from "../../../runtime/engine/metrics/messages.js";
import { outagesOf } from "../../../runtime/engine/metrics/sink-status.js";
import { scratch } from "../../support/folders.js";
import { viewAt, viewOf } from "../../support/live-view.js";
import { modelMaster } from "../../support/master.js";
import { eventually, runFlow, startFlow } from "../../support/programs.js";
import { randomSource, times } from "../../support/random.js";
import { freePort, serve, webServer } from "../../support/servers.js";
import { liveSource, START, simulate } from "../../support/simulation.js";
import { site } from "../../support/state.js";

const STREAM = "CREATE STREAM s (m INT, n INT NOT NULL) FROM NODE 'n';";
const PIPED = "CREATE STREAM s (m INT, n INT NOT NULL) FROM SOURCE 'stdin';";
const becomes = (read, expected) => eventually(async () => expect(await read()).toEqual(expected));

async function simulated(sql, sources, args = [], now = START) {
  const flow = simulate(sql, sources, ["--http=0", ...args], now);
  onTestFinished(() => flow.stop());
  return { flow, view: await viewOf(flow) };
}

/** It answers one request for each call of `answer`. */
async function slowWebhook() {
  let allowed = 0;
  const waiting = [];
  const server = await webServer(() => (allowed-- > 0 ? 200 : new Promise((resolve) => waiting.push(resolve))));
  function answer(count) {
    allowed += count;
    for (const resolve of waiting.splice(0, count)) resolve(200);
  }
  return { ...server, answer };
}

describe("rows in the outbox", () => {
  test("make the flow unhealthy by their own age, though the sink is up and takes some", async () => {
    const [source, hook] = [liveSource(), await slowWebhook()];
    const sql = `${STREAM} SELECT n FROM s INTO SINK 'http("${hook.url}", batch=1)'`;
    const { flow, view } = await simulated(sql, { n: source }, [`--state=${scratch({})}/state`]);
    for (const n of [1, 2, 3, 4]) {
      await source.send(`0,${n}`);
      await flow.pass(20_000);
    }
    expect(await view.health()).toBe(`503 rows have waited 80 s for their sink, http("${hook.url}")`);
    hook.answer(2);
    // Rows leave after a save, which the flow begins only when its clock ticks.
    const leave = (undelivered) =>
      eventually(async () => {
        await flow.pass(1);
        expect((await view.report()).undelivered).toBe(undelivered);
      });
    await leave(2);
    const third = (flow.now - START - 40_000) / 1000;
    expect(await view.samples()).toMatchObject({
      'rtsql_undelivered_rows{output="select1"}': 2,
      rtsql_undelivered_age_seconds: third,
      rtsql_lag_seconds: third,
      'rtsql_sinks_down{output="select1"}': 0,
      rtsql_healthy: 0,
    });
    hook.answer(2);
    await leave(0);
    expect(await view.report()).toMatchObject({ trouble: null, waitMillis: 0 });
  });

  const HOUR = 3_600_000;
  test.each([
    ["with their ages", (outbox) => ({ ...outbox, ages: outbox.ages.map(([last, time]) => [last, time - HOUR]) }), 0],
    ["by release 0.1.0, which noted none", ({ ages, ...outbox }) => outbox, HOUR],
  ])("that were saved an hour ago %s are that old after a restart", async (_, change, sinceSave) => {
    const port = await freePort();
    const place = await site(`${PIPED} SELECT n FROM s INTO SINK 'http("http://127.0.0.1:${port}")'`, {}, ["--http=0"]);
    const first = place.start();
    first.child.stdin.write("0,1\n0,2\n");
    await eventually(() => expect(first.stderr).toContain("is down"));
    await first.stop("SIGKILL");
    const saved = place.saved();
    const aged = { ...saved, now: saved.now - sinceSave, outboxes: { 0: change(saved.outboxes[0]) } };
    await writeSnapshot(place.path("state"), aged, async () => {});

    const view = await viewOf(place.start());
    expect(await view.health()).toMatch(/^503 rows have waited 3\d{3} s for their sink/);
    expect(await view.report()).toMatchObject({ undelivered: 2, rows: 0 });
    await webServer(undefined, port);
    await becomes(view.health, "200 ok");
  });

  test("keep their ages through a day's outage in a few hundred marks, never too young and nearly exact", () => {
    const random = randomSource(1);
    let now = 0;
    const ages = new RowAges(() => now, []);
    const written = times(100_000, (index) => {
      now += random.below(1728);
      ages.add(index + 1, 0);
      return now;
    });
    const saved = ages.save(0);
    expect(saved.length).toBeLessThan(700);
    const restored = new RowAges(() => now, saved);
    for (let delivered = 0; delivered < written.length; delivered += 997) {
      const excess = restored.waited(delivered) - (now - written[delivered]);
      expect(excess).toBeGreaterThanOrEqual(0);
      expect(excess).toBeLessThanOrEqual(0.02 * (written[delivered] - written[0]));
    }
    expect(restored.waited(written.length)).toBe(0);
  });
});

describe("a source", () => {
  test("that cannot read all it should makes the flow unhealthy for just that long", async () => {
    let problems = ["waiting for app.log to appear"];
    const { view } = await simulated(`${STREAM} SELECT n FROM s`, { n: { ...liveSource(), problems: () => problems } });
    expect(await view.health()).toBe("503 waiting for app.log to appear");
    expect(await view.samples()).toMatchObject({ rtsql_healthy: 0 });
    problems = times(1000, (index) => `no ${index}`);
    expect(await view.health()).toBe("503 no 0; no 1; no 2; no 3; no 4; and 995 more");
    problems = [];
    expect(await view.health()).toBe("200 ok");
  });

  test("that waits for its broker before the flow begins is named meanwhile", async () => {
    const broker = await serve(createServer((socket) => socket.once("data", () => socket.end("HTTP/1.1 400 No\r\n"))));
    const [spec, port] = [`kafka("127.0.0.1:${broker.port}", "t")`, await freePort()];
    await startFlow(`CREATE STREAM s (n INT) FROM SOURCE '${spec}'; SELECT n FROM s`, { args: [`--http=${port}`] });
    const { health } = viewAt(`http://127.0.0.1:${port}/`);
    await becomes(health, expect.stringContaining(`503 it is starting: cannot read ${spec}: it is not Kafka`));
  });

  test("that tries its broker again has a problem until that works", async () => {
    const retrier = new Retrier("the topic", () => {});
    let isDown = true;
    const read = retrier.retry(
      new AbortController().signal,
      async () => isDown && Promise.reject(new Error("no route")),
    );
    await becomes(() => retrier.problems, ["cannot read the topic: no route"]);
    isDown = false;
    await read;
    expect(retrier.problems).toEqual([]);
  });

  test("whose command fails is a problem until it gives events, and what the command prints is not shown", async () => {
    const script =
      'try { console.log(require("fs").readFileSync("n", "utf8")) } catch { console.error(process.argv[2]); process.exit(7) }';
    const sql = `CREATE STREAM s (n INT) FROM SOURCE 'execPeriodic("${process.execPath} get.cjs hunter2", 50)'; SELECT n FROM s`;
    const place = await site(sql, { "get.cjs": script }, ["--http=0", "--allow-exec"]);
    const flow = place.start();
    const view = await viewOf(flow);
    await becomes(view.health, `503 ${process.execPath} exited with 7 and gave no event`);
    await eventually(() => expect(flow.stderr).toContain("hunter2"));
    await eventually(async () => expect((await view.report()).messages[0].count).toBeGreaterThan(1));
    expect(await view.text("report.json")).not.toContain("hunter2");
    place.write("n", "1");
    await becomes(view.health, "200 ok");
  });
});

describe("rejected events", () => {
  test.each([
    ["a column", "0,x"],
    ["their size", "0".repeat(2 << 20)],
  ])("make the flow unhealthy if all are rejected for %s, until one is taken", async (_, bad) => {
    const source = liveSource();
    const { view } = await simulated(`${STREAM} SELECT n FROM s`, { n: source });
    await source.send(bad);
    expect(await view.health()).toBe("200 ok");
    await source.send(bad, bad);
    expect(await view.health()).toBe("503 all 3 events of s have been rejected");
    await source.send(bad, bad, "0,1");
    expect(await view.health()).toBe("200 ok");
    expect(await view.samples()).toMatchObject({ rtsql_events_total: 6, rtsql_rejected_events_total: 5 });
  });

  test("after good ones must go on for the stall time, and are judged for each stream", async () => {
    const [s, t] = [liveSource(), liveSource()];
    const sql = `${STREAM} CREATE STREAM t (n INT) FROM NODE 't'; SELECT n FROM s; SELECT n FROM t`;
    const { flow, view } = await simulated(sql, { n: s, t });
    await s.send("0,1");
    await flow.pass(1000);
    await s.send(...times(50, () => "at a.stack(Trace.java)"));
    await flow.pass(60_000);
    expect(await view.health()).toBe("200 ok");
    await s.send("another format");
    await t.send("1");
    expect(await view.health()).toBe("503 the last 51 events of s have all been rejected");
  });

  test("are not also bad values, on the page or in the summary", async () => {
    const source = liveSource();
    const { flow, view } = await simulated(`${STREAM} SELECT m, n FROM s; SELECT m + 1 FROM s`, { n: source });
    await source.send("kept,1", "lost,x", "last,2");
    const { badValues, rejected } = await view.report();
    expect([badValues, rejected].map(({ count, examples }) => [count, ...examples.map(({ event }) => event)])).toEqual([
      [2, "last,2", "kept,1"],
      [1, "lost,x"],
    ]);
    await flow.stop();
    expect(flow.stderr).toContain("summary: 2 bad values, 1 event rejected");
  });
});

describe("a sink that is down", () => {
  test("is named with its cause and its backup, and without the secret that its answer repeats", async () => {
    let status = 503;
    const hook = await webServer(({ request }) => [status, `Cannot POST ${request.url}`]);
    const output = `--output=< http("${hook.url}/hunter2") ? text("spare") >`;
    const flow = await startFlow(`${PIPED} SELECT n FROM s`, { args: ["--http=0", output] });
    const view = await viewOf(flow);
    flow.child.stdin.write("0,1\n");
    const down = `http("${hook.url}/…") is down: it answers 503`;
    await eventually(async () =>
      expect(await view.report()).toMatchObject({
        trouble: null,
        warnings: [`${down}. Rows go to its backup, text("spare")`],
        messages: [{ text: `warning: ${down}. Rows go to its backup until it is back` }],
      }),
    );
    expect(await view.samples()).toMatchObject({ 'rtsql_sinks_down{output="select1"}': 1, rtsql_healthy: 1 });
    expect(await view.text("report.json")).not.toContain("hunter2");
    status = 200;
    await eventually(async () => {
      flow.child.stdin.write("0,2\n");
      expect((await view.report()).warnings).toEqual([]);
    });
  });

  test("is named by /healthz once its rows have waited, and before any row as one that was not reached", async () => {
    const sink = `flumeAvro("127.0.0.1", ${await freePort()})`;
    const args = ["--http=0", "--set=flumebase.stall.time=300"];
    const flow = await startFlow(`${PIPED} SELECT n FROM s INTO SINK '${sink}'`, { args });
    const view = await viewOf(flow);
    await becomes(
      async () => (await view.report()).warnings,
      [`${sink} could not be reached when the flow began: connection refused. No row has been sent to it since`],
    );
    flow.child.stdin.write("0,1\n");
    await becomes(
      async () => (await view.health()).split("\n"),
      [expect.stringMatching(/^503 rows have waited/), `${sink} is down: connection refused. Its rows wait`],
    );
    expect((await view.report()).undelivered).toBe(1);
  });

  test("among several has the backup that takes its rows now", () => {
    const [up, down] = [(name) => ({ name }), (name) => ({ name, fault: { cause: "no" } })];
    const backups = (carrier) => outagesOf(carrier).map(({ sink, backup }) => `${sink} → ${backup ?? "waits"}`);
    expect(backups(new Failover([down("a"), down("b"), up("c")]))).toEqual(["a → c", "b → c"]);
    expect(backups(new Failover([down("a"), down("b")]))).toEqual(["a → waits", "b → waits"]);
    expect(backups(new Failover([up("a"), down("b")]))).toEqual([]);
    expect(backups(new FanOut([new Failover([down("a"), up("b")]), down("c")]))).toEqual(["a → b", "c → waits"]);
    expect(backups(new Failover([new FanOut([up("a"), down("b")]), new FanOut([up("c"), up("d")])]))).toEqual([
      "b → [c, d]",
    ]);
  });
});

test.each([
  ["cannot read https://ann:pw@example.org:8443/a?key=1 yet", "cannot read https://example.org:8443/… yet"],
  ["it answers 401 with 'it's not 'Bearer x''. The flow waits", "it answers 401. The flow waits"],
  ['http("http://example.org") is back', 'http("http://example.org") is back'],
])("the message %s is shown as %s", (message, shown) => {
  expect(withoutSecrets(message)).toBe(shown);
});

test("the plan names the source and the sinks in use, on the page and in --explain", async () => {
  const sql = `CREATE STREAM s (n INT) FROM FILE 'old.csv';
    SELECT n FROM s INTO SINK 'text("old.out")'; SELECT n FROM s INTO SINK 'text("old.too")'; SELECT n FROM s`;
  const args = ["--input=collectorSource(0)", '--output=select1=text("$&new", "csv")', "--output=select2=-"];
  const expected = ["scan s from collectorSource(0) as delimited", 'to text("$&new") as csv', "to console"];
  const { steps } = await (await viewOf(await startFlow(sql, { args: [...args, "--http=0"] }))).report();
  const { stdout } = await runFlow(sql, { args: [...args, "--explain"] });
  for (const plan of [steps.flatMap(({ lines }) => lines).join("\n"), stdout])
    expect(plan.match(/\b(?:scan|to) .*/g)).toEqual(expected);
});

test("the plan follows the sink that a Flume master chooses", async () => {
  const master = await modelMaster({});
  const flow = await startFlow(`${PIPED} CREATE STREAM named AS SELECT n FROM s`, {
    args: ["--http=0", ...master.args],
  });
  const view = await viewOf(flow);
  const route = async () => (await view.report()).steps.at(-1).lines.slice(1);
  expect(await route()).toEqual(["to null, as the Flume master says"]);
  master.nodes.named.sink = 'text("chosen")';
  await becomes(route, ['to text("chosen"), as the Flume master says']);
});

test("rows that a sink refuses are counted, and the page says so", async () => {
  const sink = await webServer(() => 400);
  const flow = await startFlow(`${PIPED} SELECT n FROM s INTO SINK 'http("${sink.url}")'`, { args: ["--http=0"] });
  const view = await viewOf(flow);
  flow.child.stdin.write("1,1\n2,2\n");
  await eventually(async () =>
    expect(await view.report()).toMatchObject({
      outputs: [{ refused: 2, undelivered: 0 }],
      warnings: [expect.stringContaining("has refused 2 rows of select1")],
    }),
  );
});
