// Generations that rotation has compressed.

import { closeSync, openSync, unlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { attempt } from "../../../core/errors.js";
import { CHUNK_BYTES } from "../../../core/limits.js";
import { orGzipped } from "../../../formats/compression/gunzip.js";
import { unpackedHead } from "../../../formats/compression/gzip.js";
import { loadedZstd } from "../../../formats/compression/zstd/load.js";
import type { Origin } from "../../../formats/events/batch.js";
import type { Framer } from "../../../formats/framing/framer.js";
import { DamagedFile } from "../../../formats/framing/framer.js";
import type { Cursor } from "./cursor.js";
import { LogFile } from "./log-file.js";
import { beginsWith } from "./sample.js";

/** More than the first lines can have been packed into, and too little to unpack to much. */
const HEAD_BYTES = 4096;
/** A smaller file costs little to unpack, which leaves no doubt of what it holds. */
const LARGE_BYTES = 1 << 18;
/** A gzip file ends with the length of its content, less any multiple of this. */
const LENGTH_MODULUS = 2 ** 32;
/** zstd gives nothing before the end of its first block. */
const ZSTD_HEAD_BYTES = 1 << 18;

function isGzip({ path }: LogFile): boolean {
  return path.endsWith(".gz");
}

/** `loadZstd` must have been called. */
export function canUnpack({ path }: Pick<LogFile, "path">): boolean {
  return path.endsWith(".gz") || (path.endsWith(".zst") && loadedZstd() !== undefined);
}

/** Whether a gzipped file seems, by its two ends, to hold just the bytes before the cursor. A file that cannot be unpacked always may. */
export function mayUnpackTo(file: LogFile, { position, head }: Cursor): boolean {
  if (!isGzip(file)) return !canUnpack(file);
  const trailer = file.read(Math.max(0, file.size - 4), 4);
  if (file.size < LARGE_BYTES || trailer.length < 4 || trailer.readUInt32LE() !== position % LENGTH_MODULUS)
    return false;
  return beginsWith(startOfPacked(file), head);
}

/** Nothing, if it is damaged. */
export function startOfPacked(file: LogFile): Buffer {
  const start = isGzip(file)
    ? unpackedHead(file.read(0, HEAD_BYTES))
    : loadedZstd()?.firstBlockOf(file.read(0, ZSTD_HEAD_BYTES));
  return start ?? Buffer.alloc(0);
}

/** The content, as a file that has no name and lasts while it is open; the reason if it is damaged; undefined after a stop. */
export async function unpack(file: LogFile, scratch: string, stop: AbortSignal): Promise<LogFile | string | undefined> {
  const temporary = join(scratch, `unpacked-${process.getBuiltinModule("node:crypto").randomUUID()}`);
  const action = `unpack ${file.path} in ${scratch}`;
  const fd = attempt(action, () => openSync(temporary, "wx+", 0o600));
  unlinkSync(temporary);
  const origin: Origin = { name: "it", unit: "line", count: 0, detected: {} };
  const writer: Framer = {
    held: 0,
    async push(chunk): Promise<void> {
      if (stop.aborted || !origin.detected?.gzipped) throw new DamagedFile("it is not compressed as its name says");
      attempt(action, () => writeFileSync(fd, chunk));
    },
    finish: async () => {},
  };
  try {
    const framer = orGzipped(() => writer)(origin, writer.finish);
    for (let at = 0; at < file.size; at += CHUNK_BYTES) await framer.push(file.read(at, CHUNK_BYTES));
    await framer.finish();
    return new LogFile(file.path, fd);
  } catch (error) {
    closeSync(fd);
    if (!(error instanceof DamagedFile)) throw error;
    return stop.aborted ? undefined : error.message;
  }
}
