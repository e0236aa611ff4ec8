import { closeSync, constants, fstatSync, openSync, readSync, type Stats } from "node:fs";
import { attempt, hasCode } from "../../errors.js";

/** An open file, which stays the same file whatever it is renamed to. */
export class LogFile {
  readonly identity: string;

  private constructor(
    readonly path: string,
    private readonly fd: number,
  ) {
    this.identity = identityOf(this.stats());
  }

  /** Undefined if there is no such file. */
  static open(path: string): LogFile | undefined {
    return attempt(`tail ${path}`, () => {
      try {
        const fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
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

  close(): void {
    closeSync(this.fd);
  }
}

export function identityOf(stats: Stats): string {
  return `${stats.dev}:${stats.ino}`;
}
