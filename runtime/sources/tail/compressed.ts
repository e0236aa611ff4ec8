// Generations that rotation has compressed.
import { closeSync, constants, createReadStream, openSync, unlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { openQueryFile } from "../../confinement.js";
import { attempt, causeOf } from "../../errors.js";
import { CHUNK_BYTES } from "../source.js";
import { orNothing } from "./archives.js";
import { LogFile } from "./log-file.js";

/** More than the first lines can have been packed into, and too little to unpack to much. */
const HEAD_BYTES = 4096;

export function headOfGzip(path: string): Buffer {
  const zlib = process.getBuiltinModule("node:zlib");
  const [file] = orNothing(() => [LogFile.open(path)]);
  const packed = file?.read(0, HEAD_BYTES) ?? Buffer.alloc(0);
  file?.close();
  return orNothing(() => [zlib.gunzipSync(packed, { finishFlush: zlib.constants.Z_SYNC_FLUSH })])[0] ?? Buffer.alloc(0);
}

/** The content as a file that has no name and lasts while it is open, or else the reason why not. */
export async function inflate(path: string, scratch: string): Promise<LogFile | string> {
  if (!path.endsWith(".gz")) return "only gzip can be unpacked";
  const temporary = join(scratch, "unpacked");
  const fd = attempt(`write ${temporary}`, () => openSync(temporary, "w+", 0o600));
  unlinkSync(temporary);
  const gunzip = process.getBuiltinModule("node:zlib").createGunzip({ chunkSize: CHUNK_BYTES });
  try {
    createReadStream("", { fd: openQueryFile(path, constants.O_RDONLY, "read") })
      .on("error", (error) => gunzip.destroy(error))
      .pipe(gunzip);
  } catch (error) {
    gunzip.destroy(error as Error);
  }
  try {
    for await (const chunk of gunzip) attempt(`unpack ${path} in ${scratch}`, () => writeFileSync(fd, chunk));
  } catch (error) {
    closeSync(fd);
    if (error !== gunzip.errored) throw error;
    return causeOf(error);
  }
  return new LogFile(path, fd, true);
}
