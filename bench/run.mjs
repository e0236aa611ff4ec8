// npm run bench [-- ROWS]. Exits 1 if rows differ or a target is missed.
import { statSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { join } from "node:path";
import { avroRpc } from "./avro-rpc.mjs";
import { countRows, digest, flowFor, here, hitsFile, median, node, race, target, WORK } from "./measure.mjs";
import { sharedPort } from "./server.mjs";
import { shellLatency } from "./shell.mjs";
import { millionKeys, stateCost } from "./state.mjs";
import { tailLatency } from "./tail-latency.mjs";

const ROWS = Number(process.argv[2] ?? 5_000_000);
const ROUNDS = 5;
/** What "the same" allows, between a tenth of the input and all of it. */
const SAME = 1.2;

/** Runs a query on a tenth of the input and on all, beside by-hand.mjs if that has it. */
async function measure(name, hasTwin) {
  const flow = await flowFor(name);
  const over = (rows) => [flow, "--input", `hits=${hitsFile(rows)}`];
  const twin = hasTwin ? [[here("by-hand.mjs"), name, hitsFile(ROWS)]] : [];
  const [small, large, byHand] = race([over(ROWS / 10), over(ROWS), ...twin], ROUNDS);
  const written = countRows(large.output);
  const figures = ({ seconds, userSeconds, megabytes }) =>
    `${seconds.toFixed(2)} s (${userSeconds.toFixed(2)} user), ${megabytes.toFixed(0)} MB`;
  console.log(`\n${name}.sql: ${figures(large)}, ${written} rows; on a tenth ${figures(small)}`);
  if (byHand !== undefined) {
    if (digest(byHand.output) !== digest(large.output)) throw new Error("the flow's rows differ from by-hand.mjs's");
    console.log(`by hand: ${figures(byHand)}, equal rows`);
    target("time against by-hand.mjs", large.seconds / byHand.seconds, 1.5, "times");
  }
  target("time for each event, with ten times the input", large.seconds / small.seconds / 10, SAME, "times");
  target("peak memory, with ten times the input", large.megabytes / small.megabytes, SAME, "times");
  return { ...large, flow, secondsPerRow: large.seconds / (ROWS + written) };
}

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}; ${ROWS} events; medians of ${ROUNDS}`);
const filter = await measure("filter", true);
target("peak memory", filter.megabytes, 120, "MB");
const rolling = await measure("rolling", true);
const byUid = await measure("by-uid", false);
target(
  "time for each row read or written, against rolling.sql",
  byUid.secondsPerRow / rolling.secondsPerRow,
  3,
  "times",
);
target("peak memory", byUid.megabytes, 500, "MB");
await measure("join", false);
stateCost(rolling.flow, ROWS, 2 * ROUNDS - 1);
await millionKeys();

const empty = join(WORK, "empty.js");
writeFileSync(empty, "");
const starts = Array.from({ length: 21 }, () =>
  [[empty], [filter.flow, "--input", `hits=${hitsFile(10)}`]].map(
    (args) => node(args, join(WORK, "rows-0.txt")).seconds * 1000,
  ),
);
const [bare, flow] = [0, 1].map((index) => median(starts.map((pair) => pair[index])));
console.log(
  `\nstart-up: flow ${flow.toFixed(0)} ms, bare Node ${bare.toFixed(0)} ms; flow.js is ${Math.round(statSync(filter.flow).size / 1000)} KB`,
);
target("start-up over bare Node", flow - bare, 50, "ms");
target("from a line appended to its row, with tail", await tailLatency(filter.flow), 1000, "ms");
await shellLatency();
await sharedPort(ROWS / 5, ROUNDS);
await avroRpc(filter.flow, ROWS / 5, ROUNDS);
