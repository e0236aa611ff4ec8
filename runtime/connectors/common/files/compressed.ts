// Generations that rotation has compressed.
import { closeSync, openSync, unlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import { attempt, causeOf } from "../../../core/errors.js";
import { CHUNK_BYTES } from "../../../core/limits.js";
import { unpackedHead } from "../../../formats/compression/gzip.js";
import type { Cursor } from "./cursor.js";
import { LogFile } from "./log-file.js";
import { beginsWith } from "./sample.js";

/** More than the first lines can have been packed into, and too little to unpack to much. */
const HEAD_BYTES = 4096;
/** A smaller file costs little to unpack, which leaves no doubt of what it holds. */
const LARGE_BYTES = 1 << 18;
/** A gzip file ends with the length of its content, less any multiple of this. */
const LENGTH_MODULUS = 2 ** 32;

export function isGzip({ path }: LogFile): boolean {
  return path.endsWith(".gz");
}

/** Whether a gzipped file seems, by its two ends, to hold just the bytes before the cursor. Other formats always may. */
export function mayUnpackTo(file: LogFile, { position, head }: Cursor): boolean {
  if (!isGzip(file)) return true;
  const trailer = file.read(Math.max(0, file.size - 4), 4);
  if (file.size < LARGE_BYTES || trailer.length < 4 || trailer.readUInt32LE() !== position % LENGTH_MODULUS)
    return false;
  return beginsWith(startOfGzip(file), head);
}

/** Nothing, if it is damaged. */
export function startOfGzip(file: LogFile): Buffer {
  return unpackedHead(file.read(0, HEAD_BYTES)) ?? Buffer.alloc(0);
}

function* chunksOf(file: LogFile): Generator<Buffer> {
  for (let at = 0; at < file.size; at += CHUNK_BYTES) yield file.read(at, CHUNK_BYTES);
}

/** The content, as a file that has no name and lasts while it is open; the reason if it is damaged; undefined after a stop. */
export async function unpack(file: LogFile, scratch: string, stop: AbortSignal): Promise<LogFile | string | undefined> {
  const temporary = join(scratch, `unpacked-${process.getBuiltinModule("node:crypto").randomUUID()}`);
  const action = `unpack ${file.path} in ${scratch}`;
  const fd = attempt(action, () => openSync(temporary, "wx+", 0o600));
  unlinkSync(temporary);
  const gunzip = process.getBuiltinModule("node:zlib").createGunzip({ chunkSize: CHUNK_BYTES });
  const input = Readable.from(chunksOf(file)).on("error", (error) => gunzip.destroy(error));
  try {
    for await (const chunk of input.pipe(gunzip)) {
      if (stop.aborted) break;
      attempt(action, () => writeFileSync(fd, chunk));
    }
  } catch (error) {
    closeSync(fd);
    if (error !== gunzip.errored) throw error;
    return causeOf(error);
  } finally {
    input.destroy();
  }
  if (!stop.aborted) return new LogFile(file.path, fd);
  closeSync(fd);
  return undefined;
}
