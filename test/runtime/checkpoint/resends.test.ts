// Calls that a sender repeats because it got no answer.
import { expect, test } from "vitest";
import { machine } from "../../support/flumebase.js";
import { linesOf } from "../../support/folders.js";
import { LONG, oneIn, sampled } from "../../support/long-run.js";
import { eventually, runFlow } from "../../support/programs.js";
import { randomSource, times } from "../../support/random.js";
import { avroClient, sendBatch } from "../../support/senders.js";
import { freePort } from "../../support/servers.js";
import { ALWAYS, RARELY, site } from "../../support/state.js";

const ECHO = "CREATE STREAM s (line STRING) FROM NODE 'web'; SELECT * FROM s";
const ON_PORT = ["--output=out", "--format=delimited", "--port=0"];
const BEFORE_THE_ANSWER = { at: 1, only: "sync journal" };
const plain = (...bodies) => bodies.map((body) => ({ headers: {}, body }));
const dated = (...bodies) => bodies.map((body) => ({ headers: { timestamp: "1700000000000" }, body }));

const postBatch = (port, events) =>
  fetch(`http://127.0.0.1:${port}`, { method: "POST", body: JSON.stringify(events) }).then(
    ({ ok }) => (ok ? "OK" : "refused"),
    () => "no answer",
  );

/** One run that gets these calls, each on a connection of its own. Gives the answers. */
async function runWith(flow, calls, { send = sendBatch, signal = "SIGKILL", fault, args = [RARELY] } = {}) {
  const run = flow.start(args, { fault });
  const answers = [];
  for (const events of calls) answers.push(await send(await run.port(), events));
  await run.stop(signal);
  return answers;
}

sampled(
  [
    ["Avro", sendBatch],
    ["HTTP", postBatch],
  ],
  oneIn(2),
)("by %s, a call that was never answered counts once, though more events follow it", async (_, send) => {
  const flow = await site(ECHO, {}, ON_PORT);
  expect(await runWith(flow, [plain("a", "a")], { send, fault: BEFORE_THE_ANSWER })).toEqual(["no answer"]);
  const longer = plain("a", "a", "b");
  expect(await runWith(flow, [longer], { send, fault: BEFORE_THE_ANSWER })).toEqual(["no answer"]);
  expect(await runWith(flow, [longer], { send })).toEqual(["OK"]);
  expect(flow.lines("out")).toEqual(["a", "a", "b"]);
  await runWith(flow, [longer], { send });
  expect(flow.lines("out")).toEqual(["a", "a", "b", "a", "a", "b"]);
});

test("so does one by Thrift, from another flow", async () => {
  const port = await freePort();
  const flow = await site(ECHO, {}, [...ON_PORT, `--port=${port}`]);
  const first = flow.start([RARELY], { fault: BEFORE_THE_ANSWER });
  await first.port();
  const into = `INTO SINK 'flumeThrift("127.0.0.1", ${port}, format="delimited")'`;
  const sender = runFlow(`CREATE STREAM s (n INT) FROM FILE '-'; SELECT n FROM s ${into}`, { stdin: "1\n2\n" });
  await first.ended;
  const second = flow.start();
  expect([(await sender).code, flow.lines("out")]).toEqual([0, ["1", "2"]]);
  expect((await second.stop()).stderr).toContain("sends 2 events again that the flow has; they count once");
});

test("the call is still known after runs to which it did not come, and after other calls", LONG, async () => {
  const flow = await site(ECHO, {}, ON_PORT);
  await runWith(flow, [plain("a")], { fault: BEFORE_THE_ANSWER });
  await runWith(flow, [plain("b")], { signal: "SIGTERM" });
  await runWith(flow, [plain("c"), plain("a"), plain("a")]);
  expect(flow.lines("out")).toEqual(["a", "b", "c", "a"]);
});

