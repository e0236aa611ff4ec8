// A flow with default settings and DuckDB, each on one thread and on two.
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { compile } from "../../dist/compiler/index.js";
import { inputs } from "../data/inputs.mjs";
import { outputFormatOf } from "../engines/flow.mjs";
import { ENGINES } from "../engines/index.mjs";
import { sameRows } from "../rows/compare.mjs";
import { WORK } from "../support/folders.mjs";
import { execute, measure } from "../support/measure.mjs";
import { textOf } from "../support/scripts.mjs";
import { geometricMean, medians } from "../support/statistics.mjs";
import { atLeast, over } from "../support/targets.mjs";

const OUTPUTS = join(WORK, "outputs");

async function entrantsFor(task) {
  const flow = join(OUTPUTS, "flow.js");
  const script = textOf("rtsql", task).replace(/^\\set flumebase\.slack\.time=.*$/m, "");
  writeFileSync(flow, (await compile(script)).javascript);
  const flows = ["1", "auto"].map((threads) => {
    const path = join(OUTPUTS, `flow-${threads}`);
    const command = [process.execPath, flow, "--format", outputFormatOf(task), "--set", `flumebase.threads=${threads}`];
    return { name: `flow (${threads})`, path, hasHeader: true, command, stdout: path };
  });
  const ducks = ["1", "2"].map((threads) => {
    const path = join(OUTPUTS, `duckdb-${threads}`);
    return { name: `DuckDB (${threads})`, path, command: [...ENGINES.duckdb.prepare(task, path).command, threads] };
  });
  return [...flows, ...ducks];
}

async function wallTimes(task, { events, seed, rounds }) {
  const cwd = inputs(task.set, events, seed).folder;
  mkdirSync(OUTPUTS, { recursive: true });
  const entrants = await entrantsFor(task);
  const runs = Array.from({ length: rounds }, () => {
    execute({ ...ENGINES.bytes.prepare(task), cwd });
    return entrants.map((entrant) => measure({ ...entrant, cwd }));
  });
  const [alone, together, duck] = entrants;
  execute({ command: ["cmp", alone.path, together.path] });
  sameRows([together, duck]);
  rmSync(OUTPUTS, { recursive: true });
  const walls = entrants.map((_, index) => medians(runs.map((round) => round[index])).wall);
  console.log(`${task.name}: ${entrants.map(({ name }, index) => `${name} ${walls[index].toFixed(2)} s`).join(", ")}`);
  return walls;
}

export async function cores(options) {
  const all = [];
  for (const task of options.tasks.filter(ENGINES.duckdb.takes)) all.push(await wallTimes(task, options));
  if (all.length === 0) return [];
  const ratios = (slower, faster) => all.map((walls) => walls[slower] / walls[faster]);
  return [
    atLeast(
      "Wall speed on one thread against DuckDB's, as a geometric mean",
      geometricMean(ratios(2, 0)),
      1.5,
      "times",
    ),
    over("The same, at worst", Math.min(...ratios(2, 0)), 1, "times"),
    atLeast(
      "Wall speed on all cores against one thread's, as a geometric mean",
      geometricMean(ratios(0, 1)),
      1.6,
      "times",
    ),
    over("The same, against DuckDB with two threads", geometricMean(ratios(3, 1)), 1, "times"),
  ];
}
