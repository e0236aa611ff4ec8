import { spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { WORK } from "./measure.mjs";

/** The longest of 20 waits, in milliseconds, from appending a line to seeing its row. */
export async function tailLatency(filterFlow) {
  const log = join(WORK, "tailed.txt");
  writeFileSync(log, "");
  const flow = spawn(process.execPath, [filterFlow, "--input", `hits=tail(${JSON.stringify(log)})`]);
  await once(flow.stdout, "data");
  let longest = 0;
  for (let line = 0; line < 20; line++) {
    await setTimeout(line * 3);
    const start = performance.now();
    appendFileSync(log, "1700000000000,1,site,/,500,30000,curl\n");
    await once(flow.stdout, "data");
    longest = Math.max(longest, performance.now() - start);
  }
  flow.kill();
  return longest;
}
