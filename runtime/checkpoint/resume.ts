// Begins a run that has state.

import type { RunContext } from "../api/run-context.js";
import { plural } from "../core/printable.js";
import { timestampToIso } from "../core/values/timestamp.js";
import { checkContinued, goesByArrival, lateBefore } from "./continued-input.js";
import { CheckpointCoordinator } from "./coordinator.js";
import { continuedSources, restore } from "./restore.js";
import { Rewind } from "./rewind.js";
import type { FlowSchema, RunningFlow } from "./running-flow.js";
import type { SavedFlow } from "./saved-flow.js";
import { writeSnapshot } from "./snapshot.js";
import type { StateStore } from "./store.js";

/**
 * Puts the flow where the last run left it, and takes a first checkpoint. The journal is still to be replayed.
 * Resolves to undefined if the flow was stopped first, and nothing has then been changed.
 */
export async function resume(
  store: StateStore,
  flow: RunningFlow,
  run: RunContext,
): Promise<CheckpointCoordinator | undefined> {
  const { earlier, folder } = store;
  // A hosted flow's end is final, since the flows that read it are told of it.
  for (const generator of flow.program.propagator?.generators.values() ?? []) generator.mayContinue = !run.hosted;
  const rewind = new Rewind(store, flow, run.hosted !== undefined);
  const rewound = earlier && rewind.undoEnd(earlier);
  const messages: string[] = [];
  if (earlier !== undefined) {
    const saved = rewound ?? earlier;
    const { sources, isOver, warnings } = restore(saved, store.schema, flow);
    store.earlier = { ...saved, steps: [], beforeEnd: undefined, sources };
    rewind.isOver = isOver;
    const late = isOver || run.hosted ? [] : await checkNewInput(saved, store.schema, flow, rewound !== undefined);
    // The stop may have cut a first reading short, and with it the check of new input.
    if (run.stop.aborted && continuedSources(earlier, flow.sources).length > 0) return undefined;
    const end = isOver ? "; there is nothing more to read" : "";
    if (!run.hosted) messages.push(`resuming from ${folder.path}, saved at ${timestampToIso(saved.now)}${end}`);
    messages.push(
      ...[...tornJournal(store), ...warnings, ...late, ...strandedRows(store)].map((line) => `warning: ${line}`),
    );
  }
  const cutBack = store.files.check();
  // After a crash, no file may be shorter than the snapshot says.
  if (rewound !== undefined) await writeSnapshot(folder.path, rewound, async () => folder.lock.check());
  cutBack();
  store.journal.open();
  for (const message of messages) run.log(message);
  const coordinator = new CheckpointCoordinator(store, flow, rewind, run);
  await coordinator.takeFirst();
  return coordinator;
}

/** Throws if a source that had ended now has events that are late. Gives warnings where that cannot be known. */
async function checkNewInput(
  saved: SavedFlow,
  { inputs }: FlowSchema,
  flow: RunningFlow,
  isRewound: boolean,
): Promise<string[]> {
  const warnings: string[] = [];
  for (const source of continuedSources(saved, flow.sources)) {
    const measured = await source.earliest();
    for (const input of source.inputs) {
      const clock = saved.clocks[input];
      const earliest = clock !== undefined && goesByArrival(clock) ? flow.time.started : measured;
      warnings.push(
        ...checkContinued(inputs[input]?.stream ?? "", lateBefore(flow.program, input), earliest, isRewound),
      );
    }
  }
  return warnings;
}

function tornJournal({ journal: { torn } }: StateStore): string[] {
  return torn > 0 ? [`dropped the last ${plural(torn, "byte")} of the journal, a write that was cut short`] : [];
}

function strandedRows({ outboxes, staging, earlier, folder }: StateStore): string[] {
  const rows = [...outboxes.values()]
    .filter(({ hasSink, waiting }) => !hasSink && waiting > 0)
    .map(({ waiting, stream }) => `${folder.path} keeps ${plural(waiting, "row")} of ${stream} until it has a sink`);
  const hasFiles = Object.entries(earlier?.staged ?? {}).some(([key, { files }]) => files.length && !staging.has(key));
  return hasFiles ? [...rows, `${folder.path} keeps rows for files(...) until the flow has that sink again`] : rows;
}
