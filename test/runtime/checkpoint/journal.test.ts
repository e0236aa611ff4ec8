// Sources that cannot be read again.
import { createSocket } from "node:dgram";
import { readFileSync, truncateSync } from "node:fs";
import { expect, test } from "vitest";
import { oneIn, sampled } from "../../support/long-run.js";
import { replayMaster } from "../../support/master.js";
import { eventually } from "../../support/programs.js";
import { times } from "../../support/random.js";
import { avroClient, exchange, recording, sendBatch } from "../../support/senders.js";
import { RARELY, site, withoutResuming } from "../../support/state.js";

const FROM_FLUME = "CREATE STREAM s (k STRING, n INT NOT NULL) FROM NODE 'web';";
const ECHO = `${FROM_FLUME} SELECT * FROM s`;
const TOTALS = `${FROM_FLUME} SELECT k, sum(n) FROM s GROUP BY k OVER TUMBLE INTERVAL 1 MINUTE`;
const TO_FILE = ["--output=out", "--format=delimited"];
const ON_PORT = [...TO_FILE, "--port=0"];
const at = (timestamp, body) => ({ headers: { timestamp: String(timestamp) }, body });

async function started(flow, args = [RARELY], options = {}) {
  const run = flow.start(args, options);
  const port = await run.port();
  return { run, port };
}

sampled(["SIGKILL", "SIGTERM"], oneIn(2))("a window that is open at %s is given once, and whole", async (signal) => {
  const flow = await site(TOTALS, {}, ON_PORT);
  for (const [index, body] of ["a,1", "a,20", "b,300"].entries()) {
    const { run, port } = await started(flow);
    expect(await sendBatch(port, [at(1000 * index, body)])).toBe("OK");
    expect((await run.stop(signal)).code).toBe(signal === "SIGTERM" ? 0 : signal);
    expect([flow.read("out"), withoutResuming(run.stderr)]).toEqual(["", ""]);
  }
  const { port } = await started(flow);
  await sendBatch(port, [at(70_000, "a,4000")]);
  await flow.until("out", ["a,21", "b,300"]);
});

test("OK is sent only after the sync that covers the batch, and senders share syncs", async () => {
  const flow = await site(ECHO, {}, ON_PORT);
  const { port } = await started(flow, [RARELY], { env: { TRACE: "trace" } });
  const clients = await Promise.all(times(20, () => avroClient(port)));
  // The first call of a connection has an answer of its own, to the handshake.
  await Promise.all(clients.map((client) => client.appendBatch([])));
  await eventually(() => expect(flow.lines("trace").filter((line) => line.includes("snapshot"))).toHaveLength(2));
  const since = (count) => flow.lines("trace").slice(count);

  let before = flow.lines("trace").length;
  expect(await clients[0].append({ body: "needle,1" })).toBe("OK");
  const [, journal, length] = since(before)[0].split(" ");
  expect(readFileSync(flow.path(`state/${journal}`), "latin1").slice(0, length)).toContain("needle,1");
  expect(since(before).slice(1)).toEqual(["answered"]);

  before = flow.lines("trace").length;
  await Promise.all(clients.map((client, n) => client.append({ body: `a,${n}` })));
  expect(since(before).filter((line) => line === "answered")).toHaveLength(20);
  expect(since(before).filter((line) => line.startsWith("synced")).length).toBeLessThan(10);
});

test("0.9's end-to-end group is acknowledged only once it is on disk", async () => {
  const master = await replayMaster("master-acknowledge");
  const sql = "CREATE STREAM s (id INT, name STRING) FROM SOURCE 'collectorSource(0)'; SELECT * FROM s";
  const flow = await site(sql, {}, [...TO_FILE, ...master.args]);
  const whole = master.unheard().length;
  const first = await started(flow, [RARELY], { fault: { at: 1, only: "sync journal" } });
  await exchange(first.port, recording("thrift-end-to-end-agent"));
  expect([(await first.run.ended).code, master.unheard().length]).toEqual(["SIGKILL", whole]);

  const second = await started(flow, ["--state=other", RARELY], { state: [] });
  await exchange(second.port, recording("thrift-end-to-end-agent"));
  expect(master.unheard()).toEqual([]);
  await second.run.stop("SIGKILL");
  flow.write("out", "");
  await started(flow, ["--state=other"], { state: [] });
  await flow.until("out", ["1,ash", "2,zoë", "3,birch"]);
});

