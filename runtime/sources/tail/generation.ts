import { type Mark, MarkedFramer, topOf } from "../marked-framer.js";
import { CHUNK_BYTES, type Intake, noticeStop, noticeUnfinished, openFramer } from "../source.js";
import { Cursor, type SavedCursor } from "./cursor.js";
import type { LogFile } from "./log-file.js";

/** A longer time between two reads shows that the flow was busy, not that the writer was quiet. */
const LONGEST_WAIT_MILLIS = 250;

export interface SavedGeneration {
  /** The file that held it. */
  readonly identity: string;
  readonly born: number;
  readonly cursor: SavedCursor;
  /** The framer has had some of it. */
  readonly started: boolean;
  readonly mark: Mark;
  /** All that it held had been given. */
  readonly atEnd: boolean;
}

/** What was written to a log between two rotations. */
export class Generation {
  /** How many reads in a row have found nothing new. */
  quietReads = 0;
  private started = false;
  private lastRead = performance.now();
  private readonly framer: MarkedFramer;
  /** The top of the file, if it is read from further on and the framer has yet to learn from it. */
  private top: Buffer | undefined;

  private constructor(
    public file: LogFile,
    private readonly intake: Intake,
    public cursor: Cursor,
    mark: Mark,
  ) {
    this.framer = new MarkedFramer(intake, mark);
    if (cursor.position > 0) this.top = file.read(0, Math.min(cursor.position + 1, CHUNK_BYTES));
  }

  static begin(file: LogFile, intake: Intake, cursor: Cursor = new Cursor()): Generation {
    const name = cursor.position === 0 ? file.path : `${file.path} (from byte ${cursor.position})`;
    return new Generation(file, intake, cursor, topOf(name));
  }

  static async resume(file: LogFile, intake: Intake, cursor: Cursor, saved: SavedGeneration): Promise<Generation> {
    const generation = new Generation(file, intake, cursor, saved.mark);
    generation.started = saved.started;
    generation.quietReads = Number(saved.atEnd && file.stats().size === cursor.position);
    if (saved.started) generation.top = undefined;
    await generation.framer.catchUp(cursor.position, (position, length) => file.read(position, length));
    return generation;
  }

  get isInsideLine(): boolean {
    return !this.file.read(Math.max(0, this.cursor.position - 1), 1).includes("\n");
  }

  save(): SavedGeneration {
    const { file, cursor, started, framer } = this;
    return {
      identity: file.identity,
      born: file.born,
      cursor: cursor.save(),
      started,
      mark: framer.mark(),
      atEnd: this.quietReads > 0 && framer.held === 0,
    };
  }

  /** Reads one chunk. */
  read(file: LogFile = this.file): Promise<"more" | "end" | "truncated"> {
    return this.intake.step(() => this.readChunk(file));
  }

  private async readChunk(file: LogFile): Promise<"more" | "end" | "truncated"> {
    const bytes = this.cursor.advance(file);
    this.quietReads = bytes?.length ? 0 : this.quietReads + 1;
    if (bytes === undefined) return "truncated";
    const waited = Math.min(performance.now() - this.lastRead, LONGEST_WAIT_MILLIS);
    if (bytes.length === 0) await this.framer.waited(waited);
    else await this.take(bytes);
    this.lastRead = performance.now();
    return bytes.length === 0 ? "end" : "more";
  }

  private async take(bytes: Buffer): Promise<void> {
    const { top } = this;
    this.top = undefined;
    if (top !== undefined) {
      await this.learnFrom(top);
      this.started = true;
      // The cursor began after the byte of a newline, which is only the first half of that character here.
      return this.framer.push(bytes.subarray(this.framer.learnt.encoding === "utf-16le" ? 1 : 0));
    }
    // A writer that does not append goes on at its old offset after a truncation, which leaves zeros before it.
    const first = this.started ? 0 : bytes.findIndex((byte) => byte !== 0);
    if (first < 0) return;
    this.started = true;
    // One zero is half of a character of UTF-16.
    await this.framer.push(bytes.subarray(first === 1 ? 0 : first));
  }

  /** The encoding and the header hold for the rest of the file too. */
  private async learnFrom(top: Buffer): Promise<void> {
    const unheard = { ...this.intake, deliver: async (): Promise<void> => {} };
    const framer = openFramer(unheard, { name: this.file.path, learnt: this.framer.learnt });
    await framer.push(top);
    await framer.waited?.(Number.POSITIVE_INFINITY);
    this.framer.beginAgain();
  }

  /** Resolves to false if a stop cut it short. */
  async readToEnd(file: LogFile = this.file): Promise<boolean> {
    while ((await this.read(file)) === "more") {
      if (this.intake.stop.aborted && this.cursor.position < file.stats().size) return false;
      await new Promise(setImmediate);
    }
    // So that its last event comes before the first of the next generation.
    await this.release();
    return true;
  }

  /** Goes back to the top of the file, but keeps a half-written line, whose rest will be there. */
  restart(): void {
    this.cursor = new Cursor();
    this.started = false;
    this.top = undefined;
    this.framer.beginAgain();
  }

  /** Takes a half-written line as whole, unless the flow is stopping. The next run, if there is one, takes all that is held. */
  async flush(): Promise<void> {
    const { intake } = this;
    if (!intake.stop.aborted) await intake.step(() => this.framer.finish());
    else if (!intake.resumes) await this.release();
  }

  /** Gives the whole lines that were being held in case more of their event should follow. */
  private async release(): Promise<void> {
    await this.intake.step(() => this.framer.waited(Number.POSITIVE_INFINITY));
  }

  close(): void {
    const unread = this.file.stats().size - this.cursor.position;
    if (unread > 0)
      noticeStop(
        this.intake,
        `${this.file.path}: stopped ${unread + this.framer.held} bytes before the end of the file`,
      );
    else noticeUnfinished(this.intake, this.file.path, this.framer.held);
    this.file.close();
  }
}
