// Every file of the state is a run of records: a mark, the payload's length, its CRC-32, and the payload.
import {
  closeSync,
  fdatasync,
  fdatasyncSync,
  fstatSync,
  fsync,
  ftruncateSync,
  openSync,
  readSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname } from "node:path";
import { promisify } from "node:util";
import { crc32 } from "node:zlib";
import { StateDamage } from "../../../api/state-errors.js";
import { attempt, causeOf, hasCode } from "../../../core/errors.js";

const MARK = Buffer.from("\xf5rec", "latin1");
const HEAD_BYTES = 12;

/** A sum begins with the state's id and the file's name, so that neither an event nor a stray file can pass for a record. */
function seedOf(path: string, id: string): number {
  return crc32(`${id} ${basename(path)}`);
}

export async function syncFile(fd: number, path: string): Promise<void> {
  await promisify(fdatasync)(fd).catch((error) => Promise.reject(new Error(`cannot write ${path}: ${causeOf(error)}`)));
}

/** Makes the folder's entries durable. */
export async function syncFolder(path: string): Promise<void> {
  let fd: number | undefined;
  try {
    fd = openSync(path, "r");
    await promisify(fsync)(fd);
  } catch (error) {
    // Windows and some network file systems cannot sync a folder.
    if (!hasCode(error, "EPERM", "EACCES", "EISDIR", "EINVAL", "ENOTSUP"))
      throw new Error(`cannot write ${path}: ${causeOf(error)}`);
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

export class RecordWriter {
  private readonly fd: number;
  private readonly seed: number;
  private synced = -1;
  private broken: unknown;
  /** The buffer is reused, since a new one for each record has V8 collect all its garbage several times in a save. */
  private record = Buffer.alloc(0);

  /** Whatever the file holds beyond `length` is dropped. */
  constructor(
    readonly path: string,
    id: string,
    public length: number = 0,
    /** The name that the file will have once it is renamed. */
    finalPath: string = path,
  ) {
    this.seed = seedOf(finalPath, id);
    this.fd = attempt(`write ${path}`, () => openSync(path, "a", 0o600));
    attempt(`write ${path}`, () => ftruncateSync(this.fd, length));
  }

  append(...parts: readonly (Uint8Array | string)[]): void {
    const length = parts.reduce((sum, part) => sum + Buffer.byteLength(part), 0);
    if (this.record.length < HEAD_BYTES + length) this.record = Buffer.allocUnsafe(2 * (HEAD_BYTES + length));
    const record = this.record.subarray(0, HEAD_BYTES + length);
    let at = HEAD_BYTES;
    for (const part of parts) {
      if (typeof part !== "string") record.set(part, at);
      at += typeof part === "string" ? record.write(part, at) : part.length;
    }
    MARK.copy(record);
    record.writeUInt32LE(length, 4);
    record.writeUInt32LE(crc32(record.subarray(HEAD_BYTES), this.seed), 8);
    this.write(record);
  }

  write(bytes: Buffer): void {
    // A record after half of one would look like damage.
    if (this.broken !== undefined) throw this.broken;
    try {
      attempt(`write ${this.path}`, () => writeFileSync(this.fd, bytes));
    } catch (error) {
      this.broken = error;
      throw error;
    }
    this.length += bytes.length;
  }

  /** Drops what a failed write has left, so that writing can go on. */
  cutBack(): void {
    attempt(`write ${this.path}`, () => ftruncateSync(this.fd, this.length));
    this.broken = undefined;
  }

  syncNow(): void {
    attempt(`write ${this.path}`, () => fdatasyncSync(this.fd));
  }

  async sync(): Promise<void> {
    const { length, synced } = this;
    if (synced === length) return;
    await syncFile(this.fd, this.path);
    if (synced < 0) await syncFolder(dirname(this.path));
    this.synced = length;
  }

  close(): void {
    closeSync(this.fd);
  }
}

export class RecordReader {
  readonly size: number;
  private readonly fd: number;
  private readonly seed: number;

  constructor(
    readonly path: string,
    id: string,
    /** The end of the last record that has been read. */
    public position: number = 0,
  ) {
    try {
      this.fd = openSync(path, "r");
    } catch (error) {
      throw hasCode(error, "ENOENT")
        ? new StateDamage(`${path} is missing`)
        : new Error(`cannot read ${path}: ${causeOf(error)}`);
    }
    this.size = fstatSync(this.fd).size;
    this.seed = seedOf(path, id);
  }

  /** Undefined if no whole record begins here. */
  next(): Buffer | undefined {
    const payload = this.recordAt(this.position);
    if (payload !== undefined) this.position += HEAD_BYTES + payload.length;
    return payload;
  }

  /** Reads a record that must be there, and throws if it is not. */
  expect(): Buffer {
    const payload = this.next();
    if (payload === undefined) throw this.damage();
    return payload;
  }

  damage(): StateDamage {
    const problem = this.position >= this.size ? "ends too soon, at" : "has a bad record at";
    return new StateDamage(`${this.path} ${problem} byte ${this.position}`);
  }

  /** Whether a whole record begins anywhere from here on. */
  hasMore(): boolean {
    const rest = this.read(this.position, this.size - this.position);
    for (let at = rest.indexOf(MARK); at >= 0; at = rest.indexOf(MARK, at + 1)) {
      if (this.recordAt(this.position + at) !== undefined) return true;
    }
    return false;
  }

  read(position: number, length: number): Buffer {
    const bytes = Buffer.allocUnsafe(length);
    return bytes.subarray(
      0,
      attempt(`read ${this.path}`, () => readSync(this.fd, bytes, 0, length, position)),
    );
  }

  close(): void {
    closeSync(this.fd);
  }

  private recordAt(position: number): Buffer | undefined {
    const head = this.read(position, HEAD_BYTES);
    if (head.length < HEAD_BYTES || !head.subarray(0, MARK.length).equals(MARK)) return undefined;
    const length = head.readUInt32LE(4);
    if (position + HEAD_BYTES + length > this.size) return undefined;
    const payload = this.read(position + HEAD_BYTES, length);
    return crc32(payload, this.seed) === head.readUInt32LE(8) ? payload : undefined;
  }
}

/** Closes the reader afterwards. */
export function withReader<T>(reader: RecordReader, use: (reader: RecordReader) => T): T {
  try {
    return use(reader);
  } finally {
    reader.close();
  }
}
