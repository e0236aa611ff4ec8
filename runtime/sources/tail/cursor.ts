import { NEWLINE } from "../../events/batch.js";
import { MAX_EVENT_BYTES } from "../../limits.js";
import { beginsWith, SAMPLE_BYTES, type Sample, sampleOf } from "../sample.js";
import { CHUNK_BYTES } from "../source.js";
import type { LogFile } from "./log-file.js";

export interface SavedCursor {
  readonly position: number;
  readonly head: Sample;
  readonly recent: Sample;
}

/** A place in some content, with samples by which the content is known again in whichever file now holds it. */
export class Cursor {
  position = 0;
  private head: Buffer = Buffer.alloc(0);
  private recent: Buffer = Buffer.alloc(0);

  /** After the last whole line, of the file as it is or as it was at an earlier size. */
  static atEnd(file: LogFile, size: number = file.stats().size): Cursor {
    const from = Math.max(0, size - MAX_EVENT_BYTES);
    const cursor = new Cursor();
    cursor.position = from + file.read(from, size - from).lastIndexOf(NEWLINE) + 1;
    const sample = Math.min(cursor.position, SAMPLE_BYTES);
    cursor.head = file.read(0, sample);
    cursor.recent = file.read(cursor.position - sample, sample);
    return cursor;
  }

  /** Undefined if the file does not hold that content. */
  static foundIn(file: LogFile, { position, head, recent }: SavedCursor): Cursor | undefined {
    const cursor = new Cursor();
    cursor.position = position;
    cursor.head = file.read(0, head.length);
    cursor.recent = file.read(position - recent.length, recent.length);
    return beginsWith(cursor.head, head) && beginsWith(cursor.recent, recent) ? cursor : undefined;
  }

  save(): SavedCursor {
    return { position: this.position, head: sampleOf(this.head), recent: sampleOf(this.recent) };
  }

  /**
   * The next bytes, or undefined if the file no longer holds what was read from it. The size alone would not
   * tell, since a truncated file may have grown again; so each read overlaps the one before.
   */
  advance(file: LogFile): Buffer | undefined {
    const overlap = this.recent.length;
    const bytes = file.read(this.position - overlap, overlap + CHUNK_BYTES);
    if (!bytes.subarray(0, overlap).equals(this.recent)) return undefined;
    const fresh = bytes.subarray(overlap);
    if (!file.read(0, this.head.length).equals(this.head)) return undefined;
    if (fresh.length === 0) return fresh;
    if (this.head.length < SAMPLE_BYTES) {
      this.head = Buffer.concat([this.head, fresh.subarray(0, SAMPLE_BYTES - this.head.length)]);
    }
    this.recent = Buffer.from(bytes.subarray(-SAMPLE_BYTES));
    this.position += fresh.length;
    return fresh;
  }

  continuesIn(file: LogFile): boolean {
    return file.read(this.position - this.recent.length, this.recent.length).equals(this.recent);
  }

  /** Whether the file is a copy of this content, taken at any moment. */
  isCopiedIn(file: LogFile): boolean {
    const start = file.read(0, this.head.length);
    if (start.length === 0 || !start.equals(this.head.subarray(0, start.length))) return false;
    return file.stats().size < this.position || this.continuesIn(file);
  }
}
