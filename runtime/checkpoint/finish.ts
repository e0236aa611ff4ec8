// Ends a run that has state.

import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { RunContext } from "../api/run-context.js";
import { plural } from "../core/printable.js";
import type { CheckpointCoordinator } from "./coordinator.js";
import type { StateStore } from "./store.js";

/** How long a flow that is stopping waits for its sinks. What they do not take is sent by the next run. */
const GRACE_MILLIS = 2000;

/** To be called after the sources have ended or stopped. It empties the outboxes, and takes the last checkpoint. */
export async function finish(
  store: StateStore,
  coordinator: CheckpointCoordinator,
  run: RunContext,
  closeSinks: () => Promise<void>,
): Promise<void> {
  if (!coordinator.hasStarted) return;
  const outboxes = [...store.outboxes.values()].filter(({ hasSink }) => hasSink);
  await coordinator.stop();
  if (outboxes.some(({ awaitsSave }) => awaitsSave)) await coordinator.take();
  await Promise.race([Promise.all(outboxes.map((outbox) => outbox.drained())), graceEnds(run.stop)]);
  run.failure.signal.throwIfAborted();
  if (!run.stop.aborted) await closeSinks();
  const isDelivered = outboxes.every(({ waiting }) => waiting === 0);
  await coordinator.take(isDelivered, true);
  reportUndelivered(store, run);
}

async function graceEnds(stop: AbortSignal): Promise<void> {
  if (!stop.aborted) await once(stop, "abort");
  await sleep(GRACE_MILLIS);
}

/** A hosted flow's state is removed when the flow ends, and with it the rows of a sink that was taken away. */
function reportUndelivered({ outboxes }: StateStore, { hosted, stop, log }: RunContext): void {
  const fate = hosted?.isLastRun ? "what is left is given up" : "the next run will send what is left";
  for (const { waiting, stream, hasSink } of [...outboxes.values()].filter(({ waiting }) => waiting > 0)) {
    const rows = `${plural(waiting, "row")} of ${stream}`;
    if (!hasSink && hosted !== undefined && !stop.aborted) throw new Error(`no sink has taken ${rows}`);
    if (hasSink || hosted?.isLastRun) log(`the sink has not taken ${rows}; ${fate}`);
  }
}
