import type { StagingOptions } from "../../api/staging-sink.js";
import { StateDamage } from "../../api/state-errors.js";
import { Condition } from "../../core/condition.js";
import { roughSeconds } from "../../core/duration.js";
import { contentOf, manifestOf } from "./content.js";
import type { StagedFile, Staging } from "./staging.js";
import type { FileStore } from "./store.js";
import { StoreDown } from "./store.js";

const FIRST_PAUSE_MILLIS = 100;
const LONGEST_PAUSE_MILLIS = 5000;
const REMINDER_MILLIS = 60_000;

export interface PublisherOptions extends Pick<StagingOptions, "run" | "notice" | "slot"> {
  /** What messages call the sink. */
  readonly name: string;
  storeFor(path: string): Promise<FileStore>;
  /** Hears of the path that each file's pattern gave, and of the one that it has been given. */
  onPublished(path: string, published: string): void;
}

/** Publishes whole files one after another, while the flow goes on. */
export class Publisher {
  /** Set while the store is down. */
  fault: { readonly cause: string } | undefined;
  /** The staged size of the files that wait. */
  bytes = 0;
  private readonly queue = new Map<string, StagedFile>();
  private readonly changed = new Condition();
  private working: Promise<void> | undefined;
  private broken: { readonly error: unknown } | undefined;
  /** Aborted when the flow is ending early, and a store that is down is no longer waited for. */
  private readonly ending = new AbortController();

  constructor(
    private readonly staging: Staging,
    private readonly options: PublisherOptions,
  ) {
    for (const signal of [options.run.stop, options.run.failure.signal]) {
      if (signal.aborted) this.ending.abort();
      signal.addEventListener("abort", () => this.ending.abort());
    }
  }

  get waiting(): StagedFile[] {
    return [...this.queue.values()];
  }

  add(files: readonly StagedFile[]): void {
    for (const file of files.filter(({ id }) => !this.queue.has(id))) {
      this.queue.set(file.id, file);
      this.bytes += file.length;
    }
    if (this.queue.size > 0 && this.broken === undefined) this.working ??= this.work();
  }

  /** Resolves when no more than this many bytes wait, or the flow is ending and the store is down. */
  async until(bytes: number): Promise<void> {
    while (this.bytes > bytes && this.working !== undefined) await this.changed.wait();
    if (this.broken !== undefined) throw this.broken.error;
  }

  private async work(): Promise<void> {
    try {
      for (const file of this.queue.values()) {
        if (!(await this.insist(file))) break;
        this.queue.delete(file.id);
        this.bytes -= file.length;
        this.changed.notify();
      }
    } catch (thrown) {
      // The advice that goes with a StateDamage is about --state.
      const error =
        thrown instanceof StateDamage && this.options.slot === undefined ? new Error(thrown.message) : thrown;
      this.broken = { error };
      this.options.run.failure.abort(error);
    }
    this.working = undefined;
    this.changed.notify();
  }

  /** Resolves to false if it has given up. */
  private async insist(file: StagedFile): Promise<boolean> {
    const { name, notice } = this.options;
    const began = performance.now();
    for (let pause = FIRST_PAUSE_MILLIS, told = 0; ; pause = Math.min(2 * pause, LONGEST_PAUSE_MILLIS)) {
      try {
        await this.publish(file);
        if (this.fault !== undefined) notice(`${name} is back after ${roughSeconds(performance.now() - began)}`);
        this.fault = undefined;
        return true;
      } catch (error) {
        if (!(error instanceof StoreDown)) throw error;
        if (error.message !== this.fault?.cause || performance.now() - told >= REMINDER_MILLIS) {
          notice(`warning: ${name} is down: ${error.message}. Its files wait on disk until it is back`);
          told = performance.now();
        }
        this.fault = { cause: error.message };
      }
      if (this.ending.signal.aborted) return false;
      await new Condition().wait(this.ending.signal, pause);
    }
  }

  private async publish(file: StagedFile): Promise<void> {
    const { staging, options } = this;
    const { id } = file;
    // A file that a checkpoint still lists may have been published after it.
    if (staging.has(id)) {
      const manifest = manifestOf(staging, id);
      const published = await (await options.storeFor(manifest.path)).publish({
        ...manifest,
        id,
        note: staging.noteOf(id),
        writeNote: (text) => staging.writeNote(id, text),
        content: () => contentOf(staging, file, manifest),
      });
      options.onPublished(manifest.path, published);
    }
    await staging.remove(id);
  }
}