sampled(
  [
    ["have a time", [dated("a", "b")], dated("a", "b", "c"), 3],
    ["have a time in their text", [plain("12:00:01 up")], plain("12:00:01 up"), 1],
    ["have none", [plain("a", "b")], plain("a", "b"), 4],
    ["are all alike", [dated("a", "a")], dated("a", "a"), 4],
    ["came twice before", [dated("a", "b"), dated("a", "b")], dated("a", "b"), 6],
    ["differ in a header", [dated("a")], [{ headers: { timestamp: "1700000000001" }, body: "a" }], 2],
    ["are only some of them", [dated("a", "b")], dated("a"), 3],
  ],
  oneIn(4, 2),
)("if the OK may have arrived, events that %s", async (_, before, after, count) => {
  for (const args of [[RARELY], [ALWAYS]]) {
    const flow = await site(ECHO, {}, ON_PORT);
    const run = flow.start(args);
    const client = await avroClient(await run.port());
    for (const events of before) await client.appendBatch(events);
    await run.stop("SIGKILL");
    await runWith(flow, [after], { args });
    expect(flow.lines("out")).toHaveLength(count);
  }
});

test("after a clean stop, every call is new", async () => {
  const flow = await site(ECHO, {}, ON_PORT);
  for (const _ of [1, 2]) await runWith(flow, [dated("a", "b")], { signal: "SIGTERM" });
  expect(flow.lines("out")).toEqual(["a", "b", "a", "b"]);
});

test("a sender that gave up waiting for its answer repeats nothing", LONG, async () => {
  const flow = await site(ECHO, {}, ON_PORT);
  const run = flow.start([RARELY], { env: { TRACE: "trace", SYNC_MILLIS: "2500" } });
  const client = await avroClient(await run.port());
  void client.appendBatch(plain("a"));
  await flow.until("out", ["a"]);
  client.close();
  await eventually(() => expect(flow.read("trace")).toMatch(/synced journal-\d+ [1-9]/));
  expect([await sendBatch(await run.port(), plain("a", "b")), flow.lines("out")]).toEqual(["OK", ["a", "b"]]);
});

test.each([RARELY, ALWAYS])(
  "through kills at any write, with %s, a channel's events count once",
  LONG,
  async (saving) => {
    const random = randomSource(2);
    // Some calls are several of the flow's batches.
    const events = dated(...times(2000, (n) => `${n}`.padEnd(300, "-")));
    const flow = await site(ECHO, {}, [...ON_PORT, saving]);
    let [taken, size, kills] = [0, 0, 0];
    while (taken < events.length) {
      const run = flow.start([], { fault: { at: 2 + random.below(9), only: "(write|sync) journal" } });
      const port = await Promise.race([run.port().catch(() => {}), run.ended.then(() => {})]);
      const client = port && (await avroClient(port).catch(() => {}));
      while (client && taken < events.length) {
        size += random.below(300) + 1;
        if ((await client.appendBatch(events.slice(taken, taken + size))) !== "OK") break;
        [taken, size] = [taken + size, 0];
      }
      await run.stop("SIGKILL");
      kills++;
    }
    await runWith(flow, [[]], { signal: "SIGTERM" });
    expect(flow.lines("out").map((line) => Number.parseInt(line, 10))).toEqual(times(events.length, (n) => n));
    expect(kills).toBeGreaterThan(3);
  },
);

sampled(
  [
    ["SIGKILL", ["a", "b", "c"]],
    ["SIGTERM", ["a", "b", "a", "b", "c"]],
  ],
  ([signal]) => signal === "SIGKILL",
)("a server's port knows the last call again only after a crash (%s)", async (signal, rows) => {
  const [place, port] = [machine({}), await freePort()];
  const args = ["--state=state", "--allow-write=."];
  const first = await place.server(args);
  await first.script(`\\set flumebase.flow.autowatch=false
    CREATE STREAM s (line STRING) FROM SOURCE 'collectorSource(${port})';
    SELECT * FROM s INTO SINK 'text("out", "delimited")';`);
  expect(await sendBatch(port, dated("a", "b"))).toBe("OK");
  await first.stop(signal);
  await place.server(args);
  await eventually(async () => expect(await sendBatch(port, dated("a", "b", "c"))).toBe("OK"));
  await eventually(() => expect(linesOf(place.read("out"))).toEqual(rows));
});
