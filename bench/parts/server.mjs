// Events a second through a server's shared port and spool, to the last row of a filtering flow.
import { spawn, spawnSync } from "node:child_process";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { hitsToFilter } from "../data/filtered.mjs";
import { callsFor, sendAll } from "../support/avro-sender.mjs";
import { ROOT, WORK } from "../support/folders.mjs";
import { listening } from "../support/listening.mjs";
import { countRows } from "../support/measure.mjs";
import { textOf } from "../support/scripts.mjs";
import { median } from "../support/statistics.mjs";

const FLUMEBASE = join(ROOT, "bin/flumebase");
const SCRIPT = textOf("rtsql", { query: "filter", format: "hits" })
  .replace(/FROM LOCAL FILE '.*?'/, "FROM SOURCE 'collectorSource(0)'")
  .replace(/;\s*$/, ` INTO SINK 'text("served.txt")'`);

export async function server({ events, rounds }) {
  const count = Math.round(events / 5);
  const { lines, rowsARound } = hitsToFilter(count);
  const calls = callsFor(lines, 100);
  const options = { cwd: WORK, env: { ...process.env, HOME: WORK } };
  for (const state of [[], ["--state=served"]]) {
    rmSync(join(WORK, "served"), { recursive: true, force: true });
    const running = await listening((port) =>
      spawn(process.execPath, [FLUMEBASE, "server", `--port=${port}`, "--allow-write=.", ...state], {
        ...options,
        stdio: "ignore",
      }),
    );
    const shell = [FLUMEBASE, "shell", `--connect=127.0.0.1:${running.port}`, "--set=flumebase.flow.autowatch=false"];
    const [, port] = /listening on .*:(\d+)/.exec(
      spawnSync(process.execPath, shell, { ...options, input: SCRIPT }).stderr,
    );
    const rates = [];
    for (let round = 1; round <= rounds; round++) {
      const start = performance.now();
      await sendAll(Number(port), calls, 1);
      while (countRows(join(WORK, "served.txt")) < round * rowsARound) await setTimeout(20);
      rates.push(Math.round(count / (performance.now() - start)));
    }
    await running.stop();
    if (countRows(join(WORK, "served.txt")) !== rounds * rowsARound)
      throw new Error("the server gave the wrong number of rows");
    console.log(
      `server ${state.length > 0 ? "with" : "without"} --state: ${Math.round(median(rates))},000 events a second`,
    );
  }
  return [];
}
