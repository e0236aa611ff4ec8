import { parseArgs } from "node:util";
import { ENGINES } from "./engines/index.mjs";
import { WORK } from "./support/folders.mjs";
import { FORMATS, TASKS } from "./tasks.mjs";

const OPTIONS = {
  events: { type: "string", default: "5000000" },
  seed: { type: "string", default: "1" },
  rounds: { type: "string", default: "3" },
  "flink-rounds": { type: "string" },
  only: { type: "string" },
  formats: { type: "string" },
  engines: { type: "string" },
  resume: { type: "boolean" },
  out: { type: "string", default: WORK },
};

function count(option, text) {
  if (!/^[1-9]\d*$/.test(text)) throw new Error(`--${option} takes a whole number above 0, not '${text}'`);
  return Number(text);
}

/** Those of `all` that are named, or all of them. */
function chosen(kind, names, all) {
  const unknown = names?.find((name) => !all.includes(name));
  if (unknown !== undefined) throw new Error(`there is no ${kind} '${unknown}'; there are ${all.join(", ")}`);
  return all.filter((name) => names?.includes(name) ?? true);
}

export function readOptions(partNames) {
  const { values, positionals } = parseArgs({ options: OPTIONS, allowPositionals: true });
  const queries = chosen("query", values.only?.split(","), [...new Set(TASKS.map(({ query }) => query))]);
  const formats = chosen("format", values.formats?.split(","), Object.keys(FORMATS));
  const tasks = TASKS.filter(({ query, format }) => queries.includes(query) && formats.includes(format));
  if (tasks.length === 0) throw new Error("none of those queries runs on those formats");
  return {
    parts: chosen("part", positionals.length > 0 ? positionals : undefined, partNames),
    tasks,
    engines: chosen("engine", values.engines?.split(","), Object.keys(ENGINES)),
    events: count("events", values.events),
    seed: count("seed", values.seed),
    rounds: count("rounds", values.rounds),
    flinkRounds: count("flink-rounds", values["flink-rounds"] ?? values.rounds),
    resume: values.resume,
    out: values.out,
    began: new Date().toISOString(),
  };
}
