import type { Checkpointed } from "../api/checkpointed.js";
import type { Sink } from "../api/sink.js";
import type { BufferedSink, Numbering } from "../connectors/common/delivery/buffered-sink.js";
import { writeRow } from "../connectors/common/delivery/local-writer.js";
import { RecordReader, RecordWriter, withReader } from "../connectors/common/files/records.js";
import { Condition } from "../core/condition.js";
import { MIB } from "../core/limits.js";
import { changedRow, type RowChange } from "../core/values/change.js";
import { fromJson, toJson } from "../core/values/exact-json.js";
import type { Value } from "../core/values/type.js";
import type { StateFolder } from "./folder.js";
import { type AgeMark, RowAges } from "./row-ages.js";

const RECORD_BYTES = MIB / 4;
const FILE_BYTES = 4 * MIB;
/** The flow pauses while more than this waits for a sink. */
const MOST_WAITING_BYTES = 64 * MIB;

/** The rows with the numbers from `first` to `last`. */
interface SavedFile {
  readonly first: number;
  readonly last: number;
  readonly length: number;
  /** Release 0.1.0 wrote its rows, with other types. */
  readonly changes?: RowChange | undefined;
}

export interface SavedOutbox {
  readonly written: number;
  readonly delivered: number;
  /** The parts of a fan-out may each have come further. */
  readonly sinks: readonly { readonly name: string; readonly done: number }[];
  readonly files: readonly SavedFile[];
  /** When the undelivered rows were written. Release 0.1.0 saved none. */
  readonly ages?: readonly AgeMark[];
}

interface RowFile {
  readonly first: number;
  last: number;
  length: number;
  readonly changes?: RowChange | undefined;
  writer?: RecordWriter | undefined;
  /** How much of it a save holds, and how much has been handed to the buffered sink. */
  released: number;
  sent: number;
  nextRow: number;
}

const EMPTY: SavedOutbox = { written: 0, delivered: 0, sinks: [], files: [] };

/**
 * Keeps a query's rows on disk until its sink has them. A row leaves only once a save holds it, so that no later run
 * can make it again, or give its number to another: whatever is sent twice is sent with the same id.
 */
export class Outbox implements Sink, Checkpointed<SavedOutbox> {
  readonly numbering: Numbering;
  private buffer: BufferedSink | undefined;
  private readonly leaves: { readonly name: string; readonly sinkWriter: { done: number } }[] = [];
  private readonly ages: RowAges;
  private files: RowFile[];
  /** The file that takes new rows. */
  private open: RowFile | undefined;
  private written: number;
  private released: number;
  /** The last row that this run need not send. */
  private skipped = 0;
  private row: Value[] = [];
  private unwritten = "";
  private sending: Promise<void> | undefined;
  private readonly changed = new Condition();

  /** Checks what an earlier run left, and changes nothing. */
  constructor(
    private readonly folder: StateFolder,
    private readonly prefix: string,
    readonly stream: string,
    private readonly ending: { readonly stop: AbortSignal; readonly failure: AbortController },
    clock: () => number,
    private readonly saved: SavedOutbox = EMPTY,
  ) {
    this.ages = new RowAges(clock, saved.ages ?? []);
    this.written = this.released = saved.written;
    this.files = saved.files.map((file) => ({ ...file, released: file.length, sent: 0, nextRow: file.first }));
    for (const file of this.files) {
      withReader(this.readerOf(file), (reader) => {
        while (reader.position < file.length) reader.expect();
      });
    }
    this.numbering = {
      stem: `${folder.id}:${encodeURIComponent(stream.toWellFormed())}:`,
      earlier: saved.written,
      delivered: saved.delivered,
      adopt: (name, sinkWriter) => void this.leaves.push({ name, sinkWriter }),
    };
    for (const signal of [ending.stop, ending.failure.signal])
      signal.addEventListener("abort", () => this.changed.notify());
  }

  attach(buffer: BufferedSink): this {
    this.buffer = buffer;
    const unclaimed = [...this.saved.sinks];
    for (const { name, sinkWriter } of this.leaves) {
      const index = unclaimed.findIndex((earlier) => earlier.name === name);
      if (index >= 0) sinkWriter.done = unclaimed.splice(index, 1)[0]?.done ?? 0;
    }
    // If the slowest sink was removed, resume from the remaining sinks' offset.
    this.skipped = Math.max(this.saved.delivered, buffer.delivered);
    buffer.continueFrom(this.skipped);
    return this;
  }

  get writer(): this {
    return this;
  }

  get delivered(): number {
    return this.buffer?.delivered ?? this.saved.delivered;
  }

  get waiting(): number {
    return this.written - this.delivered;
  }

