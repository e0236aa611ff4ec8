import { setTimeout as sleep } from "node:timers/promises";
import type { EventBatch } from "../events/batch.js";
import { plural } from "../printable.js";
import type { FlowDefinition, FlowProgram } from "../process/definition.js";
import type { Engine } from "../process/engine.js";
import type { Host } from "../process/host.js";
import type { OpenFeed } from "../process/pump.js";
import { type Feed, sharingOf } from "../process/wiring.js";
import { numberSetting, SAVE_TIME, type Settings } from "../settings.js";
import type { Resumption } from "../sources/source.js";
import { LANGUAGE_VERSION } from "../values/change.js";
import { timestampToIso } from "../values/timestamp.js";
import { BlockCopier } from "./copier.js";
import { makeFolder, StateFolder } from "./folder.js";
import { Journal } from "./journal.js";
import { KeptFiles } from "./kept-files.js";
import { Lock } from "./lock.js";
import { checkMeaning } from "./meaning.js";
import { Outbox } from "./outbox.js";
import { type SavedFlow, type SavedSource, saveProgram } from "./saved-flow.js";
import { Saver } from "./saver.js";
import { readSnapshot, writeSnapshot } from "./snapshot.js";
import { takeUp } from "./take-up.js";
import { upgraded } from "./upgrade.js";

const POKE_MILLIS = 25;
/** How long a flow that is stopping waits for its sinks. What they do not take is sent by the next run. */
const GRACE_MILLIS = 2000;

export interface Ending {
  readonly failure: AbortController;
  /** What must be done however the flow ends. */
  readonly farewells: (() => Promise<void>)[];
}

/** The parts of a running flow that a save looks at. */
export interface Running {
  readonly engine: Engine;
  readonly program: FlowProgram;
  /** Runs the work while no source is in the middle of a step. */
  betweenSteps(work: () => Promise<void>): Promise<void>;
  /** Has the sources that are new find where they begin. */
  findPlaces(): Promise<void>;
  /** Those that have moved since the run began. */
  sources(): Record<number, SavedSource>;
  /** Tells the sources that these positions are on disk. */
  saved(sources: SavedFlow["sources"]): void;
  changes(): number;
}

/** All of `--state`: it takes up what an earlier run saved, and saves this one. */
export class Keeper {
  readonly journal: Journal;
  readonly files: KeptFiles;
  private readonly copier = new BlockCopier();
  private readonly outboxes = new Map<string, Outbox>();
  /** Without the program's part, once that has been restored. */
  private earlier: SavedFlow | undefined;
  private running: Running | undefined;
  private firstCost = 0;
  private saver: Saver | undefined;

  private constructor(
    private readonly folder: StateFolder,
    private readonly definition: FlowDefinition,
    private readonly host: Host,
    private readonly ending: Ending,
    private readonly intervalMillis: number,
    earlier: SavedFlow | undefined,
  ) {
    this.earlier = earlier;
    if (earlier !== undefined) checkMeaning(earlier.meaning, definition.meaning);
    this.journal = new Journal(folder, earlier?.journal);
    this.files = new KeptFiles(earlier && { files: earlier.files, closed: earlier.closed }, host.say);
    for (const key of Object.keys(earlier?.outboxes ?? {})) this.outbox(key);
  }

  /** Checks the folder. Nothing in it is changed before `resume`. */
  static async open(
    path: string,
    settings: Settings,
    definition: FlowDefinition,
    host: Host,
    ending: Ending,
  ): Promise<Keeper> {
    await makeFolder(path);
    const lock = await Lock.take(path);
    let keeper: Keeper | undefined;
    ending.farewells.push(async () => {
      await keeper?.saver?.stop();
      lock.release();
    });
    const earlier = readSnapshot(path) as SavedFlow | undefined;
    keeper = new Keeper(
      new StateFolder(path, lock, earlier?.id),
      definition,
      host,
      ending,
      numberSetting(settings, SAVE_TIME),
      earlier && upgraded(earlier, definition),
    );
    return keeper;
  }

  savedSource({ inputs }: Feed): SavedSource {
    return this.earlier?.sources[inputs[0] as number] ?? {};
  }

  resumptionOf(feed: Feed): Resumption {
    return { position: this.savedSource(feed).position, folder: this.folder.path };
  }

