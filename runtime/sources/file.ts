import { closeSync, constants, fstatSync, openSync, readSync } from "node:fs";
import type { Readable } from "node:stream";
import { attempt, causeOf } from "../errors.js";
import { CHUNK_BYTES, type Intake, noticeUnfinished, type Source } from "./source.js";

const STDIN = "standard input";
/** Signals and other sources get a turn after this many chunks. */
const CHUNKS_PER_TURN = 16;

export function openFile(path: string): Source {
  // Without O_NONBLOCK, opening a named pipe would wait for its writer and shut out signals.
  const fd = attempt(`read ${path}`, () => openSync(path, constants.O_RDONLY | constants.O_NONBLOCK));
  const stats = fstatSync(fd);
  if (stats.isDirectory()) throw new Error(`cannot read ${path}: it is a directory`);
  if (!stats.isFIFO()) return { live: false, run: (intake) => readFile(fd, path, intake).finally(() => closeSync(fd)) };
  const { Socket } = process.getBuiltinModule("node:net");
  return { live: false, run: (intake) => readStream(new Socket({ fd, writable: false }), path, intake) };
}

export function openStdin(live: boolean): Source {
  const stats = fstatSync(0);
  const onDisk = stats.isFile() || stats.isDirectory();
  return { live, run: (intake) => (onDisk ? readFile(0, STDIN, intake) : readStream(process.stdin, STDIN, intake)) };
}

async function readFile(fd: number, name: string, intake: Intake): Promise<void> {
  const framer = intake.framing({ name, unit: "line", count: 0 }, intake.deliver);
  const chunk = Buffer.allocUnsafeSlow(CHUNK_BYTES);
  for (let chunks = 1; !intake.stop.aborted; chunks++) {
    const length = attempt(`read ${name}`, () => readSync(fd, chunk));
    if (length === 0) return framer.finish();
    await framer.push(chunk.subarray(0, length));
    if (chunks % CHUNKS_PER_TURN === 0) await new Promise(setImmediate);
  }
  intake.notice(`${name}: stopped before the end of the file`);
}

async function readStream(stream: Readable, name: string, intake: Intake): Promise<void> {
  const framer = intake.framing({ name, unit: "line", count: 0 }, intake.deliver);
  let wake = (): void => {};
  for (const event of ["readable", "end", "error"]) stream.on(event, () => wake());
  intake.stop.addEventListener("abort", () => wake());

  for (;;) {
    // Checked first, so that what the stream holds at a stop is still read.
    const stopping = intake.stop.aborted;
    const chunk = stream.read() as Buffer | null;
    for (let at = 0; chunk !== null && at < chunk.length; at += CHUNK_BYTES) {
      await framer.push(chunk.subarray(at, at + CHUNK_BYTES));
    }
    if (stream.errored) throw new Error(`cannot read ${name}: ${causeOf(stream.errored)}`);
    if (stream.readableEnded) return framer.finish();
    if (stopping) return noticeUnfinished(intake, name, framer.held);
    if (chunk === null) await new Promise<void>((resolve) => (wake = resolve));
  }
}
