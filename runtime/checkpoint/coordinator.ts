import { setTimeout as sleep } from "node:timers/promises";
import type { RestoredState } from "../api/source.js";
import { plural } from "../core/printable.js";
import { numberSetting, SAVE_TIME, type Settings } from "../core/settings.js";
import { LANGUAGE_VERSION } from "../core/values/change.js";
import { timestampToIso } from "../core/values/timestamp.js";
import type { FlowDefinition, FlowProgram } from "../engine/definition.js";
import type { Executor } from "../engine/executor.js";
import type { Host } from "../engine/host.js";
import type { OpenFeed } from "../engine/source-runner.js";
import { type Feed, sharingOf } from "../engine/wiring.js";
import type { EventBatch } from "../formats/events/batch.js";
import { checkContinued, goesByArrival, lateBefore } from "./continued-input.js";
import { BlockCopier } from "./copier.js";
import { checkFingerprint } from "./fingerprint.js";
import { makeFolder, StateFolder } from "./folder.js";
import { Journal } from "./journal.js";
import { Lock } from "./lock.js";
import { Outbox, type SavedOutbox } from "./outbox.js";
import { OutputFiles } from "./output-files.js";
import { RefusalLog } from "./refusal-log.js";
import { continuedFeeds, isExhausted, takeUp } from "./restore.js";
import { type BeforeEnd, type SavedFlow, type SavedSource, saveProgram } from "./saved-flow.js";
import { CheckpointScheduler } from "./scheduler.js";
import { readSnapshot, writeSnapshot } from "./snapshot.js";
import { upgraded } from "./upgrade.js";

const POKE_MILLIS = 25;
/** How long a flow that is stopping waits for its sinks. What they do not take is sent by the next run. */
const GRACE_MILLIS = 2000;

export interface Ending {
  readonly failure: AbortController;
  /** What must be done however the flow ends. */
  readonly disposers: (() => Promise<void>)[];
}

/** The parts of a running flow that a save looks at. */
export interface Running {
  readonly engine: Executor;
  readonly program: FlowProgram;
  /** Runs the work while no source is in the middle of a step. */
  betweenSteps(work: () => Promise<void>): Promise<void>;
  /** Does the source's first reading now. Resolves to the earliest time that it has yet to give, if it has one. */
  earliestOf(feed: OpenFeed): Promise<number | undefined>;
  /** Those that have moved since the run began. */
  sources(): Record<number, SavedSource>;
  /** Tells the sources that these positions are on disk. */
  saved(sources: SavedFlow["sources"]): void;
  changes(): number;
}

/** Rows whose ages were not saved are at least as old as the save. */
function savedOutbox({ outboxes, now }: SavedFlow, key: string): SavedOutbox | undefined {
  const outbox = outboxes[key];
  return outbox && { ages: [[outbox.written, now]], ...outbox };
}

/** All of `--state`: it takes up what an earlier run saved, and saves this one. */
export class CheckpointCoordinator {
  readonly journal: Journal;
  readonly files: OutputFiles;
  readonly refusals: RefusalLog;
  private readonly copier = new BlockCopier();
  private readonly outboxes = new Map<string, Outbox>();
  /** Without the program's part, once that has been restored. */
  private earlier: SavedFlow | undefined;
  private running: Running | undefined;
  private beforeEnd: BeforeEnd | undefined;
  /** An earlier run has read all that there is. */
  private isOver = false;
  private firstCost = 0;
  private saver: CheckpointScheduler | undefined;

  private constructor(
    private readonly folder: StateFolder,
    private readonly definition: FlowDefinition,
    private readonly host: Host,
    private readonly ending: Ending,
    private readonly intervalMillis: number,
    earlier: SavedFlow | undefined,
  ) {
    this.earlier = earlier;
    if (earlier !== undefined) checkFingerprint(earlier.meaning, definition.meaning);
    this.journal = new Journal(folder, earlier?.journal, earlier?.receipts);
    this.files = new OutputFiles(earlier && { files: earlier.files, closed: earlier.closed }, host.log);
    this.refusals = new RefusalLog(folder);
    for (const key of Object.keys(earlier?.outboxes ?? {})) this.outbox(key);
  }

  /** Checks the folder. Nothing in it is changed before `resume`. */
  static async open(
    path: string,
    settings: Settings,
    definition: FlowDefinition,
    host: Host,
    ending: Ending,
  ): Promise<CheckpointCoordinator> {
    await makeFolder(path);
    const lock = await Lock.take(path);
    let coordinator: CheckpointCoordinator | undefined;
    ending.disposers.push(async () => {
      await coordinator?.saver?.stop();
      lock.release();
    });
    const earlier = readSnapshot(path) as SavedFlow | undefined;
    coordinator = new CheckpointCoordinator(
      new StateFolder(path, lock, earlier?.id),
      definition,
      host,
      ending,
      numberSetting(settings, SAVE_TIME),
      earlier && upgraded(earlier, definition),
    );
    return coordinator;
  }

