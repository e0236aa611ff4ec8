import type { RunContext } from "../api/run-context.js";
import { LANGUAGE_VERSION } from "../core/values/change.js";
import { BlockCopier } from "./copier.js";
import type { Participant, States } from "./participants.js";
import { participantsOf, prepareAll, withStates } from "./participants.js";
import type { Rewind } from "./rewind.js";
import type { RunningFlow } from "./running-flow.js";
import type { SavedFlow } from "./saved-flow.js";
import { CheckpointScheduler } from "./scheduler.js";
import { writeSnapshot } from "./snapshot.js";
import type { StateStore } from "./store.js";

const POLL_MILLIS = 25;

/** Takes checkpoints: it prepares every participant at one moment, writes the snapshot, and then lets each commit. */
export class CheckpointCoordinator {
  private readonly copier = new BlockCopier();
  private readonly participants: readonly Participant[];
  private firstCost = 0;
  private scheduler: CheckpointScheduler | undefined;

  /** All of the flow's sinks must have been opened. */
  constructor(
    private readonly store: StateStore,
    private readonly flow: RunningFlow,
    readonly rewind: Rewind,
    private readonly run: RunContext,
  ) {
    this.participants = [
      ...store.participants(),
      ...[...flow.tables, ...flow.sources].map((source): Participant => [`sources/${source.inputs[0]}`, source]),
      ...participantsOf(flow.program),
      ["beforeEnd", rewind],
    ];
    store.beforeClose = () => this.stop();
  }

  get hasStarted(): boolean {
    return this.scheduler !== undefined;
  }

  /** The checkpoint that a run takes before it reads or writes anything. */
  async takeFirst(): Promise<void> {
    this.firstCost = await this.prepare(false, false)();
  }

  /** Begins to take checkpoints by itself, once the journal has been replayed and the sources begun. */
  start(intervalMillis: number): void {
    const { flow, run } = this;
    const outboxes = [...this.store.outboxes.values()];
    const target = {
      changes: () =>
        [...outboxes, ...this.store.staging.values()].reduce((sum, { changes }) => sum + changes, flow.changes()),
      isAwaited: () => outboxes.some(({ awaitsSave }) => awaitsSave),
      save: () => this.take(),
    };
    this.scheduler = new CheckpointScheduler(intervalMillis, this.firstCost, target, run.failure);
    run.defer(run.repeat(POLL_MILLIS, async () => this.takeIfDue()));
    this.takeIfDue();
  }

  takeIfDue(): void {
    this.scheduler?.takeIfDue();
  }

  async afterStep(): Promise<void> {
    await this.scheduler?.afterStep();
  }

  /** Resolves when no checkpoint is under way, and none will begin by itself. */
  async stop(): Promise<void> {
    await this.scheduler?.stop();
  }

  /** Resolves to the milliseconds for which it kept the processor. `closed`: the flow will write nothing after it. */
  async take(closed: boolean = false, isLast: boolean = false): Promise<number> {
    let [complete, pause] = [async (): Promise<number> => 0, 0];
    await this.flow.barrier(async () => {
      // A buffered sink that is writing a file finishes meanwhile.
      await new Promise(setImmediate);
      const start = performance.now();
      complete = this.prepare(closed, isLast);
      pause = performance.now() - start;
    });
    return pause + (await complete());
  }

  /** Gives the function that completes the checkpoint. */
  private prepare(closed: boolean, isLast: boolean): () => Promise<number> {
    const { folder, schema, earlier } = this.store;
    const { started, now } = this.flow.time;
    this.run.failure.signal.throwIfAborted();
    const states = prepareAll(this.participants, this.copier, isLast);
    const header = { id: folder.id, meaning: schema.meaning, language: LANGUAGE_VERSION, started, now, closed };
    const snapshot = withStates<SavedFlow>(
      { ...header, sources: { ...earlier?.sources }, outboxes: {}, staged: earlier?.staged },
      states,
    );
    return () => this.complete(snapshot, states);
  }

  private async complete(snapshot: SavedFlow, states: States): Promise<number> {
    const { participants } = this;
    const { folder } = this.store;
    const busy = await writeSnapshot(folder.path, snapshot, async () => {
      await Promise.all(participants.map(([, part]) => part.sync?.()));
      folder.lock.check();
    });
    this.copier.reset();
    await Promise.all(participants.map(([id, part]) => states.has(id) && part.commit?.(states.get(id))));
    return busy;
  }
}
