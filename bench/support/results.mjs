// What has been measured, in a file for each size and seed: `tasks` has each engine's runs, and `parts` the targets
// of the other parts.
import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { WORK } from "./folders.mjs";

const pathOf = ({ events, seed }) => join(WORK, `results-${events}-${seed}.json`);

export function loadResults({ events, seed }) {
  const path = pathOf({ events, seed });
  return existsSync(path) ? JSON.parse(readFileSync(path, "utf8")) : { events, seed, tasks: {}, parts: {} };
}

export function saveResults(results) {
  const path = pathOf(results);
  writeFileSync(`${path}.part`, JSON.stringify(results, null, 1));
  renameSync(`${path}.part`, path);
}