  savedSource({ inputs }: Feed): SavedSource {
    return this.earlier?.sources[inputs[0] as number] ?? {};
  }

  restoredStateOf(feed: Feed): RestoredState {
    return { position: this.savedSource(feed).position, folder: this.folder.path };
  }

  /** The key is the output's number, with an `n` after it for its logical node. */
  outbox(key: string): Outbox {
    const { folder, host, ending, earlier } = this;
    const stream = this.definition.outputs[Number.parseInt(key, 10)]?.name ?? "";
    const signals = { stop: host.stop, failure: ending.failure };
    const saved = earlier && savedOutbox(earlier, key);
    const outbox = this.outboxes.get(key) ?? new Outbox(folder, `outbox-${key}-`, stream, signals, host.clock, saved);
    this.outboxes.set(key, outbox);
    return outbox;
  }

  hasRowsFor(key: string): boolean {
    return (this.outboxes.get(key)?.waiting ?? 0) > 0;
  }

  /**
   * Puts the flow where it was, and saves that before it writes anything. The journal is still to be replayed.
   * Resolves to false if it was stopped first, and has changed nothing.
   */
  async resume(running: Running, feeds: readonly OpenFeed[]): Promise<boolean> {
    const { earlier, journal, host } = this;
    // A hosted flow's end is final, since the flows that read it are told of it.
    for (const clock of running.program.propagator?.clocks.values() ?? []) clock.mayContinue = !host.supervisor;
    const rewound = earlier && this.rewind(earlier, feeds);
    const remarks = earlier === undefined ? [] : await this.restore(rewound ?? earlier, running, feeds, !!rewound);
    // The stop may have cut a first reading short, and with it the check of new input.
    if (earlier !== undefined && host.stop.aborted && continuedFeeds(earlier, feeds).length > 0) return false;
    const cutBack = this.files.check();
    // After a crash, no file may be shorter than the snapshot says.
    if (rewound !== undefined) await writeSnapshot(this.folder.path, rewound, async () => this.folder.lock.check());
    cutBack();
    journal.open();
    for (const remark of remarks) host.log(remark);
    this.running = running;
    this.firstCost = await this.commit(this.capture(running, false));
    return true;
  }

  /** The batches that the earlier run took after its last save. */
  *unsaved(): Generator<{ feed: Omit<Feed, "spec">; events: EventBatch }> {
    const feeds = new Map<string, Omit<Feed, "spec">>();
    for (const { inputs, events } of this.journal.entries()) {
      const feed = feeds.get(inputs.join()) ?? sharingOf(this.definition.inputs, inputs);
      feeds.set(inputs.join(), feed);
      yield { feed, events };
    }
  }

  /** Once the journal has been replayed, and the sources begun. */
  keepSaving(): void {
    const running = this.running as Running;
    const outboxes = [...this.outboxes.values()];
    const saving = {
      changes: () => outboxes.reduce((sum, { changes }) => sum + changes, running.changes()),
      isAwaited: () => outboxes.some(({ awaitsSave }) => awaitsSave),
      save: () => this.save(false),
    };
    const saver = new CheckpointScheduler(this.intervalMillis, this.firstCost, saving, this.ending.failure);
    const cancel = this.host.repeat(POKE_MILLIS, async () => saver.poke());
    this.ending.disposers.push(async () => cancel());
    this.saver = saver;
    saver.poke();
  }

  poke(): void {
    this.saver?.poke();
  }

  async afterStep(): Promise<void> {
    await this.saver?.afterStep();
  }

  /** The end of the last input is about to close the windows. A run with more input can go on from before that. */
  beforeLastEnd(): void {
    const { program } = this.running as Running;
    const canRewind = !this.files.hasStream && this.outboxes.size === 0 && this.host.supervisor === undefined;
    if (!canRewind || this.isOver || program.propagator === undefined) return;
    this.beforeEnd = { ...saveProgram(program, new BlockCopier()), files: this.files.save() };
  }

  /** After the sources have ended or stopped. */
  async finish(): Promise<void> {
    const { host, ending, saver } = this;
    if (saver === undefined) return;
    const outboxes = [...this.outboxes.values()].filter(({ hasSink }) => hasSink);
    await saver.stop();
    if (outboxes.some(({ awaitsSave }) => awaitsSave)) await this.save(false);
    await Promise.race([Promise.all(outboxes.map((outbox) => outbox.drained())), this.patienceEnds()]);
    ending.failure.signal.throwIfAborted();
    if (!host.stop.aborted) await this.running?.engine.finish();
    await this.save(
      outboxes.every(({ waiting }) => waiting === 0),
      true,
    );
    this.tellUndelivered();
  }