test("a replayed event has its headers, its time of arrival, and its place in --rejects", async () => {
  const sql = `${FROM_FLUME} SELECT *, event_timestamp(), current_timestamp(), host(), priority(), #zone FROM s`;
  const flow = await site(sql, {}, [...ON_PORT, "--rejects=rejects"]);
  const { run, port } = await started(flow);
  const headers = { timestamp: "5", host: "wëb", pri: "WARN", zone: "z1" };
  await sendBatch(port, [{ headers, body: '"a,b",1' }, { body: "ü,2" }, { headers, body: Buffer.of(255, 44, 120) }]);
  await run.stop("SIGKILL");
  const written = [flow.read("out"), flow.read("rejects")];
  expect([flow.lines("out").length, flow.lines("rejects").length]).toEqual([2, 1]);
  // Were they not made again, the flow would take these for rotated files.
  for (const name of ["out", "rejects"]) flow.write(name, "");
  await (await started(flow)).run.stop();
  expect([flow.read("out"), flow.read("rejects")]).toEqual(written);
});

test("what a pipe has given is replayed as it was cut, and the next run takes a new pipe", async () => {
  const sql = "CREATE STREAM s (k STRING, n INT NOT NULL, m INT) FROM LOCAL FILE '-'; SELECT * FROM s";
  const flow = await site(sql, {}, [...TO_FILE, "--rejects=rejects", RARELY]);
  const run = flow.start();
  run.child.stdin.write('n;k\n1;"a,\nb"\n2;"\\N"\nx;y\n3\n4;a;surplus\n');
  await flow.until("out", ['"a,', 'b",1,\\N', '"\\N",2,\\N', "\\N,3,\\N"]);
  await run.stop("SIGKILL");
  const [rows, rejects] = [flow.read("out"), flow.read("rejects")];
  expect(flow.lines("rejects")).toHaveLength(2);
  for (const name of ["out", "rejects"]) flow.write(name, "");
  expect((await flow.run([], { stdin: "z,5,6\n" })).code).toBe(0);
  expect([flow.read("out"), flow.read("rejects")]).toEqual([`${rows}z,5,6\n`, rejects]);
});

test("a pipe's end closes its windows, and the next run replaces the last row in its file", async () => {
  const sql = `CREATE STREAM s (ts TIMESTAMP) FROM LOCAL FILE '-' EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts');
    SELECT count(*) AS n FROM s OVER TUMBLE INTERVAL 1 DAY ORDER BY n LIMIT 1`;
  const flow = await site(sql, {}, TO_FILE);
  await flow.run([], { stdin: "2024-01-01\n2024-01-01\n" });
  const { stderr } = await flow.run([], { stdin: "2024-01-01\n2024-01-02\n2024-01-02\n2024-01-02\n" });
  expect(flow.lines("out")).toEqual(["3", "3"]);
  expect(stderr).not.toContain("warning");
});

test("syslog datagrams that have been read survive", async () => {
  const flow = await site("CREATE STREAM s (line STRING) FROM SOURCE 'syslogUdp(0)'; SELECT * FROM s", {}, TO_FILE);
  const { run, port } = await started(flow);
  const socket = createSocket("udp4");
  socket.send("<13>hello", port, "127.0.0.1", () => socket.close());
  await flow.until("out", ["hello"]);
  await run.stop("SIGKILL");
  await (await started(flow)).run.stop();
  expect(flow.lines("out")).toEqual(["hello"]);
});

