// Output files get each row once, because a new run cuts them back to where they were at the last save.
import { constants, fstatSync, ftruncateSync, readSync } from "node:fs";
import { basename, dirname } from "node:path";
import { openQueryFile } from "../confinement.js";
import { attempt } from "../errors.js";
import type { OutputFile } from "../output/destination.js";
import { isCsv } from "../output/formats.js";
import type { RowWriter } from "../output/row-writer.js";
import { plural } from "../printable.js";
import { beginsWith, SAMPLE_BYTES, type Sample, sampleOf } from "../sources/sample.js";
import { StateMisfit } from "./errors.js";
import { syncFile, syncFolder } from "./records.js";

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
  /** The bytes before that length. */
  readonly recent: Sample;
  readonly writer?: unknown;
  /** A later run went without it, and has made again whatever follows that length. */
  readonly idle?: true;
}

interface Kept {
  readonly path: string;
  readonly readable: number;
  readonly uses: FileUse[];
  synced: number;
}

export class KeptFiles {
  private readonly files = new Map<OutputFile, Kept>();
  /** Some rows go to the console or a pipe, from which they cannot be taken back. */
  hasStream = false;

  /** `earlier` is undefined on the first run. It is `closed` if nothing was written after it. */
  constructor(
    private earlier: { readonly files: readonly SavedFile[]; readonly closed: boolean } | undefined,
    private readonly say: (line: string) => void,
  ) {}

  adopt(file: OutputFile, path: string, use: FileUse): void {
    if (!fstatSync(file.fd).isFile()) {
      this.hasStream ||= use.writer !== undefined;
      return;
    }
    const readable = (): number => attempt(`read ${path}`, () => openQueryFile(path, constants.O_RDONLY, "write"));
    const kept = this.files.get(file) ?? { path, readable: readable(), uses: [], synced: -1 };
    kept.uses.push(use);
    this.files.set(file, kept);
  }

  /** Whether all that has been written since `before` is still at the end of its file, with nothing after it. */
  canRewindTo(before: readonly SavedFile[]): boolean {
    const { files = [], closed = false } = this.earlier ?? {};
    return files.every(({ role, length, recent, idle }) => {
      const kept = [...this.files.values()].find(({ uses }) => uses.some((use) => use.role === role));
      const size = kept === undefined ? 0 : fstatSync(kept.readable).size;
      if (kept === undefined || size === 0 || idle) return length === before.find((file) => file.role === role)?.length;
      if (closed ? size !== length : size < length) return false;
      return beginsWith(bytesBefore(kept.readable, length, recent.length), recent);
    });
  }

  rewindTo(before: readonly SavedFile[]): void {
    this.earlier = { files: before, closed: false };
  }

  /** Checks them all, and gives the function that cuts them back. */
  check(): () => void {
    const cuts = [...this.files].map(([{ fd }, kept]) => ({ fd, path: kept.path, length: this.lengthToKeep(kept) }));
    return () => {
      for (const { fd, path, length } of cuts) {
        if (length < fstatSync(fd).size) attempt(`write ${path}`, () => ftruncateSync(fd, length));
      }
    };
  }

  save(): SavedFile[] {
    const used = [...this.files.values()].flatMap(({ path, readable, uses }) => {
      const name = basename(path);
      const length = fstatSync(readable).size;
      const recent = sampleOf(bytesBefore(readable, length, SAMPLE_BYTES));
      return uses.map(({ role, format, writer }) => ({ role, format, name, length, recent, writer: writer?.save() }));
    });
    const idle = this.earlier?.files.filter(({ role }) => !used.some((file) => file.role === role)) ?? [];
    return [...used, ...idle.map((file) => ({ ...file, idle: true }) as const)];
  }

  async sync(): Promise<void> {
    for (const [{ fd }, kept] of this.files) {
      const changed = fstatSync(fd).size;
      if (changed !== kept.synced) await syncFile(fd, kept.path);
      if (kept.synced < 0) await syncFolder(dirname(kept.path));
      kept.synced = changed;
    }
  }

  private lengthToKeep({ path, readable, uses }: Kept): number {
    const { earlier } = this;
    if (earlier === undefined) return 0;
    const { size } = fstatSync(readable);
    const saved = uses.map(({ role }) => earlier.files.find((file) => file.role === role));
    const own = saved.find((file) => file !== undefined);
    if (size === 0) {
      if (own?.length) this.say(`warning: ${path} was missing or empty, so it gets only the rows from here on`);
      return 0;
    }
    const cure = "Move that file away, and the flow goes on in a new one";
    if (own === undefined || (own.length === 0 && own.name !== basename(path)))
      throw new StateMisfit(`${path} is not empty, and is not a file that it has written`, cure);
    if (size < own.length || !beginsWith(bytesBefore(readable, own.length, own.recent.length), own.recent)) {
      throw new StateMisfit(`${path} does not begin with the ${plural(own.length, "byte")} that it has written`, cure);
    }
    for (const [index, { format, writer }] of own.length === 0 ? [] : uses.entries()) {
      const before = saved[index];
      if (before !== undefined && before.format !== format && ![before.format, format].every(isCsv))
        throw new StateMisfit(`${path} is in the format ${before.format}, and not ${format}`, cure);
      if (before !== undefined) writer?.restore(before.writer);
    }
    // After a clean stop, whatever follows is someone else's.
    return earlier.closed || own.idle ? size : own.length;
  }
}

function bytesBefore(fd: number, end: number, most: number): Buffer {
  const bytes = Buffer.alloc(Math.min(end, most));
  readSync(fd, bytes, 0, bytes.length, end - bytes.length);
  return bytes;
}
