// Web hits that one flow writes to a topic of a real broker, and that another reads and filters.
import { execFileSync, spawn } from "node:child_process";
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { compile } from "../../dist/compiler/index.js";
import { hitsToFilter } from "../data/filtered.mjs";
import { hitsFile } from "../data/inputs.mjs";
import { WORK } from "../support/folders.mjs";
import { freePort, listening } from "../support/listening.mjs";
import { classPath } from "../support/maven.mjs";
import { countRows, measure } from "../support/measure.mjs";
import { scriptFor } from "../support/scripts.mjs";
import { medians } from "../support/statistics.mjs";

const brokerFor = (port, controller, folder) => `
node.id=0
process.roles=broker,controller
controller.quorum.voters=0@127.0.0.1:${controller}
controller.listener.names=CONTROLLER
listeners=PLAINTEXT://127.0.0.1:${port},CONTROLLER://127.0.0.1:${controller}
log.dirs=${folder}
num.partitions=4
offsets.topic.num.partitions=1
offsets.topic.replication.factor=1
group.initial.rebalance.delay.ms=0`;

async function startBroker(folder) {
  const [java, properties, controller] = [
    ["-Xmx1g", "-cp", classPath("kafka")],
    `${folder}.properties`,
    await freePort(),
  ];
  rmSync(folder, { recursive: true, force: true });
  return listening((port) => {
    writeFileSync(properties, brokerFor(port, controller, folder));
    execFileSync("java", [
      ...java,
      "kafka.tools.StorageTool",
      "format",
      "-t",
      "cnRzcWxjLWJlbmNoLWthZm",
      "-c",
      properties,
    ]);
    return spawn("java", [...java, "kafka.Kafka", properties], { stdio: "ignore" });
  });
}

export async function kafka({ events, rounds }) {
  const count = Math.round(events / 5);
  const [folder, rows] = [join(WORK, "kafka"), join(WORK, "rows-0.txt")];
  const { definitions, select } = scriptFor("rtsql", { query: "filter", format: "hits" });
  const { rowsARound } = hitsToFilter(count);
  const programs = {};
  for (const [name, query] of Object.entries({
    writing: "SELECT * FROM hits",
    reading: `${select} LIMIT ${rowsARound}`,
  })) {
    programs[name] = [process.execPath, join(WORK, `kafka-${name}.js`)];
    writeFileSync(programs[name][1], (await compile(definitions + query, { withKafka: true })).javascript);
  }

  const broker = await startBroker(folder);
  const runs = Array.from({ length: rounds }, (_, round) => {
    const topic = `kafka("127.0.0.1:${broker.port}", "hits${round}")`;
    const writing = measure({
      command: [...programs.writing, "--input", hitsFile(count), "--output", topic, "--format", "delimited"],
    });
    const reading = measure({ command: [...programs.reading, "--input", topic], stdout: rows });
    if (countRows(rows) !== rowsARound) throw new Error("the flow gave the wrong number of rows");
    return { writing, reading };
  });
  await broker.stop();
  rmSync(folder, { recursive: true, force: true });
  for (const name of Object.keys(programs)) {
    const { cpu, megabytes } = medians(runs.map((run) => run[name]));
    console.log(
      `${name} a topic: ${Math.round(count / cpu / 1000)},000 events a CPU second, in ${megabytes.toFixed(0)} MB`,
    );
  }
  return [];
}
