// The flow beside the other engines, a task at a time.
import { mkdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { inputs } from "../data/inputs.mjs";
import { ENGINES } from "../engines/index.mjs";
import { figuresOf } from "../report/figures.mjs";
import { taskLines } from "../report/text.mjs";
import { sameRows } from "../rows/compare.mjs";
import { filesOf } from "../rows/read.mjs";
import { WORK } from "../support/folders.mjs";
import { execute, measure, START_UP_EVENTS } from "../support/measure.mjs";
import { saveResults } from "../support/results.mjs";

const OUTPUTS = join(WORK, "outputs");
const sum = (values) => values.reduce((total, value) => total + value, 0);

function inputOf(task, events, seed) {
  const { folder, records } = inputs(task.set, events, seed);
  return { folder, records: sum(task.streams.map((stream) => records[stream])) };
}

async function entrantFor(name, task) {
  const { hasHeader, givesNoRows, prepare } = ENGINES[name];
  const path = join(OUTPUTS, name);
  const program = await prepare(task, path);
  return {
    name,
    path,
    hasHeader,
    givesNoRows,
    run({ folder }) {
      rmSync(path, { recursive: true, force: true });
      return measure({ ...program, cwd: folder });
    },
    size: () => (givesNoRows ? 0 : sum(filesOf(path).map((file) => statSync(file).size))),
    runs: [],
    starts: [],
    tenths: [],
  };
}

/** The rows must equal one another, and those of the engines that were measured earlier and are not run now. */
function checkedRows(entrants, earlier) {
  const writers = entrants.filter(({ givesNoRows }) => !givesNoRows);
  if (writers.length === 0) return undefined;
  const rows = sameRows(writers);
  for (const [name, { hash }] of Object.entries(earlier)) {
    if (hash !== undefined && hash !== rows.hash) {
      throw new Error(`the rows differ from those that ${name} gave earlier; add it to --engines to see how`);
    }
  }
  return rows;
}

async function measureTask(task, names, saved, { events, seed, rounds, flinkRounds, began }) {
  const [few, tenth, all] = [START_UP_EVENTS, Math.round(events / 10), events].map((size) => inputOf(task, size, seed));
  const entrants = await Promise.all(names.map((name) => entrantFor(name, task)));
  const engines = Object.fromEntries(Object.entries(saved?.engines ?? {}).filter(([name]) => !names.includes(name)));
  const cache = ({ folder }) => execute({ ...ENGINES.bytes.prepare(task), cwd: folder });
  const witnesses = entrants.filter(({ name }) => name === "flow" || name === "duckdb");
  if (witnesses.length === 2) {
    for (const { run } of witnesses) run(tenth);
    sameRows(witnesses);
  }
  let rows;
  for (let round = 0; round < rounds; round++) {
    for (const entrant of entrants) {
      const { name, run, size, runs, starts, tenths } = entrant;
      if (name === "flink" && round >= flinkRounds) continue;
      // Flink is slow to start, so that is measured again only where its error would swamp the rest.
      if (name !== "flink" || round === 0 || starts[0].wall > runs[0].wall / 2) starts.push(run(few));
      if (name === "flow") {
        cache(tenth);
        tenths.push(run(tenth));
      }
      cache(all);
      runs.push(run(all));
      entrant.firstSize ??= size();
      if (size() !== entrant.firstSize) throw new Error(`${name}'s output differs between rounds`);
    }
    rows ??= checkedRows(entrants, engines);
  }
  for (const { name, givesNoRows, runs, starts, tenths } of entrants) {
    engines[name] = { began, runs, starts, tenths, ...(!givesNoRows && rows) };
  }
  return { records: all.records, tenthRecords: tenth.records, engines };
}

export async function peers(options, results) {
  for (const task of options.tasks) {
    const saved = results.tasks[task.name];
    const names = options.engines.filter((name) => ENGINES[name].takes(task));
    if (names.length === 0 || (options.resume && names.every((name) => saved?.engines[name]))) continue;
    console.log(`\n${task.name}: ${task.title}`);
    mkdirSync(OUTPUTS, { recursive: true });
    results.tasks[task.name] = await measureTask(task, names, saved, options);
    saveResults(results);
    rmSync(OUTPUTS, { recursive: true });
    console.log(taskLines(figuresOf(task, results.tasks[task.name])));
  }
}