  /** How long the oldest of them has waited, in this run and in earlier ones. */
  get waited(): number {
    return this.ages.waited(this.delivered);
  }

  /** Grows with each row that is written or delivered. */
  get changes(): number {
    return this.written + this.delivered;
  }

  get hasSink(): boolean {
    return this.buffer !== undefined;
  }

  /** Some rows cannot leave before the next save. */
  get awaitsSave(): boolean {
    return this.written > this.released;
  }

  begin(time: number): void {
    this.row = [time];
  }

  add(value: Value): void {
    this.row.push(value);
  }

  end(): void {
    this.unwritten += `,${toJson(this.row)}`;
    this.written++;
    if (this.unwritten.length >= RECORD_BYTES) this.write();
  }

  async flush(): Promise<void> {
    this.write();
    const { stop, failure } = this.ending;
    const backlog = (): number => this.files.reduce((sum, { released, sent }) => sum + released - sent, 0);
    while (backlog() > MOST_WAITING_BYTES && !stop.aborted && !failure.signal.aborted) await this.changed.wait();
  }

  /** There is nothing to wait for, since the rows can be made again from the journal or the source. */
  async settled(): Promise<void> {}

  /** Resolves when the sink has every row that may leave, or the flow has failed. */
  async drained(): Promise<void> {
    await this.sending;
  }

  async close(): Promise<void> {
    await this.buffer?.close();
  }

  prepare(): SavedOutbox {
    const { written, delivered } = this;
    if (this.open !== undefined && this.open.last <= delivered) this.open = undefined;
    const sinks = this.leaves.map(({ name, sinkWriter }) => ({ name, done: sinkWriter.done }));
    const files = this.files.filter(({ last }) => last > delivered);
    return {
      written,
      delivered,
      ages: this.ages.save(delivered),
      sinks: this.hasSink ? sinks : this.saved.sinks,
      files: files.map(({ first, last, length, changes }) => ({ first, last, length, ...(changes && { changes }) })),
    };
  }

  async sync(): Promise<void> {
    for (const { writer } of this.files) await writer?.sync();
  }

  /** The rows that the checkpoint holds may now leave, and the files that it does not name may go. */
  commit({ written, delivered, files }: SavedOutbox): void {
    this.released = written;
    this.numbering.delivered = delivered;
    for (const file of this.files) {
      file.released = files.find(({ first }) => first === file.first)?.length ?? file.released;
      if (file === this.open || (file.released < file.length && file.last > delivered)) continue;
      file.writer?.close();
      file.writer = undefined;
    }
    this.files = this.files.filter(({ last }) => last > delivered);
    for (const number of this.folder.numbered(this.prefix)) {
      if (!this.files.some(({ first }) => first === number)) this.folder.remove(this.prefix + number);
    }
    if (this.buffer !== undefined && this.nextToSend() !== undefined) this.sending ??= this.send(this.buffer);
  }

  private write(): void {
    if (this.unwritten === "") return;
    if (this.open === undefined || this.open.length >= FILE_BYTES) {
      const first = (this.files.at(-1)?.last ?? this.released) + 1;
      const writer = new RecordWriter(this.folder.pathOf(this.prefix + first), this.folder.id);
      this.open = { first, last: 0, length: 0, writer, released: 0, sent: 0, nextRow: first };
      this.files.push(this.open);
    }
    const writer = this.open.writer as RecordWriter;
    writer.append(`[${this.unwritten.slice(1)}]`);
    this.unwritten = "";
    this.open.last = this.written;
    this.open.length = writer.length;
    this.ages.add(this.written, this.delivered);
  }

  private nextToSend(): RowFile | undefined {
    return this.files.find(({ sent, released }) => sent < released);
  }

  private async send(buffer: BufferedSink): Promise<void> {
    try {
      for (let file = this.nextToSend(); file !== undefined; file = this.nextToSend()) {
        for (const [time, ...stored] of this.takeRecord(file)) {
          const values = file.changes === undefined ? stored : changedRow(stored, file.changes);
          const number = file.nextRow++;
          if (number > this.skipped) writeRow(buffer, { number, time: time as number, values });
        }
        this.changed.notify();
        await buffer.flush();
        if (this.nextToSend() === undefined) await buffer.settled();
      }
    } catch (error) {
      this.ending.failure.abort(error);
      return;
    }
    this.sending = undefined;
  }

  private takeRecord(file: RowFile): Value[][] {
    return withReader(this.readerOf(file), (reader) => {
      const rows = fromJson<Value[][]>(reader.expect().toString());
      file.sent = reader.position;
      return rows;
    });
  }

  private readerOf({ first, sent }: RowFile): RecordReader {
    return new RecordReader(this.folder.pathOf(this.prefix + first), this.folder.id, sent);
  }
}
