import { closeSync, constants, fstatSync, statSync } from "node:fs";
import type { Destination } from "../../api/sink.js";
import { hasCode } from "../../core/errors.js";
import { gzipMembers } from "../../formats/compression/gzip.js";
import { openQueryFile } from "../common/files/confinement.js";
import { descriptor, pause, ReaderGone, writeFailure } from "./destination.js";
import { type FileOptions, RegularFile } from "./regular-file.js";

export interface OutputFile extends Destination {
  readonly path: string;
  close(): void;
}

/** Opening changes nothing in a file that exists. A named pipe never blocks, since a blocked flow could not be stopped. */
export async function openOutputFile(
  path: string,
  options: FileOptions & { readonly stop: AbortSignal },
): Promise<OutputFile> {
  for (;;) {
    try {
      const fd = openQueryFile(
        path,
        constants.O_WRONLY | constants.O_CREAT | constants.O_NONBLOCK,
        "write",
        options.mode,
      );
      if (!fstatSync(fd).isFile()) return pipeOrDevice(fd, path, options);
      closeSync(fd);
      return new RegularFile(path, options);
    } catch (error) {
      if (!hasCode(error, "ENXIO") || !statSync(path).isFIFO()) throw writeFailure(path, error);
      if (options.stop.aborted) throw new ReaderGone();
      await pause();
    }
  }
}

function pipeOrDevice(fd: number, path: string, { gzip }: FileOptions): OutputFile {
  const { terminal, write } = descriptor(fd, path);
  return {
    path,
    terminal,
    write: gzip ? (data) => write(gzipMembers(Buffer.from(data))) : write,
    close: () => closeSync(fd),
  };
}
