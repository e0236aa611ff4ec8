import { readdirSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { linesOf, read, scratch } from "../support/folders.js";
import { eventually, rtsqlc, startFlow } from "../support/programs.js";
import { times } from "../support/random.js";
import { avroClient } from "../support/senders.js";
import { freePort } from "../support/servers.js";
import { classPath, components, startAgent, untilListening } from "./java.js";

beforeAll(() => void classPath("flume"));

test("an agent with the lines of --emit-flume-conf feeds the flow, and its main path does not wait for one that is down", async () => {
  const [agentPort, flowPort] = [await freePort(), await freePort()];
  const own =
    components("sources", { web: { type: "avro", bind: "127.0.0.1", port: agentPort, channels: "main" } }) +
    components("channels", { main: { type: "memory", capacity: 200_000, transactionCapacity: 1000 } }) +
    components("sinks", {
      disk: { type: "file_roll", channel: "main", "sink.directory": "out", "sink.rollInterval": 0 },
    });
  const script = `\\set flumebase.flume.collector.port.min=${flowPort}
    \\set flumebase.flume.collector.port.max=${flowPort}
    CREATE STREAM s (id INT) FROM NODE 'agent'; SELECT id FROM s`;
  const tap = await rtsqlc(["-e", script, "--emit-flume-conf", "--agent-conf", "own"], { cwd: scratch({ own }) });
  const agent = startAgent(own + tap.stdout, { "out/.keep": "" });
  await untilListening(agentPort);
  const client = await avroClient(agentPort);
  let sent = 0;
  const send = async (count) =>
    expect(await client.appendBatch(times(count, () => ({ body: String(sent++) })))).toBe("OK");
  const ids = (count) => times(count, (id) => String(id));

  // The tap's channel is full after 100,000. With Flume's default, each of the 1,000 batches that follow would
  // then wait three seconds for room, and this test would not end.
  while (sent < 150_000) await send(sent < 100_000 ? 1000 : 50);
  const saved = () => readdirSync(join(agent.cwd, "out")).flatMap((name) => linesOf(read(agent.cwd, "out", name)));
  await eventually(() => expect(saved().length).toBe(sent), 60_000);
  expect(saved()).toEqual(ids(sent));

  const flow = await startFlow(script);
  await eventually(() => expect(flow.rows.length).toBe(100_000), 60_000);
  await send(1);
  await eventually(() => expect(flow.rows.at(-1)).toBe("150000"));
  expect(flow.rows).toEqual([...ids(100_000), "150000"]);
});
