import type { RunContext } from "../api/run-context.js";
import type { RestoredState } from "../api/source.js";
import type { StagedState, StagingSlot } from "../api/staging-sink.js";
import { checkFingerprint } from "./fingerprint.js";
import { makeFolder, StateFolder } from "./folder.js";
import { Journal } from "./journal.js";
import { Lock } from "./lock.js";
import type { SavedOutbox } from "./outbox.js";
import { Outbox } from "./outbox.js";
import { OutputFiles } from "./output-files.js";
import type { Participant } from "./participants.js";
import { RefusalLog } from "./refusal-log.js";
import type { FlowSchema } from "./running-flow.js";
import type { SavedFlow, SavedSource } from "./saved-flow.js";
import { readSnapshot } from "./snapshot.js";
/** The folder of `--state`: the last snapshot, and the files that go with it. */
export class StateStore {
  readonly journal: Journal;
  readonly files: OutputFiles;
  readonly refusals: RefusalLog;
  readonly outboxes = new Map<string, Outbox>();
  /** The sinks that stage their rows, by the output's number and their place among its such sinks. */
  readonly staging = new Map<string, StagedState>();
  /** Awaited before the folder's lock is released. */
  beforeClose: (() => Promise<void>) | undefined;

  private constructor(
    readonly folder: StateFolder,
    readonly schema: FlowSchema,
    private readonly run: RunContext,
    /** What the last run saved. Restoring drops the operators' state from it. */
    public earlier: SavedFlow | undefined,
  ) {
    if (earlier !== undefined) checkFingerprint(earlier.meaning, schema.meaning);
    this.journal = new Journal(folder, earlier?.journal, earlier?.receipts);
    this.files = new OutputFiles(earlier && { files: earlier.files, closed: earlier.closed }, run.log);
    this.refusals = new RefusalLog(folder);
    for (const key of Object.keys(earlier?.outboxes ?? {})) this.outbox(key);
  }

  /** Locks and checks the folder. Nothing in it is changed before the flow is resumed. */
  static async open(path: string, schema: FlowSchema, run: RunContext): Promise<StateStore> {
    await makeFolder(path);
    const lock = await Lock.take(path);
    let store: StateStore | undefined;
    run.defer(async () => {
      await store?.beforeClose?.();
      lock.release();
    });
    const saved = readSnapshot(path) as SavedFlow | undefined;
    const earlier = saved && schema.upgrade ? (await import("./upgrade.js")).upgraded(saved, schema) : saved;
    store = new StateStore(new StateFolder(path, lock, earlier?.id), schema, run, earlier);
    return store;
  }

  /** `inputs` are those that read the source. */
  savedSource([input = 0]: readonly number[]): SavedSource {
    return this.earlier?.sources[input] ?? {};
  }

  restoredStateOf(inputs: readonly number[]): RestoredState {
    return { position: this.savedSource(inputs).position, folder: this.folder.path };
  }

  /** The key is the output's number, with `n` after it for its logical node, or `p` for the flows that read it. */
  outbox(key: string): Outbox {
    const { folder, run, earlier } = this;
    const stream = this.schema.outputs[Number.parseInt(key, 10)]?.name ?? "";
    const saved = earlier && savedOutbox(earlier, key);
    const outbox = this.outboxes.get(key) ?? new Outbox(folder, `outbox-${key}-`, stream, run, run.clock, saved);
    this.outboxes.set(key, outbox);
    return outbox;
  }

  stagingSlot(output: number): StagingSlot {
    let count = 0;
    while (this.staging.has(`${output}-${count}`)) count++;
    const key = `${output}-${count}`;
    // What it has published cannot be taken back.
    this.files.hasStream = true;
    return {
      folder: this.folder.pathOf(`staged-${key}`),
      saved: this.earlier?.staged?.[key],
      join: (state) => void this.staging.set(key, state),
    };
  }

  hasRowsFor(key: string): boolean {
    return (this.outboxes.get(key)?.waiting ?? 0) > 0;
  }

  /** The sinks and the journal. */
  participants(): Participant[] {
    const { journal } = this;
    return [
      ["journal", { prepare: () => journal.cut(), commit: (first: number) => journal.trim(first) }],
      ["receipts", { prepare: (_, isLast) => journal.saveReceipts(isLast) }],
      ["files", this.files],
      ["refusals", this.refusals],
      ...[...this.outboxes].map(([key, outbox]): Participant => [`outboxes/${key}`, outbox]),
      ...[...this.staging].map(([key, state]): Participant => [`staged/${key}`, state]),
    ];
  }
}

/** Rows whose ages were not saved are at least as old as the save. */
function savedOutbox({ outboxes, now }: SavedFlow, key: string): SavedOutbox | undefined {
  const outbox = outboxes[key];
  return outbox && { ages: [[outbox.written, now]], ...outbox };
}
