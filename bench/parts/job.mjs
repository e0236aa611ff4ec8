// What `--target flink` writes for the queries over web hits, beside the flow and the Flink SQL that is written by hand.
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { compileForFlink } from "../../dist/compiler/index.js";
import { hitsFile } from "../data/inputs.mjs";
import { flink, runner } from "../engines/flink/index.mjs";
import { flow } from "../engines/flow.mjs";
import { filesOf } from "../rows/read.mjs";
import { WORK } from "../support/folders.mjs";
import { measure, START_UP_EVENTS } from "../support/measure.mjs";
import { textOf } from "../support/scripts.mjs";
import { medians } from "../support/statistics.mjs";

const outputOf = (engine) => join(WORK, `job-part-${engine}`);
const linesAt = (path) => filesOf(path).flatMap((file) => readFileSync(file, "utf8").split("\n").slice(0, -1));

function generated(task, output, folder) {
  const { sql } = compileForFlink(textOf("rtsql", task), { folder, outputs: [output] });
  writeFileSync(`${output}.sql`, `SET 'parallelism.default' = '1';\n${sql}`);
  return { command: [...runner(), `${output}.sql`] };
}

const PROGRAMS = { flow: flow.prepare, "Flink by hand": flink.prepare, job: generated };

async function cpuSeconds(engine, task, input, rounds) {
  const [output, cwd] = [outputOf(engine.split(" ")[0]), dirname(input)];
  const program = { ...(await PROGRAMS[engine](task, output, cwd)), cwd };
  const runs = Array.from({ length: rounds }, () => {
    rmSync(output, { recursive: true, force: true });
    return measure(program);
  });
  return medians(runs).cpu;
}

export async function job({ events, seed, rounds }) {
  for (const query of ["filter", "rolling"]) {
    const [task, rates] = [{ query, format: "hits" }, []];
    for (const engine of Object.keys(PROGRAMS)) {
      const start = await cpuSeconds(engine, task, hitsFile(START_UP_EVENTS, seed), rounds);
      const seconds = (await cpuSeconds(engine, task, hitsFile(events, seed), rounds)) - start;
      rates.push(`${engine} ${(1000 * Math.round(events / seconds / 1000)).toLocaleString("en")}`);
    }
    const [ours, theirs] = [linesAt(outputOf("flow")).slice(1), linesAt(outputOf("job"))];
    if (ours.sort().join("\n") !== theirs.sort().join("\n")) throw new Error(`the job of ${query}.sql gave other rows`);
    console.log(`${query}.sql, events a CPU second: ${rates.join("; ")}`);
  }
  return [];
}
