import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT, WORK } from "../support/folders.mjs";
import { median } from "../support/statistics.mjs";
import { atMost } from "../support/targets.mjs";

const ROUNDS = 9;

/** From Enter to the first row, for the first query of a new shell in a pseudo-terminal. It needs util-linux's script. */
async function firstRow() {
  const command = `'${process.execPath}' '${join(ROOT, "bin/flumebase")}' shell --connect local`;
  const shell = spawn("script", ["-qefc", command, "/dev/null"], { cwd: WORK, env: { ...process.env, HOME: WORK } });
  async function enter(keys, awaited) {
    shell.stdin.write(keys);
    for (let screen = ""; !screen.includes(awaited); ) screen += await once(shell.stdout, "data");
  }
  await enter("", "rtsql>");
  await enter(`create stream data (id int, name string) from local source 'tail("data.txt")';\r`, "CREATE STREAM");
  const start = performance.now();
  await enter("SELECT * FROM data;\r", "aaron");
  const millis = performance.now() - start;
  shell.stdin.write("\\q\r");
  await once(shell.stdout.resume(), "close");
  return millis;
}

export async function shellLatency() {
  writeFileSync(join(WORK, "data.txt"), "1,aaron\n");
  const waits = [];
  while (waits.length < ROUNDS) waits.push(await firstRow());
  console.log(`shell: a median of ${median(waits).toFixed(0)} ms from Enter to the first row`);
  return [atMost(`From Enter to the first row in the shell, the longest of ${ROUNDS}`, Math.max(...waits), 1000, "ms")];
}
