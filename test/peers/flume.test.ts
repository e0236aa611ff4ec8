import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { linesOf, ROOT, read, scratch } from "../support/folders.js";
import { eventually, launch, rtsqlc, startFlow } from "../support/programs.js";
import { randomSource, times } from "../support/random.js";
import { classPath, startAgent } from "./java.js";

beforeAll(() => void classPath("flume"));

const agentFor = (port) => `
agent.sources = files
agent.channels = memory
agent.sinks = flow
agent.sources.files.type = spooldir
agent.sources.files.spoolDir = spool
agent.sources.files.channels = memory
agent.sources.files.interceptors = time host zone
agent.sources.files.interceptors.time.type = regex_extractor
agent.sources.files.interceptors.time.regex = ^([0-9]+)
agent.sources.files.interceptors.time.serializers = first
agent.sources.files.interceptors.time.serializers.first.name = timestamp
agent.sources.files.interceptors.host.type = static
agent.sources.files.interceptors.host.key = host
agent.sources.files.interceptors.host.value = web1
agent.sources.files.interceptors.zone.type = static
agent.sources.files.interceptors.zone.key = zone
agent.sources.files.interceptors.zone.value = z1
agent.channels.memory.type = memory
agent.channels.memory.capacity = 10000
agent.sinks.flow.type = avro
agent.sinks.flow.channel = memory
agent.sinks.flow.hostname = 127.0.0.1
agent.sinks.flow.port = ${port}
`;

const SCRIPT = `CREATE STREAM hits (sent BIGINT, id INT NOT NULL, who STRING, code INT, bytes BIGINT) FROM NODE 'web';
  SELECT id, who, bytes + 1 AS size, host() AS host, bin2str(#zone) AS zone FROM hits WHERE code >= 400`;

function hits(count) {
  const random = randomSource(1);
  const events = times(count, (id) => ({
    time: 1_700_000_000_000 + id,
    id,
    who: random.pick(["ann", "zoë", "日本", ""]),
    code: id === count - 1 ? 500 : random.pick([200, 200, 301, 404, 500]),
    bytes: 2n ** 53n - 500n + BigInt(random.below(1000)),
  }));
  return {
    spool: { "spool/hits.txt": events.map((event) => `${Object.values(event)}\n`).join("") },
    rows: events
      .filter(({ code }) => code >= 400)
      .map(({ time, id, who, bytes }) => `${time}\t${id}\t${who}\t${bytes + 1n}\tweb1\tz1`),
  };
}

const lastRowOf = (flow, rows) =>
  eventually(() => expect(flow.stdout.endsWith(`${rows.at(-1)}\n`)).toBe(true), 200_000);

test("an agent sends 100,000 events through its Avro sink, and the flow prints exactly the expected rows", async () => {
  const cwd = scratch({ "query.sql": SCRIPT });
  expect((await rtsqlc(["query.sql", "-o", "flow.js"], { cwd })).code).toBe(0);
  const flow = launch(process.execPath, ["flow.js", "--port", "0"], { cwd });
  const port = await flow.port();
  const { spool, rows } = hits(100_000);
  const agent = startAgent(agentFor(port), spool);
  await lastRowOf(flow, rows);
  await agent.stop();
  await flow.stop();
  expect(linesOf(flow.stdout)).toEqual(["timestamp\tid\twho\tsize\thost\tzone", ...rows]);
  expect([flow.code, flow.stderr]).toEqual([0, `listening on 127.0.0.1:${port}\n`]);
});

test("a flow is stopped in mid-stream and another takes its port: no row is lost or repeated", async () => {
  const first = await startFlow(SCRIPT, { args: ["--port", "0"] });
  const port = await first.port();
  const { spool, rows } = hits(200_000);
  startAgent(agentFor(port), spool);
  await eventually(() => expect(first.rows.length).toBeGreaterThan(100), 200_000);
  expect((await first.stop()).code).toBe(0);
  expect(first.rows.length).toBeLessThan(rows.length);

  const second = await startFlow(SCRIPT, { args: ["--port", String(port)] });
  await lastRowOf(second, rows);
  expect([first, second].flatMap((flow) => linesOf(flow.stdout).slice(1))).toEqual(rows);
});

test("the example's agent feeds the example's flow", async () => {
  const flow = await startFlow(read(ROOT, "examples/flume/errors.sql"), { args: ["--port", "0"] });
  const properties = read(ROOT, "examples/flume/agent.properties").replace("45000", await flow.port());
  const agent = startAgent(properties);
  writeFileSync(join(agent.cwd, "hits.csv"), read(ROOT, "examples/hits.csv"));
  await eventually(
    () =>
      expect(flow.rows.map((row) => row.split("\t").slice(1))).toEqual([
        ["/checkout", "500"],
        ["/search", "503"],
      ]),
    200_000,
  );
});
