// npm run bench [-- PART... OPTION...], as docs/benchmark.md describes. Exits 1 if rows differ or a target is missed.
import { cpus } from "node:os";
import { ENGINES } from "./engines/index.mjs";
import { readOptions } from "./options.mjs";
import { cores } from "./parts/cores.mjs";
import { flume } from "./parts/flume.mjs";
import { groups } from "./parts/groups.mjs";
import { job } from "./parts/job.mjs";
import { kafka } from "./parts/kafka.mjs";
import { latency } from "./parts/latency.mjs";
import { logs } from "./parts/logs.mjs";
import { peers } from "./parts/peers.mjs";
import { server } from "./parts/server.mjs";
import { shellLatency } from "./parts/shell.mjs";
import { sinks } from "./parts/sinks.mjs";
import { startup } from "./parts/startup.mjs";
import { state } from "./parts/state.mjs";
import { tail } from "./parts/tail.mjs";
import { report } from "./report/index.mjs";
import { loadResults, saveResults } from "./support/results.mjs";

/** Each gives its targets. */
const PARTS = {
  startup,
  latency,
  tail,
  logs,
  cores,
  groups,
  state,
  shell: shellLatency,
  server,
  flume,
  kafka,
  sinks,
  job,
};
const MEASURING = [...Object.keys(PARTS), "peers"];

function machine() {
  const versions = [ENGINES.flink, ENGINES.duckdb].map(({ title, version }) => `${title} ${version()}`);
  return `Node ${process.versions.node}, ${versions.join(", ")}; ${cpus().length} × ${cpus()[0].model}`;
}

async function main() {
  const options = readOptions([...MEASURING, "report"]);
  const results = loadResults(options);
  const parts = options.parts.filter((part) => part !== "report");
  if (parts.length > 0) results.machine = machine();
  if (results.machine === undefined) throw new Error(`nothing has been measured with ${options.events} events`);
  console.log(`${options.events} events; ${results.machine}`);
  for (const part of parts) {
    if (part === "peers") await peers(options, results);
    else if (!(options.resume && results.parts[part])) {
      console.log(`\n${part}`);
      results.parts[part] = await PARTS[part](options);
      saveResults(results);
    }
  }
  return report(results, options.parts.includes("report") ? MEASURING : parts, options.out);
}

try {
  process.exitCode = (await main()) ? 0 : 1;
} catch (error) {
  console.error(`error: ${error.message}`);
  process.exit(1);
}
