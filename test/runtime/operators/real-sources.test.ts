// Event time over real files, sockets and signals.
import { createSocket } from "node:dgram";
import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { viewOf } from "../../support/live-view.js";
import { LONG, oneIn, sampled } from "../../support/long-run.js";
import { compileError, eventually, runFlow, startFlow } from "../../support/programs.js";
import { times } from "../../support/random.js";
import { dial } from "../../support/senders.js";
import { site } from "../../support/state.js";

const OLD = 1_700_000_000_000;
const COUNT = "SELECT count(*) FROM s OVER TUMBLE INTERVAL 10 SECONDS";
const total = (rows) => rows.reduce((sum, row) => sum + Number(row.split("\t").at(-1)), 0);
const lines = (count, timeOf) => times(count, (index) => `${timeOf(index)}\n`).join("");

sampled([[[]], [["--set=flumebase.slack.time=0"]]], oneIn(2, 1))(
  "two ordered logs lose nothing across a restart, with %j",
  async (args) => {
    // The dense log needs many more reads for the same stretch of time.
    const dense = (from) => lines(60_000, (index) => from + index * 10);
    const sparse = (from) => lines(6000, (index) => from + index * 100);
    const place = await site(
      `CREATE STREAM s (ts TIMESTAMP) FROM SOURCE 'multitail("sparse.log", "dense.log")'; ${COUNT}`,
      { "dense.log": dense(OLD), "sparse.log": sparse(OLD) },
      ["--output=rows", ...args],
    );
    for (const round of [1, 2]) {
      const flow = place.start();
      await eventually(() => expect(place.lines("rows")).toHaveLength(60 * round));
      expect((await flow.stop()).stderr).not.toContain("late");
      place.append("dense.log", dense(OLD + 600_000 * round));
      place.append("sparse.log", sparse(OLD + 600_000 * round));
    }
    expect(place.lines("rows").slice(1)).toEqual(times(119, (index) => `${OLD + 10_000 * index + 9999}\t1100`));
  },
);

test(
  "a flow that is paused for longer than the idle time reads what waits before it closes a window",
  LONG,
  async () => {
    const sql = `CREATE STREAM s (ts TIMESTAMP) FROM SOURCE 'tail("log")'; SELECT count(*) FROM s OVER TUMBLE INTERVAL 500 MILLISECONDS`;
    const flow = await startFlow(sql, { files: { log: "" }, args: ["--set=flumebase.idle.time=1500"] });
    let written = 0;
    const writer = setInterval(() => appendFileSync(join(flow.cwd, "log"), `${Date.now()}\n`, void written++), 10);
    onTestFinished(() => clearInterval(writer));
    await eventually(() => expect(flow.rows).not.toEqual([]));
    const writes = (more) => {
      const goal = written + more;
      return eventually(() => expect(written).toBeGreaterThanOrEqual(goal));
    };
    flow.child.kill("SIGSTOP");
    // These take four seconds or more.
    await writes(400);
    flow.child.kill("SIGCONT");
    await writes(50);
    clearInterval(writer);
    await eventually(() => expect(total(flow.rows)).toBe(written));
  },
);

const syslog = (host, time) => `<14>1 ${new Date(time).toISOString()} ${host} app - - - ${time}\n`;

test("connections to a port have times of their own, which /metrics shows", async () => {
  const sql = `CREATE STREAM s (ts TIMESTAMP) FROM SOURCE 'syslogTcp(0)' EVENT FORMAT 'regex' PROPERTIES ('regex' = '.* ([0-9]+)'); ${COUNT}`;
  const flow = await startFlow(sql, { args: ["--set=flumebase.slack.time=0", "--http=0"] });
  const [slow, fast] = [await dial(await flow.port()), await dial(await flow.port())];
  const metrics = async () => (await fetch(new URL("metrics", /http:\S+/.exec(flow.stderr)[0]))).text();
  slow.socket.write(syslog("h", OLD));
  fast.socket.write(syslog("h", OLD + 1) + syslog("h", OLD + 60_000));
  await eventually(async () => expect(await metrics()).toContain("rtsql_events_total 3\n"));
  slow.socket.write(syslog("h", OLD + 2) + syslog("h", OLD + 15_000));
  await eventually(() => expect(flow.rows).toEqual(["3"]));
  expect((await metrics()).match(/^rtsql_(partitions|slack|watermark).*/gm)).toEqual([
    `rtsql_watermark_timestamp_seconds{stream="s"} ${OLD / 1000 + 15}`,
    'rtsql_slack_seconds{stream="s"} 0',
    'rtsql_partitions{stream="s"} 2',
  ]);
});

