import { closeSync, constants, fstatSync, readSync, type Stats } from "node:fs";
import { openQueryFile } from "../../confinement.js";
import { attempt, hasCode } from "../../errors.js";
import { SAMPLE_BYTES } from "../sample.js";

/** An open file, which stays the same file whatever it is renamed to. */
export class LogFile {
  readonly identity: string;
  /** Tells it from a later file that is given the same number. */
  readonly born: number;

  constructor(
    readonly path: string,
    private readonly fd: number,
    /** It is a copy of what the path holds in compressed form. */
    readonly unpacked: boolean = false,
  ) {
    const stats = this.stats();
    this.identity = identityOf(stats);
    this.born = stats.birthtimeMs;
  }

  /** Undefined if there is no such file. */
  static open(path: string): LogFile | undefined {
    return attempt(`tail ${path}`, () => {
      try {
        const fd = openQueryFile(path, constants.O_RDONLY | constants.O_NONBLOCK, "read");
        if (fstatSync(fd).isFile()) return new LogFile(path, fd);
        closeSync(fd);
        throw new Error("it is not a regular file");
      } catch (error) {
        if (hasCode(error, "ENOENT")) return undefined;
        throw error;
      }
    });
  }

  stats(): Stats {
    return fstatSync(this.fd);
  }

  read(position: number, length: number): Buffer {
    const buffer = Buffer.allocUnsafe(length);
    const count = attempt(`read ${this.path}`, () => readSync(this.fd, buffer, 0, length, position));
    return buffer.subarray(0, count);
  }

  /** Whether the other file begins with all that this one holds, going by samples from its two ends. */
  isPrefixOf(other: LogFile): boolean {
    const { size } = this.stats();
    const length = Math.min(size, SAMPLE_BYTES);
    return [0, size - length].every((position) => this.read(position, length).equals(other.read(position, length)));
  }

  close(): void {
    closeSync(this.fd);
  }
}

/** A deleted file's number is soon given to another, so this is sure only while the file is held open. */
export function identityOf(stats: Stats): string {
  return `${stats.dev}:${stats.ino}`;
}
