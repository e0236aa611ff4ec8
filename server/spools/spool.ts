import { existsSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { LastCalls } from "../../runtime/api/last-calls.js";
import { decodeEntry } from "../../runtime/checkpoint/journal-entry.js";
import { RecordReader, RecordWriter, withReader } from "../../runtime/connectors/common/files/records.js";
import { MIB } from "../../runtime/core/limits.js";
import type { EventBatch } from "../../runtime/formats/events/batch.js";
import type { SpoolExtent } from "../../runtime/node/hosted/messages.js";
import { SPOOL_ID, segmentPath, segmentsIn } from "../../runtime/node/hosted/spool-files.js";
import { encodeBatch } from "./entries.js";

const SEGMENT_BYTES = 8 * MIB;
/** A disk that syncs this quickly is waited for in place, since the trip to another thread and back is much of the wait. */
const QUICK_SYNC_MILLIS = 2;
const ROOM_POLL_MILLIS = 50;
/** This file says that every call in the spool was answered, since its port was closed cleanly. */
const ANSWERED = "answered";

/** A flow, as a spool sees it. */
export interface Subscriber {
  receive(news: SpoolExtent): void;
  tell(line: string): void;
}

export interface SpoolOptions {
  readonly durable: boolean;
  readonly mostBytes: number;
  /** How long a reader may stand still at that limit before the others go on without it. */
  readonly timeoutMillis: number;
}

/** The events of one port or named flow, kept on disk until each of its readers has saved a place beyond them. */
export class Spool {
  /** No more will come. */
  ended = false;
  /** How many events its origin had given, as of the last batch. */
  count = 0;
  readonly lastCalls = new LastCalls();
  private readonly readers = new Map<Subscriber, { saved: number; movedAt: number }>();
  private starts: number[];
  private writer: RecordWriter | undefined;
  /** The writer, if its last sync was quick. */
  private quickWriter: RecordWriter | undefined;
  private written = 0;
  /** Readers get only what is on disk, so that none is ahead of the spool after a crash. */
  private readable = 0;
  private syncing: Promise<void> = Promise.resolve();

  constructor(
    readonly id: number,
    readonly folder: string,
    private readonly options: SpoolOptions,
  ) {
    this.starts = segmentsIn(folder);
    const hasCrashed = !existsSync(join(folder, ANSWERED));
    rmSync(join(folder, ANSWERED), { force: true });
    for (const start of this.starts.slice(-2)) this.recover(start, hasCrashed);
    this.readable = this.written;
  }

  get news(): SpoolExtent {
    return { spool: this.id, end: this.readable, ended: this.ended };
  }

  get isRead(): boolean {
    return this.readers.size > 0;
  }

  subscribe(reader: Subscriber, from: number): void {
    this.readers.set(reader, { saved: from, movedAt: performance.now() });
  }

  unsubscribe(reader: Subscriber): void {
    this.readers.delete(reader);
    this.trim();
  }

  saved(reader: Subscriber, offset: number): void {
    if (offset > (this.readers.get(reader)?.saved ?? offset)) this.subscribe(reader, offset);
    this.trim();
  }

  /** How many bytes the reader has yet to save a place beyond. */
  backlogOf(reader: Subscriber): number {
    return this.written - Math.max(this.readers.get(reader)?.saved ?? this.written, this.starts[0] ?? 0);
  }

  tell(line: string): void {
    for (const reader of this.readers.keys()) reader.tell(line);
  }

  /** Resolves when no reader that is still moving is too far behind. */
  async room(stop: AbortSignal): Promise<void> {
    while (!stop.aborted && this.written - this.oldestNeeded(false) > this.options.mostBytes) {
      await sleep(ROOM_POLL_MILLIS);
    }
  }

  append(events: EventBatch): void {
    const count = events.origin.count + (events.layout.bounds?.length ?? 0) / 2;
    if (this.isRead) this.write(encodeBatch(events));
    if (this.isRead && events.origin.receipt !== undefined) this.lastCalls.add(events.origin.receipt);
    this.count = events.origin.count = count;
  }

  /** For a shutdown, once its port has answered every sender. */
  markAnswered(): void {
    try {
      if (this.options.durable) writeFileSync(join(this.folder, ANSWERED), "");
    } catch {
      // The next start then takes this stop for a crash, which is safe.
    }
  }

  /** Resolves when all that has been appended is safe, and the readers have been told. Calls share a sync. */
  settle(): Promise<void> {
    const sync = async (): Promise<void> => {
      if (this.written === this.readable) return;
      // Other senders' calls that have already come join this sync.
      if (this.options.durable) await nextTurn();
      const { written } = this;
      if (this.options.durable) await this.syncWriter();
      this.readable = written;
      this.announce();
      this.trim();
    };
    const last = this.syncing.then(sync);
    this.syncing = last.catch(() => {});
    return last;
  }

  async end(): Promise<void> {
    await this.settle().catch(() => {});
    this.ended = true;
    this.closeWriter();
    this.announce();
  }

  private async syncWriter(): Promise<void> {
    const { writer } = this;
    const began = performance.now();
    // Only `sync` makes a new file's name durable.
    if (writer === this.quickWriter) writer?.syncNow();
    else await writer?.sync();
    this.quickWriter = performance.now() - began < QUICK_SYNC_MILLIS ? writer : undefined;
  }

  private announce(): void {
    for (const reader of this.readers.keys()) reader.receive(this.news);
  }

  /** A write that a crash cut short was never acknowledged, and is written over. */
  private recover(start: number, hasCrashed: boolean): void {
    withReader(new RecordReader(segmentPath(this.folder, start), SPOOL_ID), (reader) => {
      let events: EventBatch | undefined;
      for (let record = reader.next(); record !== undefined; record = reader.next()) {
        events = decodeEntry(record).events;
        if (!hasCrashed || events.origin.receipt === undefined) continue;
        // A spool does not record its answers, so any call may have had one.
        this.lastCalls.add({ ...events.origin.receipt, answered: true });
      }
      if (reader.hasMore()) throw reader.damage();
      this.written = start + reader.position;
      if (events !== undefined) this.count = events.origin.count + (events.layout.bounds?.length ?? 0) / 2;
    });
  }

  private write(parts: readonly Buffer[]): void {
    let start = this.starts.at(-1);
    const segmentBytes = Math.min(SEGMENT_BYTES, this.options.mostBytes / 4);
    if (start === undefined || this.written - start >= segmentBytes) {
      // At once, so that no later file is on disk without the end of this one.
      if (this.options.durable) this.writer?.syncNow();
      this.closeWriter();
      start = this.written;
    }
    this.writer ??= new RecordWriter(segmentPath(this.folder, start), SPOOL_ID, this.written - start);
    if (start !== this.starts.at(-1)) this.starts.push(start);
    try {
      this.writer.append(...parts);
    } catch (error) {
      this.writer.cutBack();
      throw error;
    }
    // A reader that had nothing to read has not been standing still.
    for (const place of this.readers.values()) if (place.saved === this.written) place.movedAt = performance.now();
    this.written = start + this.writer.length;
  }

  /** After any sync that is under way. */
  private closeWriter(): void {
    const { writer } = this;
    this.syncing = this.syncing.then(() => writer?.close()).catch(() => {});
    this.writer = undefined;
  }

  private oldestNeeded(evenIfStill: boolean): number {
    const since = evenIfStill ? Number.NEGATIVE_INFINITY : performance.now() - this.options.timeoutMillis;
    return Math.min(
      this.written,
      ...[...this.readers.values()].flatMap(({ saved, movedAt }) => (movedAt > since ? saved : [])),
    );
  }

  /** The last two files stay, since one of them has the count. */
  private trim(): void {
    const kept = Math.max(this.oldestNeeded(true), this.written - this.options.mostBytes);
    const from = Math.min(this.oldestNeeded(false), kept);
    while (this.starts.length > 2 && (this.starts[1] as number) <= from) {
      rmSync(segmentPath(this.folder, this.starts.shift() as number), { force: true });
    }
  }
}