test("hosts that send syslog over UDP have times of their own", async () => {
  const sql = `CREATE STREAM s (time TIMESTAMP) FROM SOURCE 'syslogUdp(0)' EVENT FORMAT 'syslog'; ${COUNT}`;
  const flow = await startFlow(sql, { args: ["--set=flumebase.slack.time=0", "--http=0"] });
  const [port, view, socket] = [await flow.port(), await viewOf(flow), createSocket("udp4")];
  let sent = 0;
  onTestFinished(() => void socket.close());
  for (const [host, offset] of [
    ["slow", 0],
    ["fast", 60_000],
    ["slow", 1],
    ["slow", 10_000],
  ]) {
    socket.send(syslog(host, OLD + offset), port, "127.0.0.1");
    await view.hasRead(++sent);
  }
  await eventually(() => expect(flow.rows).toEqual(["2"]));
});

const DAYS = lines(6, (index) => `${OLD + index * 86_400_000},${OLD}`);
const busiestMinute = async (columns, properties = "") => {
  const sql = `CREATE STREAM s (${columns}) FROM FILE '-' EVENT FORMAT 'delimited' ${properties}; SELECT count(*) FROM s OVER RANGE INTERVAL 1 MINUTE PRECEDING`;
  return Math.max(...(await runFlow(sql, { stdin: DAYS })).rows.map(Number));
};

test.each(["ts", "time", "timestamp", "event_time", '"@timestamp"', '"DateTime"'])(
  "a stream goes by its one TIMESTAMP column named %s",
  async (name) => expect(await busiestMinute(`${name} TIMESTAMP, born TIMESTAMP`)).toBe(1),
);

test.each([
  ["it asks to", "ts TIMESTAMP", "PROPERTIES ('event.time' = 'arrival')"],
  ["no column is named like a time", "born TIMESTAMP", ""],
  ["two are", "ts TIMESTAMP, time TIMESTAMP", ""],
  ["the column is no TIMESTAMP", "ts BIGINT", ""],
])("a stream goes by the time of arrival if %s", async (_, columns, properties) => {
  expect(await busiestMinute(columns, properties)).toBe(6);
});

const BY_DAY = {
  combined: (day) => `192.0.2.1 - - [0${day + 1}/Mar/2024:12:00:00 +0000] "GET / HTTP/1.1" 200 5`,
  syslog: (day) => `2024-03-0${day + 1}T12:00:00Z box sshd[71]: hello`,
};

test.each([
  ["combined", "client STRING", "", 1],
  ["combined", "time STRING", "", 1],
  ["syslog", "message STRING", "", 1],
  ["combined", "client STRING", "PROPERTIES ('event.time' = 'arrival')", 6],
])("a %s log declared as (%s) %s has at most %d in a minute", async (format, columns, properties, most) => {
  const sql = `CREATE STREAM s (${columns}) FROM FILE '-' EVENT FORMAT '${format}' ${properties}; SELECT count(*) FROM s OVER RANGE INTERVAL 1 MINUTE PRECEDING`;
  const { rows } = await runFlow(sql, { stdin: lines(6, BY_DAY[format]) });
  expect(Math.max(...rows.map(Number))).toBe(most);
});

test("a log's undeclared time is no column of the stream", async () => {
  const sql = "CREATE STREAM s (client STRING) FROM FILE '-' EVENT FORMAT 'combined'; SELECT";
  expect((await runFlow(`${sql} * FROM s`, { stdin: lines(1, BY_DAY.combined) })).rows).toEqual(["192.0.2.1"]);
  expect(compileError(`${sql} time FROM s`).message).toContain("no column time");
});

test.each([
  ["'event.time' = 'ts'", "can only be 'arrival'"],
  ["'event.time' = 'arrival', 'timestamp.col' = 'ts'", "cannot go by both"],
])("%s is refused", (properties, message) => {
  const sql = `CREATE STREAM s (ts TIMESTAMP) FROM FILE 'f' EVENT FORMAT 'delimited' PROPERTIES (${properties}); ${COUNT}`;
  expect(compileError(sql).message).toContain(message);
});
