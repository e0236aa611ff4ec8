// Events a second over Avro RPC: into a filtering flow, and into a real Flume agent that discards them.
import { spawn } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { hitsToFilter } from "../data/filtered.mjs";
import { flowFor } from "../engines/flow.mjs";
import { callsFor, sendAll } from "../support/avro-sender.mjs";
import { WORK } from "../support/folders.mjs";
import { listening } from "../support/listening.mjs";
import { classPath } from "../support/maven.mjs";
import { countRows } from "../support/measure.mjs";
import { median } from "../support/statistics.mjs";
import { atMost } from "../support/targets.mjs";

const LOADS = [
  { batch: 100, connections: 1 },
  { batch: 100, connections: 8 },
  { batch: 1000, connections: 1 },
];
const WARM_UP_ROUNDS = 2;

const agentFor = (port) => `
agent.sources = in
agent.channels = memory
agent.sinks = out
agent.sources.in.type = avro
agent.sources.in.bind = 127.0.0.1
agent.sources.in.port = ${port}
agent.sources.in.channels = memory
agent.channels.memory.type = memory
agent.channels.memory.capacity = 100000
agent.channels.memory.transactionCapacity = 1000
agent.sinks.out.type = null
agent.sinks.out.batchSize = 1000
agent.sinks.out.channel = memory`;

export async function flume({ events, rounds }) {
  const count = Math.round(events / 5);
  const { lines, rowsARound } = hitsToFilter(count);
  const filterFlow = await flowFor("filter");
  const [properties, rows] = ["agent.properties", "rows-0.txt"].map((name) => join(WORK, name));
  const java = ["-Xms1g", "-Xmx1g", "-cp", classPath("flume"), "org.apache.flume.node.Application"];
  const agent = await listening((port) => {
    writeFileSync(properties, agentFor(port));
    return spawn("java", [...java, "-n", "agent", "-f", properties], { stdio: "ignore" });
  });
  const flow = await listening((port) =>
    spawn(process.execPath, [filterFlow, "--input", `hits=collectorSource(${port})`, "--output", rows], {
      stdio: "ignore",
    }),
  );

  const targets = [];
  for (const { batch, connections } of LOADS) {
    const calls = callsFor(lines, batch);
    const rates = [[], []];
    for (let round = -WARM_UP_ROUNDS; round < rounds; round++) {
      for (const [index, { port }] of [flow, agent].entries()) {
        const start = performance.now();
        await sendAll(port, calls, connections);
        if (round >= 0) rates[index].push(Math.round(count / (performance.now() - start)));
      }
    }
    const [ours, theirs] = rates.map(median);
    console.log(
      `Avro RPC, ${connections} × batches of ${batch}: flow ${ours},000 events a second, Flume ${theirs},000`,
    );
    targets.push(atMost(`Time against a Flume agent, ${connections} × batches of ${batch}`, theirs / ours, 1, "times"));
  }
  await Promise.all([flow.stop(), agent.stop()]);

  if (countRows(rows) !== rowsARound * LOADS.length * (WARM_UP_ROUNDS + rounds)) {
    throw new Error("the flow gave the wrong number of rows");
  }
  return targets;
}
