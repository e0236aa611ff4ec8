// The rows of a file wait in a staged file until it is whole. That is a run of records: a manifest, and then rows.

import { randomBytes } from "node:crypto";
import {
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { StateDamage } from "../../api/state-errors.js";
import { attempt } from "../../core/errors.js";
import type { OutputFormat } from "../../formats/registry.js";
import type { OutputColumn } from "../../formats/writing/row-writer.js";
import { RecordReader, RecordWriter, syncFile, syncFolder } from "../common/files/records.js";

const MOST_WRITERS = 32;
/** The names begin with a dot, so that no glob takes a staged file for an output. */
const STAGED_NAME = /^\.([\da-f]{24})(\.note|\.new)?$/;

/** All that a later run needs in order to publish a staged file, whatever its own sink is. */
export interface Manifest {
  /** An absolute path or an s3:// address. */
  readonly path: string;
  readonly ending: string;
  /** Present if the records are rows as JSON, for a format that is written in one go. Otherwise they are the file's bytes. */
  readonly rows?: { readonly format: OutputFormat; readonly name: string; readonly columns: readonly OutputColumn[] };
}

export interface StagedFile {
  readonly id: string;
  /** Whatever follows this in the staged file was written after the last checkpoint. */
  readonly length: number;
}

/** A folder of staged files. */
export class Staging {
  /** The files that were written last are kept open. */
  private readonly writers = new Map<string, RecordWriter>();
  private readonly unsynced = new Set<string>();

  constructor(readonly folder: string) {}

  /** Ids sort in the order in which their files were begun. */
  static newId(now: number): string {
    return Math.floor(now).toString(16).padStart(12, "0") + randomBytes(6).toString("hex");
  }

  pathOf(id: string): string {
    return join(this.folder, `.${id}`);
  }

  /** Gives the new length. */
  append({ id, length }: StagedFile, records: readonly (readonly (Buffer | string)[])[]): number {
    if (length === 0) attempt(`write ${this.folder}`, () => mkdirSync(this.folder, { recursive: true, mode: 0o700 }));
    else if (!this.has(id)) throw new Error(`${this.pathOf(id)} was removed while it held rows`);
    const writer = this.writers.get(id) ?? new RecordWriter(this.pathOf(id), id, length);
    this.writers.delete(id);
    this.writers.set(id, writer);
    if (this.writers.size > MOST_WRITERS) this.release(this.writers.keys().next().value as string);
    for (const parts of records) writer.append(...parts);
    this.unsynced.add(id);
    return writer.length;
  }

  release(id: string): void {
    this.writers.get(id)?.close();
    this.writers.delete(id);
  }

  has(id: string): boolean {
    return existsSync(this.pathOf(id));
  }

  /** Throws unless the file has all that a checkpoint says that it has. */
  check({ id, length }: StagedFile): void {
    const size = statSync(this.pathOf(id), { throwIfNoEntry: false })?.size;
    if (size === undefined || size < length)
      throw new StateDamage(`${this.pathOf(id)} ${size === undefined ? "is missing" : "ends too soon"}`);
  }

  reader(id: string): RecordReader {
    return new RecordReader(this.pathOf(id), id);
  }

  async sync(): Promise<void> {
    const ids = [...this.unsynced];
    this.unsynced.clear();
    for (const id of ids) await syncPath(this.pathOf(id));
    if (ids.length > 0) for (const folder of [this.folder, dirname(this.folder)]) await syncFolder(folder);
  }

  /** How far the publishing of a file had come, in its store's own words. */
  noteOf(id: string): string | undefined {
    const path = `${this.pathOf(id)}.note`;
    return existsSync(path) ? attempt(`read ${path}`, () => readFileSync(path, "utf8")) : undefined;
  }

  async writeNote(id: string, text: string): Promise<void> {
    const path = this.pathOf(id);
    attempt(`write ${path}.new`, () => writeFileSync(`${path}.new`, text));
    await syncPath(`${path}.new`);
    attempt(`write ${path}.note`, () => renameSync(`${path}.new`, `${path}.note`));
    await syncFolder(this.folder);
  }

  /** The note goes last, since a staged file with none would be published again. */
  async remove(id: string): Promise<void> {
    const path = this.pathOf(id);
    this.unsynced.delete(id);
    attempt(`remove ${path}`, () => rmSync(path, { force: true }));
    await syncFolder(this.folder);
    for (const more of [".note", ".new"]) attempt(`remove ${path}${more}`, () => rmSync(path + more, { force: true }));
  }

  /** The ids of which anything is in the folder, oldest first. */
  ids(): string[] {
    const names = existsSync(this.folder) ? attempt(`read ${this.folder}`, () => readdirSync(this.folder)) : [];
    return [...new Set(names.flatMap((name) => STAGED_NAME.exec(name)?.[1] ?? []))].sort();
  }
}

async function syncPath(path: string): Promise<void> {
  const fd = attempt(`write ${path}`, () => openSync(path, "r+"));
  await syncFile(fd, path).finally(() => closeSync(fd));
}
