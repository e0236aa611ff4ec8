// RFC 1952. zlib inflates each member, but its Gunzip cannot be left to read the headers and trailers. At a wrong
// checksum, a damaged later member or trailing text, Gunzip drops up to 64 KiB of good rows along with the error, which
// is all of a small file. At a zero between two members it ends with no error. Node 20, 22 and 24 all do so.

import type { InflateRaw } from "node:zlib";
import { Condition } from "../../core/condition.js";
import { causeOf } from "../../core/errors.js";
import { CHUNK_BYTES, MIB } from "../../core/limits.js";
import type { Origin } from "../events/batch.js";
import { ByteQueue } from "../framing/byte-queue.js";
import { afterHead, DamagedFile, type Framer, type Framing } from "../framing/framer.js";
import { isGzip, MEMBER_START } from "./gzip.js";
import { zstdFor } from "./zstd/load.js";

const FIXED_HEADER_BYTES = 10;
const TRAILER_BYTES = 8;
const FLAGS = { headerSum: 2, extra: 4, name: 8, comment: 16 };

/** The first four bytes, in hexadecimal, of a zstd frame or of one that is to be skipped, and the beginnings of those. */
const ZSTD = /^(?:28b52ffd|5.2a4d18)/;
const ZSTD_BEGUN = /^(?:28(?:b5(?:2f)?)?|5.(?:2a(?:4d)?)?)$/;

/** Wraps a framing so that it also reads a file that is compressed with gzip or zstd. */
export function orGzipped(framing: Framing): Framing {
  return (origin, deliver) => {
    const inner = framing(origin, deliver);
    const { detected = {} } = origin;
    return afterHead((head, last) => {
      const hex = head.toString("hex", 0, 4);
      if (!last && ((mayBeMember(head) && !isGzip(head)) || ZSTD_BEGUN.test(hex))) return undefined;
      detected.gzipped ??= isGzip(head) || ZSTD.test(hex);
      if (!detected.gzipped) return inner;
      return ZSTD.test(hex) ? unzstd(origin, inner) : new Gunzip(origin, inner);
    });
  };
}

function unzstd(origin: Origin, inner: Framer): Framer {
  const loading = zstdFor(origin.name).then((zstd) => zstd.unzstdFramer(origin, inner));
  return {
    get held(): number {
      return inner.held;
    },
    push: async (chunk) => (await loading).push(chunk),
    waited: async (millis) => inner.waited?.(millis),
    finish: async () => (await loading).finish(),
  };
}

function mayBeMember(bytes: Buffer): boolean {
  return bytes.subarray(0, MEMBER_START.length).equals(MEMBER_START.subarray(0, bytes.length));
}

/** Gives undefined if the header is incomplete. */
function headerLength(bytes: Buffer): number | undefined {
  let length = FIXED_HEADER_BYTES;
  if (bytes.length < length + 2) return undefined;
  const flags = bytes[MEMBER_START.length] as number;
  if (flags & FLAGS.extra) length += 2 + bytes.readUInt16LE(length);
  for (const text of [FLAGS.name, FLAGS.comment]) {
    if (flags & text) length = bytes.indexOf(0, length) + 1;
    if (length === 0) return undefined;
  }
  if (flags & FLAGS.headerSum) length += 2;
  return length <= bytes.length ? length : undefined;
}

class Gunzip implements Framer {
  private readonly zlib = process.getBuiltinModule("node:zlib");
  private readonly queue = new ByteQueue();
  private expected: "header" | InflateRaw | "trailer" = "header";
  private sum = 0;
  private size = 0;
  private readonly changed = new Condition();

  constructor(
    private readonly origin: Origin,
    private readonly inner: Framer,
  ) {}

  get held(): number {
    return this.inner.held;
  }

  async push(chunk: Buffer): Promise<void> {
    this.queue.append(chunk);
    while (this.queue.length > 0) {
      const { expected } = this;
      const bytes = this.queue.view();
      let used: number | undefined;
      if (expected === "header") used = await this.readHeader(bytes);
      else used = await (expected === "trailer" ? this.readTrailer(bytes) : this.inflate(expected, bytes));
      if (used === undefined) return;
      this.queue.drop(used);
    }
  }

  async waited(millis: number): Promise<void> {
    await this.inner.waited?.(millis);
  }

  async finish(): Promise<void> {
    if (this.expected === "header" && this.queue.length === 0) return this.inner.finish();
    await this.fail("it ends in the middle of its gzip data", "It may have been cut off, or still be being written");
  }

  private async readHeader(bytes: Buffer): Promise<number | undefined> {
    // Tapes and some copying tools pad a file with zeros.
    if (bytes[0] === 0) return Math.max(1, bytes.findIndex(Boolean));
    const length = headerLength(bytes);
    if (!mayBeMember(bytes) || (length === undefined && bytes.length > MIB)) {
      await this.inner.finish();
      return this.fail("what follows its gzip data is not gzip");
    }
    if (length === undefined) return undefined;
    this.expected = this.zlib.createInflateRaw({ chunkSize: CHUNK_BYTES });
    for (const event of ["readable", "end", "error"]) this.expected.on(event, () => this.changed.notify());
    this.sum = 0;
    this.size = 0;
    return length;
  }

  /** zlib makes no more until the last piece has been taken, so memory does not depend on the ratio. */
  private async inflate(stream: InflateRaw, bytes: Buffer): Promise<number> {
    const before = stream.bytesWritten;
    let written = false;
    stream.write(bytes, () => {
      written = true;
      this.changed.notify();
    });
    for (;;) {
      const piece = stream.read() as Buffer | null;
      if (piece !== null) {
        this.sum = this.zlib.crc32(piece, this.sum);
        this.size += piece.length;
        await this.inner.push(piece);
      } else if (stream.errored) return this.fail(`its gzip data is damaged (${causeOf(stream.errored)})`);
      else if (written || stream.readableEnded) break;
      else await this.changed.wait();
    }
    const used = stream.bytesWritten - before;
    if (used < bytes.length) {
      stream.destroy();
      this.expected = "trailer";
    }
    return used;
  }

  private async readTrailer(bytes: Buffer): Promise<number | undefined> {
    if (bytes.length < TRAILER_BYTES) return undefined;
    if (bytes.readUInt32LE(0) !== this.sum || bytes.readUInt32LE(4) !== this.size % 2 ** 32) {
      return this.fail("its gzip checksum is wrong, so some of the rows already given may be wrong too");
    }
    this.expected = "header";
    return TRAILER_BYTES;
  }

  private async fail(problem: string, hint: string = "Get a fresh copy of it"): Promise<never> {
    await this.inner.waited?.(Number.POSITIVE_INFINITY);
    throw new DamagedFile(`cannot read all of ${this.origin.name}: ${problem}. ${hint}`);
  }
}
