// Output files get each row once, because a new run cuts them back to where they were at the last save.

import { basename, dirname } from "node:path";
import type { Checkpointed } from "../api/checkpointed.js";
import { StateMismatch } from "../api/state-errors.js";
import { syncFolder } from "../connectors/common/files/records.js";
import { beginsWith, SAMPLE_BYTES, type Sample, sampleOf } from "../connectors/common/files/sample.js";
import type { OutputFile } from "../connectors/file/open-file.js";
import { RegularFile } from "../connectors/file/regular-file.js";
import { plural } from "../core/printable.js";
import { familyOf } from "../formats/registry.js";
import type { RowWriter, SavedWriter } from "../formats/writing/row-writer.js";

/** One query's use of a file, or that of `--rejects`. A file is known by this, since its path may change. */
export interface FileUse {
  readonly role: string;
  readonly format: string;
  readonly writer?: RowWriter;
}

export interface SavedFile {
  readonly role: string;
  readonly format: string;
  readonly name: string;
  readonly length: number;
  /** A sample of the file's last bytes before `length`. */
  readonly recent: Sample;
  readonly writer?: SavedWriter | undefined;
  /** A later run went without it, and has made again whatever follows that length. */
  readonly idle?: true;
}

export class OutputFiles implements Checkpointed<SavedFile[]> {
  private readonly files = new Map<RegularFile, FileUse[]>();
  /** Some rows go to the console or a pipe, from which they cannot be taken back. */
  hasStream = false;

  /** `earlier` is undefined on the first run. It is `closed` if nothing was written after it. */
  constructor(
    private earlier: { readonly files: readonly SavedFile[]; readonly closed: boolean } | undefined,
    private readonly log: (line: string) => void,
  ) {}

  adopt(file: OutputFile, use: FileUse): void {
    if (file instanceof RegularFile) this.files.set(file, [...(this.files.get(file) ?? []), use]);
    else this.hasStream ||= use.writer !== undefined;
  }

  /** The format in which an earlier run began this file, if it did. */
  formatBegun(file: OutputFile, role: string): string | undefined {
    const saved = this.savedAs(role);
    return file instanceof RegularFile && saved?.length && file.size > 0 ? saved.format : undefined;
  }

  /** Whether all that has been written since `before` is still at the end of its file, with nothing after it. */
  canRewindTo(before: readonly SavedFile[]): boolean {
    const { files = [], closed = false } = this.earlier ?? {};
    return files.every((saved) => {
      const [file] = [...this.files].find(([, uses]) => uses.some(({ role }) => role === saved.role)) ?? [];
      const start = before.find(({ role }) => role === saved.role);
      if (file === undefined || file.size === 0 || saved.idle) return saved.length === start?.length;
      return (!closed || file.size === saved.length) && holds(file, saved) && holds(file, start ?? saved);
    });
  }

  rewindTo(before: readonly SavedFile[]): void {
    this.earlier = { files: before, closed: false };
  }

  /** Checks every file against the snapshot, and gives the function that truncates them to their saved lengths. */
  check(): () => void {
    const steps = [...this.files].map(([file, uses]) => this.planFor(file, uses));
    return () => {
      for (const step of steps) step();
    };
  }

  prepare(): SavedFile[] {
    const used = [...this.files].flatMap(([file, uses]) => {
      const [name, length] = [basename(file.path), file.size];
      const recent = sampleOf(file.bytesBefore(length, SAMPLE_BYTES));
      return uses.map(({ role, format, writer }) => ({ role, format, name, length, recent, writer: writer?.save() }));
    });
    const idle = this.earlier?.files.filter(({ role }) => !used.some((file) => file.role === role)) ?? [];
    return [...used, ...idle.map((file) => ({ ...file, idle: true }) as const)];
  }

  async sync(): Promise<void> {
    for (const file of this.files.keys()) if (await file.sync()) await syncFolder(dirname(file.path));
  }

  private savedAs(role: string): SavedFile | undefined {
    return this.earlier?.files.find((file) => file.role === role);
  }

  /** Throws if the flow cannot go on in this file. Otherwise gives the step that makes it ready. */
  private planFor(file: RegularFile, uses: readonly FileUse[]): () => void {
    const { earlier } = this;
    const { path, size } = file;
    if (earlier === undefined) return () => file.cutTo(0);
    const own = uses.map(({ role }) => this.savedAs(role)).find((saved) => saved !== undefined);
    if (size === 0) {
      if (own?.length) this.log(`warning: ${path} was missing or empty, so it gets only the rows from here on`);
      return () => {};
    }
    const hint = "Move that file away, and the flow goes on in a new one";
    if (own === undefined || (own.length === 0 && own.name !== basename(path)))
      throw new StateMismatch(`${path} is not empty, and is not a file that it has written`, hint);
    const begun = own.length === 0 ? [] : uses.map((use) => ({ ...use, before: this.savedAs(use.role) }));
    for (const { format, before } of begun) {
      if (before !== undefined && familyOf(before.format) !== familyOf(format))
        throw new StateMismatch(`${path} is in the format ${before.format}, and not ${format}`, hint);
    }
    if (holds(file, own)) {
      return () => {
        // After a clean stop, any bytes past the saved length were written by another program, and stay.
        if (!earlier.closed && !own.idle) file.cutTo(own.length);
        for (const { writer, before } of begun) file.resume(writer, before?.writer);
      };
    }
    const writers = uses.flatMap(({ writer }) => writer ?? []);
    // Nothing is cut off such a file, since no save says that the flow wrote it.
    if (!earlier.closed && own.name === basename(path) && file.fits(writers)) {
      return () => {
        this.log(`warning: ${path} was rotated after the last save, so the rows since that save may repeat`);
        file.continueWith(writers);
      };
    }
    throw new StateMismatch(`${path} does not begin with the ${plural(own.length, "byte")} that it has written`, hint);
  }
}

function holds(file: RegularFile, { length, recent }: SavedFile): boolean {
  return file.size >= length && beginsWith(file.bytesBefore(length, recent.length), recent);
}
