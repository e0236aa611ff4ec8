import { statSync } from "node:fs";
import type { Source, SourceContext } from "../api/source.js";
import type { RunningTable } from "../checkpoint/running-flow.js";
import type { SavedSource } from "../checkpoint/saved-flow.js";
import { sourceDescriptor } from "../connectors/registry.js";
import { pathsOf } from "../connectors/source-spec.js";
import { causeOf } from "../core/errors.js";
import { MAX_TABLE_BYTES, MAX_TABLE_ROWS, mebibytes } from "../core/limits.js";
import type { EventBatch } from "../formats/events/batch.js";
import type { LookupIndex } from "../operators/joins/lookup-index.js";
import type { Executor } from "./executor.js";
import type { OpenFeed } from "./wiring.js";

export const TABLE_POLL_MILLIS = 250;
const UNVERSIONED = "";

export interface TableFeed extends OpenFeed {
  readonly name: string;
  /** The file as it was just before it was opened. */
  readonly version: string | undefined;
  reopen(): Promise<Source>;
}

/** Changes whenever the file does. Undefined for what is no local file. */
export function versionOf({ spec }: Pick<OpenFeed, "spec">): string | undefined {
  try {
    const [path] = pathsOf(spec);
    const stats = path === undefined ? undefined : statSync(path, { bigint: true });
    return stats?.isFile() ? [stats.dev, stats.ino, stats.size, stats.mtimeNs, stats.ctimeNs].join() : undefined;
  } catch {
    return undefined;
  }
}

/** Reads a lookup table, and again when its file has changed and then stood still, or its source says that it is due. */
export class TableLoader implements RunningTable {
  readonly inputs: readonly number[];
  private loaded: string | undefined;
  private lastSeen: string | undefined;
  private busy = false;
  /** When the last reading ended, by `performance.now`. */
  private readAt = 0;

  constructor(
    private readonly feed: TableFeed,
    private readonly indexes: readonly LookupIndex[],
    private readonly executor: Executor,
    private readonly context: Omit<SourceContext, "deliver">,
    /** The version whose bad rows are in `--rejects`. */
    private reported: string | undefined,
  ) {
    this.loaded = this.lastSeen = feed.version;
    this.inputs = feed.inputs;
  }

  prepare(): SavedSource {
    return { reported: this.reported };
  }

  async load(): Promise<void> {
    const version = this.feed.version ?? UNVERSIONED;
    await this.read(this.feed.source, version === this.reported);
    this.reported = version;
    this.endReading(true);
  }

  /** A reading that fails leaves the rows as they were. */
  async poll(): Promise<void> {
    if (this.busy) return;
    const { spec } = this.feed;
    const version = versionOf(this.feed);
    const still = version === this.lastSeen;
    this.lastSeen = version;
    const hasChanged = this.feed.version !== undefined && still && version !== this.loaded;
    const isDue =
      performance.now() - this.readAt >= (sourceDescriptor(spec).refreshMillis?.(spec) ?? Number.POSITIVE_INFINITY);
    if (!hasChanged && !isDue) return;
    this.busy = true;
    this.loaded = version;
    const { notice, stop } = this.context;
    let whole = false;
    try {
      await this.read(await this.feed.reopen(), isDue);
      this.reported = version ?? UNVERSIONED;
      whole = versionOf(this.feed) === version && !stop.aborted;
      if (whole && hasChanged) notice(`table ${this.feed.name}: read again, since its file has changed`);
    } catch (error) {
      notice(`warning: table ${this.feed.name} keeps the rows that it had: ${causeOf(error)}`);
    }
    // In a turn, so that one batch sees one table. If that fails, the flow is stopping already.
    await this.executor.turn(() => this.endReading(whole)).catch(() => {});
    this.busy = false;
  }

  private endReading(whole: boolean): void {
    this.readAt = performance.now();
    for (const index of this.indexes) index.endReading(whole);
  }

  private async read(source: Source, isReported: boolean): Promise<void> {
    const { executor, feed } = this;
    let [rows, bytes] = [0, 0];
    async function deliver(events: EventBatch): Promise<void> {
      await executor.turn(async () => {
        for (const share of feed.shares(events)) await executor.scan(share.events, share.inputs);
        if (isReported) executor.dropRejects();
      });
      rows += events.count;
      bytes += events.layout.decodedBytes ?? events.bytes.length;
      if (rows <= MAX_TABLE_ROWS && bytes <= MAX_TABLE_BYTES) return;
      throw new Error(
        `${feed.name} is over a table's limit of ${MAX_TABLE_ROWS} lines or ${mebibytes(MAX_TABLE_BYTES)}`,
      );
    }
    await source.run({ ...this.context, deliver });
  }
}
