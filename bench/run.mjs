// npm run bench [-- ROWS]. Exits 1 if rows differ or a target is missed.
import { statSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { join } from "node:path";
import { digest, flowFor, here, hitsFile, median, node, race, target, WORK } from "./measure.mjs";
import { tailLatency } from "./tail-latency.mjs";

const ROWS = Number(process.argv[2] ?? 5_000_000);
const ROUNDS = 5;

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}; medians of ${ROUNDS}\n`);
const filter = await flowFor("filter");

for (const rows of [ROWS / 10, ROWS]) {
  const hits = hitsFile(rows);
  const [byHand, flow] = race(
    [
      [here("by-hand.mjs"), "filter", hits],
      [filter, "--input", `hits=${hits}`],
    ],
    ROUNDS,
  );
  if (digest(byHand.output) !== digest(flow.output)) throw new Error("the flow's rows differ from by-hand.mjs's");
  console.log(
    `filter.sql, ${rows} events: flow ${flow.seconds.toFixed(2)} s, by hand ${byHand.seconds.toFixed(2)} s, equal rows`,
  );
  if (rows === ROWS) target("time against by-hand.mjs", flow.seconds / byHand.seconds, 1.5, "times");
  target("peak memory", flow.megabytes, 120, "MB");
}

const empty = join(WORK, "empty.js");
writeFileSync(empty, "");
const starts = Array.from({ length: 21 }, () =>
  [[empty], [filter, "--input", `hits=${hitsFile(10)}`]].map(
    (args) => node(args, join(WORK, "rows-0.txt")).seconds * 1000,
  ),
);
const [bare, flow] = [0, 1].map((index) => median(starts.map((pair) => pair[index])));
console.log(
  `start-up: flow ${flow.toFixed(0)} ms, bare Node ${bare.toFixed(0)} ms; flow.js is ${Math.round(statSync(filter).size / 1000)} KB`,
);
target("start-up over bare Node", flow - bare, 50, "ms");

target("from a line appended to its row, with tail", await tailLatency(filter), 1000, "ms");
