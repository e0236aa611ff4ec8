import { get } from "node:http";
import { expect, test } from "vitest";
import { ChartBuffer } from "../../../runtime/engine/metrics/chart.js";
import { machine, PORTED } from "../../support/flumebase.js";
import { viewAt, viewOf } from "../../support/live-view.js";
import { eventually, runFlow, startFlow } from "../../support/programs.js";
import { randomSource, times } from "../../support/random.js";
import { sendBatch } from "../../support/senders.js";
import { freePort, webServer } from "../../support/servers.js";

const STREAM = `CREATE STREAM s (ts TIMESTAMP, k STRING, n INT NOT NULL, m INT) FROM SOURCE 'stdin'
  EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts');`;

async function watched(sql, args = []) {
  const flow = await startFlow(sql, { args: ["--http=0", ...args] });
  return { flow, url: (await viewOf(flow)).url };
}

const samplesAt = (url) => viewAt(url).samples();

test("the metrics count each step, and late, rejected and bad events", async () => {
  const { flow, url } = await watched(
    `${STREAM} SELECT k, sum(m) FROM s WHERE n > 0 GROUP BY k OVER TUMBLE INTERVAL 1 MINUTE HAVING k = 'a'`,
    ["--set=flumebase.idle.time=600000", "--set=flumebase.slack.time=200"],
  );
  flow.child.stdin.write("1000,a,1,1\n2000,b,1,bad\n3000,a,0,1\n4000,a,bad,1\n61000,a,1,1\n5000,a,1,1\n");
  await eventually(async () =>
    expect(await samplesAt(url)).toMatchObject({
      rtsql_events_total: 6,
      'rtsql_step_rows_total{step="2",kind="filter"}': 4,
      'rtsql_rows_total{output="select1"}': 1,
      rtsql_late_events_total: 1,
      rtsql_rejected_events_total: 1,
      rtsql_bad_values_total: 1,
      rtsql_healthy: 1,
    }),
  );
  expect(Math.abs((await samplesAt(url)).rtsql_lag_seconds - Date.now() / 1000)).toBeLessThan(600);
  const { outputs, rejected } = await (await fetch(`${url}report.json`)).json();
  expect([outputs[0].latest, rejected.examples[0].event]).toEqual([
    [{ time: 59999, cells: ["a", "1"] }],
    "4000,a,bad,1",
  ]);
  flow.child.stdin.end();
  expect((await flow.ended).code).toBe(0);
});

test("/healthz fails while a sink is down, and nothing shows the sink's secret", async () => {
  const port = await freePort();
  const { flow, url } = await watched(
    `${STREAM} SELECT k FROM s INTO SINK 'http("http://ann:pw@127.0.0.1:${port}/secret")'`,
    ["--set=flumebase.stall.time=500"],
  );
  const health = async () => {
    const reply = await fetch(`${url}healthz`);
    return `${reply.status} ${await reply.text()}`;
  };
  expect(await health()).toBe("200 ok\n");
  flow.child.stdin.write("1000,a,1,1\n");
  await eventually(async () => expect(await health()).toMatch(/^503 rows have waited .* for their sink/));
  expect(await (await fetch(`${url}report.json`)).text()).not.toMatch(/secret|ann:pw/);
  await webServer(undefined, port);
  await eventually(async () => expect(await health()).toBe("200 ok\n"));
});

test("it answers only GET, at its own names, to those of --allow; a bad or taken port is said", async () => {
  const sql = `${STREAM} SELECT k FROM s`;
  const { url } = await watched(sql);
  const status = (address, host) =>
    new Promise((resolve) =>
      get(address, { headers: host && { host } }, (reply) => resolve(reply.resume().statusCode)),
    );
  expect([await status(url, "localhost:1"), await status(url, "example.com"), await status(`${url}x`)]).toEqual([
    200, 403, 404,
  ]);
  expect((await fetch(url, { method: "POST" })).status).toBe(405);
  expect(await status((await watched(sql, ["--allow=10.0.0.0/8"])).url)).toBe(403);
  expect(await runFlow(sql, { args: ["--http=web"] })).toMatchObject({ code: 2 });
  expect((await runFlow(sql, { args: [`--http=${new URL(url).host}`] })).stderr).toMatch(
    /^error: cannot serve --http on .*in use\n$/,
  );
});

test("a server has the metrics of every flow, and a view of each", async () => {
  const server = await machine().server(["--http=0"]);
  const port = await server
    .shell()
    .listen(`${PORTED} SELECT n FROM s; CREATE STREAM big AS SELECT n FROM s WHERE n > 1;`);
  await sendBatch(port, [{ body: "1" }, { body: "2" }]);
  const url = await server.url();
  await eventually(async () =>
    expect(await samplesAt(url)).toMatchObject({
      flumebase_flows: 2,
      'flumebase_flow_watchers{flow="1"}': 1,
      'flumebase_flow_backlog_bytes{flow="1"}': 0,
      'rtsql_rows_total{flow="1",output="select1"}': 2,
      'rtsql_rows_total{flow="2",output="big"}': 1,
    }),
  );
  expect([(await fetch(`${url}flows/2/healthz`)).status, (await fetch(`${url}flows/3/`)).status]).toEqual([200, 404]);
});

test.each([3, 20])("a chart of %i groups has the figures of the rows in each span", (groups) => {
  const random = randomSource(groups);
  const type = (kind) => ({ kind, nullable: true });
  const keeper = new ChartBuffer(
    [
      { name: "code", type: type("INT") },
      { name: "ms", type: type("INT") },
    ],
    { keys: [0], isLive: () => false },
  );
  const rows = times(3000, () => [
    random.below(5_000_000),
    random.below(groups),
    random.chance(0.1) ? null : random.below(100),
  ]);
  for (const [time, ...values] of rows) keeper.add(time, values);
  const { times: starts, spanMillis, columns } = keeper.report(Date.now());
  const figure = (pick, wanted = () => true) =>
    starts.map((start) => {
      const values = rows.filter(
        ([time, code, ms]) => time >= start && time < start + spanMillis && ms !== null && wanted(code),
      );
      return values.length === 0 ? null : pick(values.map((row) => row[2]));
    });
  const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
  const codes = groups > 8 ? [] : [...new Set(rows.map((row) => row[1]))];
  expect([spanMillis, starts.length]).toEqual([60_000, 84]);
  expect(columns).toEqual([
    {
      column: "ms",
      mean: figure(mean),
      min: figure((values) => Math.min(...values)),
      max: figure((values) => Math.max(...values)),
      groups: codes.map((code) => ({ label: String(code), mean: figure(mean, (each) => each === code) })),
    },
  ]);
});
