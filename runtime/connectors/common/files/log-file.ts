import { closeSync, constants, fstatSync, readSync, type Stats } from "node:fs";
import { attempt, hasCode } from "../../../core/errors.js";
import { CHUNK_BYTES } from "../../../core/limits.js";
import { openQueryFile } from "./confinement.js";
import { SAMPLE_BYTES } from "./sample.js";

/** A deleted file's number is soon given to another, and many file systems keep no time of birth, so this is only a hint. */
export interface FileId {
  readonly identity: string;
  readonly born: number;
}

export const NO_FILE: FileId = { identity: "", born: 0 };

/** An open file, which stays the same file whatever it is renamed to. */
export class LogFile implements FileId {
  readonly identity: string;
  readonly born: number;
  /** The file's status at the last `refresh`. */
  stats: Stats;
  /** Another machine has deleted it from a network file system, and it now reads as empty. */
  isStale = false;

  constructor(
    readonly path: string,
    private readonly fd: number,
  ) {
    this.stats = fstatSync(fd);
    this.identity = identityOf(this.stats);
    this.born = this.stats.birthtimeMs;
  }

  /** Undefined if there is no such file. */
  static open(path: string): LogFile | undefined {
    return attempt(`tail ${path}`, () => {
      try {
        const file = new LogFile(path, openQueryFile(path, constants.O_RDONLY | constants.O_NONBLOCK, "read"));
        if (file.stats.isFile()) return file;
        file.close();
        throw new Error("it is not a regular file");
      } catch (error) {
        if (hasCode(error, "ENOENT", "ESTALE")) return undefined;
        throw error;
      }
    });
  }

  get size(): number {
    return this.isStale ? 0 : this.stats.size;
  }

  get isDeleted(): boolean {
    return this.isStale || this.stats.nlink === 0;
  }

  refresh(): this {
    this.stats = this.unlessStale(() => fstatSync(this.fd)) ?? this.stats;
    return this;
  }

  read(position: number, length: number): Buffer {
    const buffer = Buffer.allocUnsafe(length);
    return buffer.subarray(0, this.unlessStale(() => readSync(this.fd, buffer, 0, length, position)) ?? 0);
  }

  /** Whether the other file begins with all that this one holds, going by samples from its two ends. */
  isPrefixOf(other: LogFile): boolean {
    // Small samples tell most files apart. The large ones reach past a long header.
    return [SAMPLE_BYTES, CHUNK_BYTES].every((most) => {
      const length = Math.min(this.size, most);
      return [this.size - length, 0].every((at) => this.read(at, length).equals(other.read(at, length)));
    });
  }

  close(): void {
    this.unlessStale(() => closeSync(this.fd));
  }

  private unlessStale<T>(operation: () => T): T | undefined {
    return attempt(`read ${this.path}`, () => {
      try {
        return operation();
      } catch (error) {
        if (!hasCode(error, "ESTALE")) throw error;
        this.isStale = true;
        return undefined;
      }
    });
  }
}

export function identityOf(stats: Stats): string {
  return `${stats.dev}:${stats.ino}`;
}

export function isSameFile(a: FileId, b: FileId | undefined): boolean {
  return a.born === b?.born && a.identity === b.identity;
}