  /** The key is the output's number, with an `n` after it for its logical node. */
  outbox(key: string): Outbox {
    const { folder, host, ending } = this;
    const stream = this.definition.outputs[Number.parseInt(key, 10)]?.name ?? "";
    const signals = { stop: host.stop, failure: ending.failure };
    const outbox =
      this.outboxes.get(key) ?? new Outbox(folder, `outbox-${key}-`, stream, signals, this.earlier?.outboxes[key]);
    this.outboxes.set(key, outbox);
    return outbox;
  }

  hasRowsFor(key: string): boolean {
    return (this.outboxes.get(key)?.waiting ?? 0) > 0;
  }

  /** Puts the flow where it was, and saves that before it writes anything. The journal is still to be replayed. */
  async resume(running: Running, feeds: readonly OpenFeed[]): Promise<void> {
    const { earlier, journal, host } = this;
    const remarks = earlier === undefined ? [] : this.restore(earlier, running, feeds);
    this.files.cutBack();
    journal.open();
    for (const remark of remarks) host.say(remark);
    this.running = running;
    await running.findPlaces();
    this.firstCost = await this.commit(this.capture(running, false));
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
    const saver = new Saver(this.intervalMillis, this.firstCost, saving, this.ending.failure);
    const cancel = this.host.repeat(POKE_MILLIS, async () => saver.poke());
    this.ending.farewells.push(async () => cancel());
    this.saver = saver;
    saver.poke();
  }

  poke(): void {
    this.saver?.poke();
  }

  async afterStep(): Promise<void> {
    await this.saver?.afterStep();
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
    await this.save(outboxes.every(({ waiting }) => waiting === 0));
    this.tellUndelivered();
  }

  /** A hosted flow's state goes when it ends, and with it the rows of a sink that was taken away. */
  private tellUndelivered(): void {
    const { supervisor, stop, say } = this.host;
    const fate = supervisor?.isLastRun ? "what is left is given up" : "the next run will send what is left";
    for (const { waiting, stream, hasSink } of [...this.outboxes.values()].filter(({ waiting }) => waiting > 0)) {
      const rows = `${plural(waiting, "row")} of ${stream}`;
      if (!hasSink && supervisor !== undefined && !stop.aborted) throw new Error(`no sink has taken ${rows}`);
      if (hasSink || supervisor?.isLastRun) say(`the sink has not taken ${rows}; ${fate}`);
    }
  }

  private async patienceEnds(): Promise<void> {
    const { stop } = this.host;
    if (!stop.aborted) await new Promise((resolve) => stop.addEventListener("abort", resolve));
    await sleep(GRACE_MILLIS);
  }

  /** Gives what the user should be told. */
  private restore(earlier: SavedFlow, running: Running, feeds: readonly OpenFeed[]): string[] {
    const { folder, journal } = this;
    const { sources, isOver, warnings } = takeUp(earlier, this.definition, feeds, running);
    this.earlier = { ...earlier, steps: [], sources };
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

  private async save(closed: boolean): Promise<number> {
    const running = this.running as Running;
    let [saved, pause] = [undefined as SavedFlow | undefined, 0];
    const capture = async (): Promise<void> => {
      // A courier that is writing a file finishes meanwhile.
      await new Promise(setImmediate);
      const start = performance.now();
      saved = this.capture(running, closed);
      pause = performance.now() - start;
    };
    await running.betweenSteps(() => running.engine.turn(capture));
    return pause + (await this.commit(saved as SavedFlow));
  }

  private capture({ engine, program, sources }: Running, closed: boolean): SavedFlow {
    this.ending.failure.signal.throwIfAborted();
    return {
      id: this.folder.id,
      meaning: this.definition.meaning,
      language: LANGUAGE_VERSION,
      started: engine.started,
      now: engine.now,
      closed,
      journal: this.journal.cut(),
      sources: { ...this.earlier?.sources, ...sources() },
      files: this.files.save(),
      outboxes: Object.fromEntries([...this.outboxes].map(([key, outbox]) => [key, outbox.save()])),
      ...saveProgram(program, this.copier),
    };
  }

  private async commit(saved: SavedFlow): Promise<number> {
    const busy = await writeSnapshot(this.folder.path, saved, async () => {
      await Promise.all([this.files, ...this.outboxes.values()].map((part) => part.sync()));
      this.folder.lock.check();
    });
    this.copier.reset();
    for (const [key, outbox] of Object.entries(saved.outboxes)) this.outbox(key).release(outbox);
    this.running?.saved(saved.sources);
    await this.journal.trim(saved.journal);
    return busy;
  }
}
