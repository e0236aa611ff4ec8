import { spawnSync } from "node:child_process";
import { closeSync, openSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { WORK } from "./folders.mjs";
import { medians } from "./statistics.mjs";

// With this set, every start of Node parses certificates for about 90 ms, which would drown what is measured.
delete process.env.NODE_EXTRA_CA_CERTS;

/** One person, three auctions and their bids: enough to plan the query and start every step. */
export const START_UP_EVENTS = 50;

/** Runs a program to its end, and gives the seconds that it took. */
export function execute({ command: [program, ...args], stdout, cwd }) {
  const fd = stdout === undefined ? "ignore" : openSync(stdout, "w");
  const start = performance.now();
  const { status, error, stderr } = spawnSync(program, args, { cwd, stdio: ["ignore", fd, "pipe"] });
  const seconds = (performance.now() - start) / 1000;
  if (stdout !== undefined) closeSync(fd);
  if (status !== 0) throw new Error(`${program} … ${args.at(-1)} failed\n${error?.message ?? stderr}`);
  return seconds;
}

/** Wall seconds, CPU seconds of all threads, and peak resident megabytes. GNU time measures every engine alike. */
export function measure(program) {
  const report = join(WORK, `usage-${process.pid}.txt`);
  const wall = execute({ ...program, command: ["time", "-o", report, "-f", "%U %S %M", ...program.command] });
  const [user, system, kibibytes] = readFileSync(report, "utf8").split(" ").map(Number);
  rmSync(report);
  return { wall, cpu: user + system, megabytes: (kibibytes * 1024) / 1e6 };
}

/** Runs Node programs in turn, so that a slow spell of the machine falls on all of them. */
export function race(programs, rounds, beforeRound = () => {}) {
  const outputs = programs.map((_, index) => join(WORK, `rows-${index}.txt`));
  const runs = Array.from({ length: rounds }, () => {
    beforeRound();
    return programs.map((args, index) => measure({ command: [process.execPath, ...args], stdout: outputs[index] }));
  });
  return outputs.map((output, index) => ({ ...medians(runs.map((round) => round[index])), output }));
}

export function countRows(path) {
  const bytes = readFileSync(path);
  let newlines = 0;
  for (let at = bytes.indexOf(10); at >= 0; at = bytes.indexOf(10, at + 1)) newlines++;
  return newlines - 1;
}
