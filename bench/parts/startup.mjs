// What a flow over a file costs before its first event: compiling, its size, and starting.
import { statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { hitsFile } from "../data/inputs.mjs";
import { ROOT, WORK } from "../support/folders.mjs";
import { execute } from "../support/measure.mjs";
import { textOf } from "../support/scripts.mjs";
import { medians } from "../support/statistics.mjs";
import { atMost } from "../support/targets.mjs";

const COMPILES = 7;
const STARTS = 21;
const node = (...args) => execute({ command: [process.execPath, ...args], stdout: join(WORK, "rows-0.txt") });

export function startup() {
  const [script, flow, empty] = ["filter.sql", "filter.js", "empty.js"].map((name) => join(WORK, name));
  writeFileSync(script, textOf("rtsql", { query: "filter", format: "hits" }));
  writeFileSync(empty, "");
  const repeat = (length, run) => medians(Array.from({ length }, run));
  const { compiling } = repeat(COMPILES, () => ({
    compiling: node(join(ROOT, "dist/bin/bundled/rtsqlc.js"), script, "-o", flow),
  }));
  const input = `hits=${hitsFile(10)}`;
  const { bare, started } = repeat(STARTS, () => ({
    bare: 1000 * node(empty),
    started: 1000 * node(flow, "--input", input),
  }));
  console.log(`start-up: flow ${started.toFixed(0)} ms, bare Node ${bare.toFixed(0)} ms`);
  return [
    atMost("Start-up of `filter.sql` over bare Node", started - bare, 20, "ms"),
    atMost("Size of its flow", statSync(flow).size / 1000, 150, "KB"),
    atMost("Time to compile it with `rtsqlc`", compiling, 0.5, "s"),
  ];
}
