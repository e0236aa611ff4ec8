import { fstatSync, openSync, writeSync } from "node:fs";
import { attempt, causeOf, hasCode } from "../errors.js";
import { printable } from "../printable.js";

export interface Destination {
  readonly terminal: boolean;
  /** Resolves once the system has taken the data. */
  write(data: string | Buffer): Promise<void>;
}

/** Whoever read the output has gone, as `head` does. The flow ends quietly. */
export class ReaderGone extends Error {}

export const NOWHERE: Destination = { terminal: false, write: async () => {} };

function writeFailure(name: string, error: unknown): Error {
  return hasCode(error, "EPIPE", "ECONNRESET")
    ? new ReaderGone()
    : new Error(`cannot write ${name}: ${causeOf(error)}`);
}

export function createFile(path: string): Destination {
  const fd = attempt(`write ${path}`, () => openSync(path, "w"));
  return descriptor(fd, path);
}

function descriptor(fd: number, name: string): Destination {
  return {
    terminal: false,
    async write(data: string | Buffer): Promise<void> {
      const bytes = typeof data === "string" ? Buffer.from(data) : data;
      try {
        for (let done = 0; done < bytes.length; ) done += writeSync(fd, bytes, done);
      } catch (error) {
        throw writeFailure(name, error);
      }
    },
  };
}

export function standardOutput(): Destination {
  const name = "standard output";
  if (fstatSync(1).isFile()) return descriptor(1, name);
  const stream = process.stdout;
  const terminal = stream.isTTY === true;
  // The callback of the write gets the same error.
  stream.on("error", () => {});
  return {
    terminal,
    write: (data) =>
      new Promise((resolve, reject) => {
        stream.write(terminal ? printable(data.toString()) : data, (error) =>
          error ? reject(writeFailure(name, error)) : resolve(),
        );
      }),
  };
}
