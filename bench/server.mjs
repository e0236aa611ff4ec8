// Events a second through a server's shared port and spool, to the last row of a filtering flow.
import { spawn, spawnSync } from "node:child_process";
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { countFiltered, listening } from "./avro-rpc.mjs";
import { callsFor, sendAll } from "./avro-sender.mjs";
import { countRows, here, hitsFile, median, WORK } from "./measure.mjs";

const FLUMEBASE = here("../bin/flumebase");
const SCRIPT = readFileSync(here("filter.sql"), "utf8")
  .replace(/FROM LOCAL FILE '.*?'/, "FROM SOURCE 'collectorSource(0)'")
  .replace(/;\s*$/, ` INTO SINK 'text("served.txt")'`);

export async function sharedPort(count, rounds) {
  const lines = readFileSync(hitsFile(count), "latin1").split("\n").slice(0, -1);
  const [calls, rowsARound] = [callsFor(lines, 100), countFiltered(lines)];
  const options = { cwd: WORK, env: { ...process.env, HOME: WORK } };
  for (const state of [[], ["--state=served"]]) {
    rmSync(join(WORK, "served"), { recursive: true, force: true });
    const server = await listening((port) =>
      spawn(process.execPath, [FLUMEBASE, "server", `--port=${port}`, "--allow-write=.", ...state], {
        ...options,
        stdio: "ignore",
      }),
    );
    const shell = [FLUMEBASE, "shell", `--connect=127.0.0.1:${server.port}`, "--set=flumebase.flow.autowatch=false"];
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
    await server.stop();
    if (countRows(join(WORK, "served.txt")) !== rounds * rowsARound)
      throw new Error("the server gave the wrong number of rows");
    console.log(`server ${state.length > 0 ? "with" : "without"} --state: ${median(rates)},000 events a second`);
  }
}
