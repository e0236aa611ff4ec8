import { spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { flowFor } from "../engines/flow.mjs";
import { WORK } from "../support/folders.mjs";
import { atMost } from "../support/targets.mjs";

export async function tail() {
  const filterFlow = await flowFor("filter");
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
  return [atMost("From a line appended to its row with `tail`, the longest of 20", longest, 1000, "ms")];
}