  /** A hosted flow's state goes when it ends, and with it the rows of a sink that was taken away. */
  private tellUndelivered(): void {
    const { supervisor, stop, log } = this.host;
    const fate = supervisor?.isLastRun ? "what is left is given up" : "the next run will send what is left";
    for (const { waiting, stream, hasSink } of [...this.outboxes.values()].filter(({ waiting }) => waiting > 0)) {
      const rows = `${plural(waiting, "row")} of ${stream}`;
      if (!hasSink && supervisor !== undefined && !stop.aborted) throw new Error(`no sink has taken ${rows}`);
      if (hasSink || supervisor?.isLastRun) log(`the sink has not taken ${rows}; ${fate}`);
    }
  }

  private async patienceEnds(): Promise<void> {
    const { stop } = this.host;
    if (!stop.aborted) await new Promise((resolve) => stop.addEventListener("abort", resolve));
    await sleep(GRACE_MILLIS);
  }

  /** If there is more input, and the rows that the end gave can be taken back: the save without that end. */
  private rewind({ beforeEnd, ...earlier }: SavedFlow, feeds: readonly OpenFeed[]): SavedFlow | undefined {
    if (beforeEnd === undefined || !this.files.canRewindTo(beforeEnd.files)) return undefined;
    if (feeds.every(isExhausted)) {
      this.beforeEnd = beforeEnd;
      return undefined;
    }
    this.files.rewindTo(beforeEnd.files);
    return { ...earlier, ...beforeEnd, closed: false };
  }

  /** Gives what the user should be told. */
  private async restore(
    earlier: SavedFlow,
    running: Running,
    feeds: readonly OpenFeed[],
    isRewound: boolean,
  ): Promise<string[]> {
    const { folder, journal } = this;
    const { sources, isOver, warnings: early } = takeUp(earlier, this.definition, feeds, running);
    const warnings = [...early];
    this.earlier = { ...earlier, steps: [], beforeEnd: undefined, sources };
    this.isOver = isOver;
    for (const feed of isOver || this.host.supervisor ? [] : continuedFeeds(earlier, feeds)) {
      const measured = await running.earliestOf(feed);
      for (const input of feed.inputs) {
        const clock = earlier.clocks[input];
        const earliest = clock !== undefined && goesByArrival(clock) ? running.engine.started : measured;
        const stream = this.definition.inputs[input]?.stream ?? "";
        warnings.push(...checkContinued(stream, lateBefore(running.program, input), earliest, isRewound));
      }
    }
    const torn = `dropped the last ${plural(journal.torn, "byte")} of the journal, a write that was cut short`;
    const stranded = [...this.outboxes.values()]
      .filter(({ hasSink, waiting }) => !hasSink && waiting > 0)
      .map(({ waiting, stream }) => `${folder.path} keeps ${plural(waiting, "row")} of ${stream} until it has a sink`);
    const end = isOver ? "; there is nothing more to read" : "";
    const resuming = `resuming from ${folder.path}, saved at ${timestampToIso(earlier.now)}${end}`;
    return [
      ...(this.host.supervisor === undefined ? [resuming] : []),
      ...[...(journal.torn > 0 ? [torn] : []), ...warnings, ...stranded].map((warning) => `warning: ${warning}`),
    ];
  }

  private async save(closed: boolean, isLast: boolean = false): Promise<number> {
    const running = this.running as Running;
    let [saved, pause] = [undefined as SavedFlow | undefined, 0];
    const capture = async (): Promise<void> => {
      // A buffered sink that is writing a file finishes meanwhile.
      await new Promise(setImmediate);
      const start = performance.now();
      saved = this.capture(running, closed, isLast);
      pause = performance.now() - start;
    };
    await running.betweenSteps(() => running.engine.turn(capture));
    return pause + (await this.commit(saved as SavedFlow));
  }

  private capture({ engine, program, sources }: Running, closed: boolean, isLast: boolean = false): SavedFlow {
    this.ending.failure.signal.throwIfAborted();
    return {
      id: this.folder.id,
      meaning: this.definition.meaning,
      language: LANGUAGE_VERSION,
      started: engine.started,
      now: engine.now,
      closed,
      journal: this.journal.cut(),
      ...this.journal.saveReceipts(isLast),
      sources: { ...this.earlier?.sources, ...sources() },
      files: this.files.save(),
      outboxes: Object.fromEntries([...this.outboxes].map(([key, outbox]) => [key, outbox.save()])),
      ...saveProgram(program, this.copier),
      ...(this.beforeEnd && { beforeEnd: this.beforeEnd }),
    };
  }

  private async commit(saved: SavedFlow): Promise<number> {
    const busy = await writeSnapshot(this.folder.path, saved, async () => {
      await Promise.all([this.files, this.refusals, ...this.outboxes.values()].map((part) => part.sync()));
      this.folder.lock.check();
    });
    this.copier.reset();
    for (const [key, outbox] of Object.entries(saved.outboxes)) this.outbox(key).release(outbox);
    this.running?.saved(saved.sources);
    await this.journal.trim(saved.journal);
    return busy;
  }
}
