import {
  closeSync,
  constants,
  fdatasync,
  fstatSync,
  ftruncateSync,
  readSync,
  realpathSync,
  renameSync,
  statSync,
  writeSync,
} from "node:fs";
import { promisify } from "node:util";
import type { Destination } from "../../api/sink.js";
import { attempt, causeOf, hasCode } from "../../core/errors.js";
import { gzipMembers, isGzip, LONGEST_MEMBER, unpackedHead, unpackedTail } from "../../formats/compression/gzip.js";
import type { RowWriter, SavedWriter } from "../../formats/writing/row-writer.js";
import { openQueryFile } from "../common/files/confinement.js";

/** Enough for any header. */
const HEAD_BYTES = 1 << 17;
const NEWLINE = Buffer.from("\n");
const APPENDING = constants.O_CREAT | constants.O_APPEND | constants.O_NONBLOCK;

export interface FileOptions {
  readonly gzip: boolean;
  readonly mode?: number | undefined;
  notice(message: string): void;
}

/** The path, or else the path with the first number after it that no file has. */
export function freeName(path: string): string {
  let name = path;
  for (let count = 1; statSync(name, { throwIfNoEntry: false }) !== undefined; count++) name = `${path}.${count}`;
  return name;
}

/** An output file that may be rotated. Each write goes to the end of whichever file has its path then. */
export class RegularFile implements Destination {
  readonly terminal = false;
  private fd: number;
  private gzip: boolean;
  /** The writers that have written their header. */
  private readonly begun = new Set<RowWriter>();
  /** Rotated files that a save has yet to sync. Undefined in a flow that does not save. */
  private rotated: number[] | undefined;
  private isSynced = false;
  private isNameSynced = false;
  private cannotReopen = false;
  /** Why it could be opened only for writing. */
  private readError: unknown;

  constructor(
    readonly path: string,
    private readonly options: FileOptions,
  ) {
    this.fd = this.open();
    this.gzip = options.gzip;
  }

  get size(): number {
    return fstatSync(this.fd).size;
  }

  async write(data: string | Buffer, writer?: RowWriter): Promise<void> {
    attempt(`write ${this.path}`, () => {
      if (this.follow()) this.options.notice(`${this.path} was moved or removed, so the flow has opened it again`);
      this.append(typeof data === "string" ? Buffer.from(data) : data);
    });
    if (writer !== undefined) this.begun.add(writer);
  }

  /** Lets go of a rotated file now, and not at the next write. */
  reopen(): void {
    try {
      this.follow();
    } catch (error) {
      this.options.notice(`warning: cannot write ${this.path}: ${causeOf(error)}`);
    }
  }

  close(): void {
    closeSync(this.fd);
  }

  cutTo(length: number): void {
    if (length < this.size) attempt(`write ${this.path}`, () => ftruncateSync(this.fd, length));
  }

  bytesBefore(end: number, most: number): Buffer {
    const bytes = Buffer.alloc(Math.min(end, most));
    attempt(`read ${this.path}`, () => {
      if (this.readError !== undefined) throw this.readError;
      readSync(this.fd, bytes, 0, bytes.length, end - bytes.length);
    });
    return bytes;
  }

  /** Goes on after what an earlier run wrote, which decides whether the file is gzipped. */
  resume(writer: RowWriter | undefined, saved: SavedWriter | undefined): void {
    this.gzip = isGzip(this.head());
    if (writer === undefined || saved === undefined) return;
    writer.restore(saved);
    if (saved.begun) this.begun.add(writer);
  }

  /** Whether the rows of these writers can follow what the file holds. Of several, one has written its first line. */
  fits(writers: readonly RowWriter[]): boolean {
    const ends = this.ends();
    return ends !== undefined && (writers.length === 0 || writers.some((writer) => writer.recognise(...ends)));
  }

