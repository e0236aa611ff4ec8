import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { closeSync, existsSync, mkdirSync, openSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { compile } from "../dist/compiler/index.js";

export const here = (name) => fileURLToPath(new URL(name, import.meta.url));
export const WORK = here("../.cache/bench");
mkdirSync(WORK, { recursive: true });

// With this set, every start of Node parses certificates for about 90 ms, which would drown what is measured.
delete process.env.NODE_EXTRA_CA_CERTS;

/** Runs Node with its standard output going to a file. */
export function node(args, output) {
  const fd = openSync(output, "w");
  const start = performance.now();
  const result = spawnSync(process.execPath, args, { stdio: ["ignore", fd, "inherit", "pipe"] });
  const seconds = (performance.now() - start) / 1000;
  closeSync(fd);
  if (result.status !== 0) throw new Error(`node ${args.join(" ")} failed`);
  return { seconds, extra: String(result.output[3]) };
}

export function hitsFile(rows) {
  const path = join(WORK, `hits-${rows}.txt`);
  if (!existsSync(path)) {
    node([here("make-hits.mjs"), String(rows)], `${path}.part`);
    renameSync(`${path}.part`, path);
  }
  return path;
}

export async function flowFor(name) {
  const path = join(WORK, `${name}.js`);
  writeFileSync(path, (await compile(readFileSync(here(`${name}.sql`), "utf8"))).javascript);
  return path;
}

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Runs the programs in turn, so that a slow spell of the machine falls on all of them. */
export function race(programs, rounds, beforeRound = () => {}) {
  const outputs = programs.map((_, index) => join(WORK, `rows-${index}.txt`));
  const runs = Array.from({ length: rounds }, () => {
    beforeRound();
    return programs.map((args, index) => node(["--require", here("usage.cjs"), ...args], outputs[index]));
  });
  return programs.map((_, index) => ({
    seconds: median(runs.map((round) => round[index].seconds)),
    userSeconds: median(runs.map((round) => JSON.parse(round[index].extra).userCPUTime / 1e6)),
    megabytes: Math.max(...runs.map((round) => (JSON.parse(round[index].extra).maxRSS * 1024) / 1e6)),
    output: outputs[index],
  }));
}

/** Rows of one time may come in any order. */
export function digest(path) {
  return createHash("sha256").update(readFileSync(path, "latin1").split("\n").sort().join("\n")).digest("hex");
}

export function countRows(path) {
  const bytes = readFileSync(path);
  let newlines = 0;
  for (let at = bytes.indexOf(10); at >= 0; at = bytes.indexOf(10, at + 1)) newlines++;
  return newlines - 1;
}

export function target(label, value, limit, unit) {
  const met = value <= limit;
  console.log(`${met ? "met   " : "MISSED"}  ${label}: ${value.toFixed(2)} ${unit} (at most ${limit})`);
  if (!met) process.exitCode = 1;
}
