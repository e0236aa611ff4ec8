// What --state costs: in time over a file, and with a million keys, in the pause for a save and the time to resume.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { compile } from "../../dist/compiler/index.js";
import { hitsFile } from "../data/inputs.mjs";
import { flowFor } from "../engines/flow.mjs";
import { sameRows } from "../rows/compare.mjs";
import { WORK } from "../support/folders.mjs";
import { race } from "../support/measure.mjs";
import { median } from "../support/statistics.mjs";
import { atMost } from "../support/targets.mjs";

const STATE = join(WORK, "state");
const KEYS = 1_000_000;
const SAVES = 5;
const RESUMES = 3;
const forget = () => rmSync(STATE, { recursive: true, force: true });

function stateCost(flow, input, rounds) {
  const outputs = ["plain", "saved"].map((name) => join(WORK, `rows-${name}.txt`));
  const [plain, saving] = outputs.map((output) => [flow, "--input", `hits=${input}`, "--output", output]);
  const [without, withState] = race([plain, [...saving, "--state", STATE]], rounds, forget);
  sameRows(outputs.map((path) => ({ name: path, path })));
  console.log(`rolling.sql to a file: ${without.wall.toFixed(2)} s, and with --state ${withState.wall.toFixed(2)} s`);
  return atMost("Time of `rolling.sql` with `--state`", withState.wall / without.wall, 1.15, "times");
}

/** The second query gives a row for each probe at once, and so shows how long an event can be kept waiting. */
const script = (step) => `
  CREATE STREAM hits (ts TIMESTAMP, client STRING, bytes BIGINT) FROM LOCAL FILE '-'
    EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts');
  \\set flumebase.idle.time=3600000
  CREATE STREAM held AS ${step} INTO SINK 'null';
  SELECT client FROM hits WHERE client = 'probe'`;

const TOTALS = "SELECT client, count(*), sum(bytes), max(bytes) FROM hits GROUP BY client";
const STEPS = {
  "rolling window": `${TOTALS} OVER RANGE INTERVAL 1 HOUR PRECEDING`,
  sessions: `${TOTALS} OVER SESSION INTERVAL 1 HOUR`,
  "count(DISTINCT)": "SELECT client, count(DISTINCT bytes) FROM hits GROUP BY client OVER TUMBLE INTERVAL 1 DAY",
  lag: "SELECT lag(bytes) OVER (PARTITION BY client RANGE INTERVAL 1 HOUR PRECEDING) FROM hits",
  join: `SELECT a.bytes, b.bytes FROM hits a JOIN (SELECT * FROM hits WHERE bytes < 0) b ON a.client = b.client
    OVER RANGE BETWEEN INTERVAL 1 HOUR PRECEDING AND INTERVAL 1 HOUR FOLLOWING`,
};
const START = 1_700_000_000_000;

function start(flow) {
  const args = [flow, "--state", STATE, "--format=json"];
  const child = spawn(process.execPath, args, { stdio: ["pipe", "pipe", "ignore"] });
  const exited = once(child, "exit");
  return {
    stdin: child.stdin,
    async probe() {
      const sent = performance.now();
      child.stdin.write(`${START + KEYS},probe,0\n`.repeat(30));
      await Promise.race([once(child.stdout, "data"), exited.then(() => Promise.reject(new Error("the flow failed")))]);
      return performance.now() - sent;
    },
    stop: () => child.kill() && exited,
  };
}

async function millionKeys() {
  const targets = [];
  const flow = join(WORK, "million-keys.js");
  const snapshot = () => statSync(join(STATE, "snapshot"));
  const keys = Array.from({ length: KEYS }, (_, key) => `${START + key},client-${key}.example.com,${key}\n`).join("");
  for (const [name, step] of Object.entries(STEPS)) {
    forget();
    writeFileSync(flow, (await compile(script(step))).javascript);
    const running = start(flow);
    running.stdin.write(keys);
    await running.probe();
    let pause = 0;
    for (const saves = new Set(); saves.size <= SAVES; saves.add(snapshot().mtimeMs)) {
      pause = Math.max(pause, await running.probe());
      await sleep(5);
    }
    await running.stop();

    const resumes = [];
    while (resumes.length < RESUMES) {
      const resumed = start(flow);
      resumes.push(await resumed.probe());
      await resumed.stop();
    }
    const size = `${(snapshot().size / 1e6).toFixed(0)} MB saved`;
    console.log(`${KEYS} keys, ${name}: ${size}; ${(median(resumes) / 1000).toFixed(2)} s to resume`);
    targets.push(atMost(`Pause for a save of a million keys: ${name}`, pause, 250, "ms"));
  }
  forget();
  return targets;
}

export async function state({ events, seed, rounds }) {
  // The difference is small beside the noise, so it takes more rounds.
  return [stateCost(await flowFor("rolling"), hitsFile(events, seed), 3 * rounds), ...(await millionKeys())];
}
