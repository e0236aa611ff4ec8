import { beforeAll, expect, test, vi } from "vitest";
import { jsonLines, read } from "../support/folders.js";
import { eventually, startFlow } from "../support/programs.js";
import { dial } from "../support/senders.js";
import { freePort } from "../support/servers.js";
import { classPath, startAgent } from "./java.js";

beforeAll(() => void classPath("flume"));

/** Slow enough for the gaps between Flume's batches to pass the idle time. TRICKLE_MILLIS=1000 is the manual's case. */
const GAP_MILLIS = Number(process.env.TRICKLE_MILLIS ?? 150);
const EVENTS = 300;

const SCRIPT = `CREATE STREAM s (id INT) FROM NODE 'n';
  CREATE STREAM seen AS SELECT id, event_timestamp() AS t FROM s;
  CREATE STREAM rolling AS SELECT event_timestamp() AS t, count(*) AS n FROM s OVER RANGE INTERVAL 10 SECONDS PRECEDING;
  \\set flumebase.aggregation.continuous.output=true
  CREATE STREAM continuous AS SELECT event_timestamp() AS t, count(*) AS n FROM s OVER RANGE INTERVAL 10 SECONDS PRECEDING;`;

async function trickle(channelSettings, count) {
  const flow = await startFlow(SCRIPT, { args: ["--port=0", "--format=json", "--rejects=late"] });
  const [flowPort, agentPort] = [await flow.port(), await freePort()];
  startAgent(`
agent.sources = lines
agent.channels = memory
agent.sinks = flow
agent.sources.lines.type = netcat
agent.sources.lines.bind = 127.0.0.1
agent.sources.lines.port = ${agentPort}
agent.sources.lines.channels = memory
agent.sources.lines.interceptors = time
agent.sources.lines.interceptors.time.type = timestamp
agent.channels.memory.type = memory
${channelSettings}
agent.sinks.flow.type = avro
agent.sinks.flow.channel = memory
agent.sinks.flow.hostname = 127.0.0.1
agent.sinks.flow.port = ${flowPort}`);
  const { socket } = await vi.waitFor(() => dial(agentPort), { timeout: 60_000, interval: 200 });
  for (let id = 0; id < count; id++) {
    socket.write(`${id}\n`);
    await new Promise((resolve) => setTimeout(resolve, GAP_MILLIS));
  }
  const rowsOf = (name) => flow.json.filter(({ _stream }) => _stream === name).map(({ t, n }) => [Date.parse(t), n]);
  await eventually(() => expect(rowsOf("seen")).toHaveLength(count));
  await flow.stop();

  const buckets = rowsOf("seen").map(([time]) => Math.floor(time / 100) * 100);
  const exact = (time) => [time, buckets.filter((bucket) => time - 10_000 < bucket && bucket <= time).length];
  const late = jsonLines(read(flow.cwd, "late")).map(({ event, reason }) => ({ id: Number(event), reason }));
  return { flow, rowsOf, late, exact, exactRolling: [...new Set(buckets)].map(exact) };
}

test("a trickle through Flume's default batch and channel loses nothing", { timeout: 900_000 }, async () => {
  const { flow, rowsOf, late, exact, exactRolling } = await trickle("", EVENTS);
  expect(late).toEqual([]);
  expect(rowsOf("rolling")).toEqual(exactRolling);
  expect(rowsOf("continuous")).toEqual(rowsOf("continuous").map(([time]) => exact(time)));
  expect(flow.stderr.match(/holds its events back.*keep-alive = 0/g)).toHaveLength(1);
});

test("with the setting that the flow advises, there is no wait", { timeout: 900_000 }, async () => {
  const { flow, rowsOf, exact, exactRolling } = await trickle("agent.channels.memory.keep-alive = 0", 120);
  expect(rowsOf("rolling")).toEqual(exactRolling);
  expect(rowsOf("continuous")).toEqual(rowsOf("continuous").map(([time]) => exact(time)));
  expect(flow.stderr).toMatch(/^listening on \S+\n(?:stopped: .* cut short.*\n)*$/);
});
