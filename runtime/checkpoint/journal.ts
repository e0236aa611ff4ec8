import { LastCalls, type SavedReceipt } from "../api/last-calls.js";
import { RecordReader, RecordWriter, withReader } from "../connectors/common/files/records.js";
import type { StateFolder } from "./folder.js";
import { decodeEntry, type Entry, encodeEntry } from "./journal-entry.js";

const PREFIX = "journal-";
/**
 * Written after each sync, so that a record which has been vouched for is never the last, and never taken for torn.
 * A call with no seal after it has not been answered.
 */
const SEAL = Buffer.of(0);

export type SavedReceipts = Readonly<Record<number, readonly SavedReceipt[]>>;

/** The write-ahead log: the batches since the last save, from the sources that cannot be read again. */
export class Journal {
  /** How many bytes of a write that was cut short are dropped. */
  readonly torn: number;
  /** The files that an earlier run left, with the length of their whole records. */
  private readonly found: { number: number; length: number }[] = [];
  private readonly ports = new Map<number, LastCalls>();
  private files: RecordWriter[] = [];
  private last: number;
  private replayed = false;
  private appended = 0;
  private synced = 0;
  private syncing: Promise<void> | undefined;

  /** Checks the files from `first` on, and changes nothing. */
  constructor(
    private readonly folder: StateFolder,
    private readonly first: number | undefined,
    receipts: SavedReceipts = {},
  ) {
    for (const [input, saved] of Object.entries(receipts)) this.ports.set(Number(input), new LastCalls(saved));
    this.last = Math.max(first ?? 1, ...(first === undefined ? [] : folder.numbered(PREFIX)));
    let [torn, tornAt] = [0, undefined as Error | undefined];
    for (let number = first ?? Number.POSITIVE_INFINITY; number <= this.last; number++) {
      withReader(this.readerOf(number), (reader) => {
        while (tornAt === undefined && reader.next() !== undefined);
        if (reader.position < reader.size) tornAt ??= reader.damage();
        if (tornAt !== undefined && reader.hasMore()) throw tornAt;
        torn += reader.size - reader.position;
        this.found.push({ number, length: reader.position });
      });
    }
    this.torn = torn;
  }

  open(): void {
    const files = this.found.length > 0 ? this.found : [{ number: this.last, length: 0 }];
    this.files = files.map(({ number, length }) => this.writerOf(number, length));
  }

  /** Gives the batches that the last run took after its last checkpoint. */
  *entries(): Generator<Entry> {
    for (const { number, length } of this.found) {
      const reader = this.readerOf(number);
      while (reader.position < length) {
        const payload = reader.expect();
        if (payload.length > SEAL.length) yield this.noted(decodeEntry(payload));
        else this.markAnswered();
      }
      reader.close();
    }
    this.replayed = true;
  }

  append(entry: Entry): void {
    this.current.append(...encodeEntry(this.noted(entry)));
    this.appended++;
  }

  /** Gives the receipts of the source that these inputs read. */
  lastCallsOf([input = 0]: readonly number[]): LastCalls {
    const calls = this.ports.get(input) ?? new LastCalls();
    this.ports.set(input, calls);
    return calls;
  }

  /** A checkpoint needs the receipts, since it may hold a call that has not been answered. */
  saveReceipts(isCleanStop: boolean): SavedReceipts | undefined {
    const all = [...this.ports].map(([input, calls]) => [input, calls.save(isCleanStop)] as const);
    const kept = all.filter(([, receipts]) => receipts.length > 0);
    return kept.length === 0 ? undefined : Object.fromEntries(kept);
  }

  /** Resolves once all that has been appended is on disk. Those who wait together share one sync. */
  async sync(): Promise<void> {
    for (const wanted = this.appended; this.synced < wanted; ) {
      this.syncing ??= this.commit();
      await this.syncing;
    }
  }

  /** Begins a new file for a checkpoint. Gives the number of the first file whose batches the checkpoint does not hold. */
  cut(): number {
    if (!this.replayed) return this.first ?? this.last;
    if (this.current.length > 0) this.files.push(this.writerOf(++this.last, 0));
    return this.last;
  }

  /** Removes the files before `first`, once the checkpoint that holds their batches is on disk. */
  async trim(first: number): Promise<void> {
    const old = this.files.splice(0, this.files.length - (this.last - first + 1));
    await this.syncing;
    for (const file of old) file.close();
    for (const number of this.folder.numbered(PREFIX)) if (number < first) this.folder.remove(PREFIX + number);
  }

  private noted(entry: Entry): Entry {
    const { receipt } = entry.events.origin;
    if (receipt !== undefined) this.lastCallsOf(entry.inputs).add(receipt);
    return entry;
  }

  private markAnswered(): void {
    for (const calls of this.ports.values()) calls.markAnswered();
  }

  private get current(): RecordWriter {
    return this.files.at(-1) as RecordWriter;
  }

  /** After a failure `syncing` stays rejected, since a second sync may succeed without having written anything. */
  private async commit(): Promise<void> {
    const { appended } = this;
    await Promise.all(this.files.map((file) => file.sync()));
    this.folder.lock.check();
    this.current.append(SEAL);
    this.markAnswered();
    this.synced = appended;
    this.syncing = undefined;
  }

  private readerOf(number: number): RecordReader {
    return new RecordReader(this.folder.pathOf(PREFIX + number), this.folder.id);
  }

  private writerOf(number: number, length: number): RecordWriter {
    return new RecordWriter(this.folder.pathOf(PREFIX + number), this.folder.id, length);
  }
}