test("the journal is trimmed after a save", async () => {
  const flow = await site(ECHO, {}, ON_PORT);
  const { port } = await started(flow, []);
  await sendBatch(port, [{ body: "a,1" }]);
  await eventually(() => expect(flow.stateFiles("journal").map((name) => flow.read(`state/${name}`))).toEqual([""]));
});

async function killedAfterTwoBatches() {
  const flow = await site(ECHO, {}, ON_PORT);
  const { run, port } = await started(flow);
  for (const body of ["first,1", "second,2"]) await sendBatch(port, [{ body }]);
  await run.stop("SIGKILL");
  return { flow, journal: `state/${flow.stateFiles("journal").at(-1)}` };
}

test("a torn last write is dropped, and the flow goes on from the records before it", async () => {
  const { flow } = await killedAfterTwoBatches();
  const { run, port } = await started(flow, [RARELY], { fault: { at: 1, only: "write journal" } });
  expect(await sendBatch(port, [{ body: "torn,3" }])).toBe("no answer");
  await run.ended;
  const again = await started(flow);
  await sendBatch(again.port, [{ body: "resent,3" }]);
  await again.run.stop("SIGKILL");
  expect(again.run.stderr).toMatch(/warning: dropped the last \d+ bytes of the journal/);
  expect(withoutResuming((await (await started(flow)).run.stop()).stderr)).toBe("");
  expect(flow.lines("out")).toEqual(["first,1", "second,2", "resent,3"]);
});

test.each([
  ["cut short", (flow, journal) => truncateSync(flow.path(journal), readFileSync(flow.path(journal)).length - 5)],
  ["followed by zeros", (flow, journal) => flow.append(journal, Buffer.alloc(4096))],
])("a journal that is %s gives all that was acknowledged", async (_, change) => {
  const { flow, journal } = await killedAfterTwoBatches();
  change(flow, journal);
  expect((await (await started(flow)).run.stop()).code).toBe(0);
  expect(flow.lines("out")).toEqual(["first,1", "second,2"]);
});

test.each(["first", "second"])("damage to the %s acknowledged batch is not taken for a torn write", async (word) => {
  const { flow, journal } = await killedAfterTwoBatches();
  const bytes = readFileSync(flow.path(journal));
  bytes[bytes.indexOf(word)] ^= 1;
  flow.write(journal, bytes);
  const before = flow.contents("out");
  const { code, stderr } = await flow.run();
  expect([code, flow.contents("out")]).toEqual([1, before]);
  expect(stderr).toMatch(
    new RegExp(`^error: the state in state is damaged: ${journal} has a bad record at byte \\d+\n`),
  );
});

test.each(["write journal", "sync journal"])("on a full disk (%s) no batch is answered OK", async (only) => {
  const flow = await site(ECHO, {}, ON_PORT);
  const { run, port } = await started(flow, [RARELY], { fault: { at: 1, only, code: "ENOSPC" } });
  expect(await sendBatch(port, [{ body: "a,1" }])).toBe("no answer");
  expect((await run.ended).code).toBe(1);
  expect(withoutResuming(run.stderr)).toMatch(/^error: cannot write state\/journal-\d: no space left on device\n$/);
  expect(await sendBatch((await started(flow)).port, [{ body: "b,2" }])).toBe("OK");
  expect(flow.lines("out").at(-1)).toBe("b,2");
});

test("an event that stopped --strict stops it again, and the flow says how to get past it", async () => {
  const flow = await site(ECHO, {}, [...TO_FILE, "--input=-"]);
  await flow.run(["--strict"], { stdin: "a,1\nb,x\nc,3\n" });
  expect((await flow.run(["--strict"])).stderr).toContain("one run without --strict gets past it");
  expect([(await flow.run()).code, flow.lines("out")]).toEqual([0, ["a,1", "c,3"]]);
});
