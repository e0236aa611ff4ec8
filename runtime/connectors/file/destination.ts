import { fstatSync, writeSync } from "node:fs";
import type { Destination } from "../../api/sink.js";
import { causeOf, hasCode } from "../../core/errors.js";
import { printable } from "../../core/printable.js";

/** Whoever read the output has gone, as `head` does. The flow ends quietly. */
export class ReaderGone extends Error {}

export const NOWHERE: Destination = { terminal: false, write: async () => {} };

export function writeFailure(name: string, error: unknown): Error {
  return hasCode(error, "EPIPE", "ECONNRESET")
    ? new ReaderGone()
    : new Error(`cannot write ${name}: ${causeOf(error)}`);
}

export function pause(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, 1));
}

export function descriptor(fd: number, name: string): Destination {
  /** Several queries may write here, and one that waits for a pipe must not have another's rows put inside its own. */
  let last: Promise<void> = Promise.resolve();
  async function write(bytes: Buffer): Promise<void> {
    for (let done = 0; done < bytes.length; ) {
      try {
        done += writeSync(fd, bytes, done);
      } catch (error) {
        if (!hasCode(error, "EAGAIN")) throw writeFailure(name, error);
        await pause();
      }
    }
  }
  // Such as --output /dev/stderr.
  const terminal = fstatSync(fd).isCharacterDevice() && process.getBuiltinModule("node:tty").isatty(fd);
  function bytesOf(data: string | Buffer): Buffer {
    if (terminal) return Buffer.from(printable(data.toString()));
    return typeof data === "string" ? Buffer.from(data) : data;
  }
  return { terminal, write: (data) => (last = last.then(() => write(bytesOf(data)))) };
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
