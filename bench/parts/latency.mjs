// From an event's being sent to a collector port to its row's being read, for a stateless flow at a steady rate.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { connect } from "node:net";
import { createInterface } from "node:readline";
import { setTimeout } from "node:timers/promises";
import { flowFor } from "../engines/flow.mjs";
import { callsFor, frameOf } from "../support/avro-sender.mjs";
import { listening } from "../support/listening.mjs";
import { percentile } from "../support/statistics.mjs";
import { under } from "../support/targets.mjs";

const EVENTS_A_SECOND = 10_000;
const BATCH = 10;
const WARM_UP = 2 * EVENTS_A_SECOND;
const EVENTS = WARM_UP + 10 * EVENTS_A_SECOND;
const PATIENCE_MILLIS = 10_000;

/** Gives the time of each call. It never waits for an answer, which would hide a pause from the events behind it. */
async function sendSteadily(socket, calls) {
  const times = [];
  const start = performance.now();
  while (times.length < calls.length) {
    await setTimeout(1);
    const due = Math.min(calls.length, ((performance.now() - start) * EVENTS_A_SECOND) / 1000 / BATCH);
    while (times.length < due) {
      const index = times.push(performance.now()) - 1;
      socket.write(frameOf(calls[index], index + 1, index === 0));
    }
  }
  return times;
}

export async function latency() {
  // Every event passes the filter, and its uid is its number.
  const lines = Array.from({ length: EVENTS }, (_, uid) => `1700000000000,${uid},site,/item,500,30000,curl`);
  const calls = callsFor(lines, BATCH);
  const program = await flowFor("filter");
  const flow = await listening((port) =>
    spawn(process.execPath, [program, "--input", `hits=collectorSource(${port})`], {
      stdio: ["ignore", "pipe", "ignore"],
    }),
  );
  const arrivals = [];
  createInterface(flow.child.stdout).on("line", (row) => {
    const uid = Number(row.split("\t")[1]);
    if (uid >= WARM_UP) arrivals.push({ uid, time: performance.now() });
  });
  const socket = connect({ port: flow.port, host: "127.0.0.1", noDelay: true }).resume();
  await once(socket, "connect");
  const sent = await sendSteadily(socket, calls);
  const deadline = performance.now() + PATIENCE_MILLIS;
  while (arrivals.length < EVENTS - WARM_UP && performance.now() < deadline) await setTimeout(10);
  await once(socket.end(), "close");
  await flow.stop();
  if (arrivals.length !== EVENTS - WARM_UP) throw new Error("the flow gave the wrong number of rows");

  const waits = arrivals.map(({ uid, time }) => time - sent[Math.floor(uid / BATCH)]);
  const [middle, p99, longest] = [0.5, 0.99, 1].map((share) => percentile(waits, share));
  console.log(`port in to row out: median ${middle.toFixed(2)} ms, longest ${longest.toFixed(2)} ms`);
  return [under("Collector port in to row out at 10,000 events a second, p99", p99, 5, "ms")];
}