  /** Goes on after what the file holds, if that fits. */
  continueWith(writers: readonly RowWriter[]): boolean {
    // Such as /dev/stderr, when that is a log: it holds more than rows, and is not the flow's to read or move.
    if (this.size === 0 || /^\/(?:dev\/(?:std|fd\/)|proc\/)/.test(this.path)) return true;
    if (!this.fits(writers)) return false;
    const [head, tail] = this.ends() as [Buffer, Buffer];
    for (const writer of writers) this.resume(writer, writer.recognise(head, tail));
    // A crash may have cut the last line short. An Avro file that fits ends with a whole block.
    if (tail.at(-1) !== NEWLINE[0] && head.toString("latin1", 0, 4) !== "Obj\x01") this.append(NEWLINE);
    return true;
  }

  moveAside(): void {
    const name = attempt(`move ${this.path} aside`, () => {
      const real = realpathSync(this.path);
      const free = freeName(real);
      renameSync(real, free);
      this.follow();
      return free;
    });
    this.options.notice(`warning: the flow's rows cannot follow what ${this.path} held, so that is now in ${name}`);
  }

  /** Puts all that has been written on disk. Resolves to whether the file is new to its folder, which needs a sync too. */
  async sync(): Promise<boolean> {
    const rotated = this.rotated ?? [];
    const unsynced = this.isSynced ? rotated : [...rotated, this.fd];
    const isNew = !this.isNameSynced;
    this.rotated = [];
    this.isSynced = this.isNameSynced = true;
    try {
      for (const fd of unsynced) await promisify(fdatasync)(fd);
    } catch (error) {
      throw new Error(`cannot write ${this.path}: ${causeOf(error)}`);
    }
    for (const fd of rotated) closeSync(fd);
    return isNew;
  }

  /** A file that may only be written still serves a flow that replaces it. */
  private open(): number {
    const openAs = (access: number): number => openQueryFile(this.path, APPENDING | access, "write", this.options.mode);
    try {
      const fd = openAs(constants.O_RDWR);
      this.readError = undefined;
      return fd;
    } catch (error) {
      if (!hasCode(error, "EACCES")) throw error;
      const fd = openAs(constants.O_WRONLY);
      this.readError = error;
      return fd;
    }
  }

  /** Opens the path again if it leads to another file, and says whether it did. An empty file gets its headers. */
  private follow(): boolean {
    const own = fstatSync(this.fd, { bigint: true });
    let isReplaced = false;
    try {
      const named = statSync(this.path, { bigint: true, throwIfNoEntry: false });
      isReplaced = named?.ino !== own.ino || named.dev !== own.dev;
      if (isReplaced && named?.isFile() === false) throw new Error("it is no longer a regular file");
      if (isReplaced) this.switchTo(this.open());
      this.cannotReopen = false;
    } catch (error) {
      // logrotate makes the new file a moment before it gives it to its owner. The old one will do, while it has a name.
      if (own.nlink === 0n) throw error;
      if (!this.cannotReopen) {
        this.options.notice(
          `warning: cannot open ${this.path} again: ${causeOf(error)}; rows go to the file that it was`,
        );
      }
      this.cannotReopen = true;
      isReplaced = false;
    }
    if (isReplaced ? this.size === 0 : own.size === 0n) {
      this.gzip = this.options.gzip;
      for (const writer of this.begun) this.append(writer.header());
    }
    return isReplaced;
  }

  private switchTo(fd: number): void {
    if (this.rotated === undefined) closeSync(this.fd);
    else this.rotated.push(this.fd);
    this.fd = fd;
    this.isNameSynced = false;
  }

  private append(data: Buffer): void {
    const bytes = this.gzip ? gzipMembers(data) : data;
    this.isSynced = false;
    for (let done = 0; done < bytes.length; ) done += writeSync(this.fd, bytes, done);
  }

  private head(): Buffer {
    return this.bytesBefore(Math.min(this.size, HEAD_BYTES), HEAD_BYTES);
  }

  /** The first and last bytes, unpacked. Undefined if the file is not compressed as its name says, or is cut short. */
  private ends(): [head: Buffer, tail: Buffer] | undefined {
    const [head, tail] = [this.head(), this.bytesBefore(this.size, LONGEST_MEMBER)];
    if (!this.options.gzip) return isGzip(head) ? undefined : [head, tail];
    const [first, last] = [unpackedHead(head), unpackedTail(tail)];
    return first && last && [first, last];
  }
}
