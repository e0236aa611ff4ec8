// Events a second over Avro RPC: into a filtering flow, and into a real Flume agent that discards them.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { callsFor, sendAll } from "./avro-sender.mjs";
import { countRows, here, hitsFile, median, target, WORK } from "./measure.mjs";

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

export async function listening(start) {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  const child = start(port);
  process.on("exit", () => child.kill());
  const isUp = () =>
    sendAll(port, [], 1).then(
      () => true,
      () => false,
    );
  while (!(await isUp())) {
    if (child.exitCode !== null) throw new Error(`${child.spawnfile} ended before it listened`);
    await setTimeout(200);
  }
  return { port, stop: () => child.kill() && once(child, "exit") };
}

function flumeClassPath() {
  const output = join(WORK, "flume.classpath");
  const args = ["-q", "-B", "-f", here("../test/peers/flume/pom.xml"), "dependency:build-classpath"];
  if (spawnSync("mvn", [...args, `-Dmdep.outputFile=${output}`]).status !== 0) {
    throw new Error("the comparison with Flume needs Java and Maven");
  }
  return readFileSync(output, "utf8");
}

/** How many rows filter.sql gives. */
export function countFiltered(lines) {
  return lines.map((line) => line.split(",")).filter(([, , , , code, bytes]) => code === "500" && bytes > 25_000)
    .length;
}

export async function avroRpc(filterFlow, count, rounds) {
  const lines = readFileSync(hitsFile(count), "latin1").split("\n").slice(0, -1);
  const [properties, rows] = ["agent.properties", "rows-0.txt"].map((name) => join(WORK, name));
  const java = ["-Xms1g", "-Xmx1g", "-cp", flumeClassPath(), "org.apache.flume.node.Application"];
  const agent = await listening((port) => {
    writeFileSync(properties, agentFor(port));
    return spawn("java", [...java, "-n", "agent", "-f", properties], { stdio: "ignore" });
  });
  const flow = await listening((port) =>
    spawn(process.execPath, [filterFlow, "--input", `hits=collectorSource(${port})`, "--output", rows], {
      stdio: "ignore",
    }),
  );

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
      `\nAvro RPC, ${connections} × batches of ${batch}: flow ${ours},000 events a second, Flume ${theirs},000`,
    );
    target("time against a Flume agent", theirs / ours, 1, "times");
  }
  await Promise.all([flow.stop(), agent.stop()]);

  if (countRows(rows) !== countFiltered(lines) * LOADS.length * (WARM_UP_ROUNDS + rounds)) {
    throw new Error("the flow gave the wrong number of rows");
  }
}
