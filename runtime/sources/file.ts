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
  if (!stats.isFIFO()) return diskSource(fd, path, false);
  const { Socket } = process.getBuiltinModule("node:net");
  return { live: false, run: (intake) => readStream(new Socket({ fd, writable: false }), path, intake) };
}

export function openStdin(live: boolean): Source {
  const stats = fstatSync(0);
  if (stats.isFile() || stats.isDirectory()) return diskSource(0, STDIN, live);
  return { live, run: (intake) => readStream(process.stdin, STDIN, intake) };
}

function diskSource(fd: number, name: string, live: boolean): Source {
  /** The part that a first reading covered. The second stops there, even if the file has grown. */
  let previewed: { start: number; length: number } | undefined;
  const modified = fstatSync(fd).mtimeMs;

  async function read(intake: Intake): Promise<number | undefined> {
    const framer = intake.framing({ name, unit: "line", modified, count: 0 }, intake.deliver);
    const chunk = Buffer.allocUnsafeSlow(CHUNK_BYTES);
    for (let chunks = 1, done = 0; !intake.stop.aborted; chunks++) {
      const wanted = Math.min(CHUNK_BYTES, (previewed?.length ?? Number.POSITIVE_INFINITY) - done);
      const position = previewed === undefined ? null : previewed.start + done;
      const length = attempt(`read ${name}`, () => readSync(fd, chunk, 0, wanted, position));
      if (length === 0) return framer.finish().then(() => done);
      done += length;
      await framer.push(chunk.subarray(0, length));
      if (chunks % CHUNKS_PER_TURN === 0) await new Promise(setImmediate);
    }
    return undefined;
  }

  async function preview(intake: Intake): Promise<void> {
    const { size } = fstatSync(fd);
    const length = (await read(intake)) ?? 0;
    // Standard input may have been handed over partly read.
    previewed = { start: fd === 0 ? Math.max(0, size - length) : 0, length };
  }

  async function run(intake: Intake): Promise<void> {
    if ((await read(intake)) === undefined) intake.notice(`${name}: stopped before the end of the file`);
    if (fd !== 0) closeSync(fd);
  }
  return { live, run, preview: fstatSync(fd).isFile() ? preview : undefined };
}

export async function readStream(stream: Readable, name: string, intake: Intake): Promise<void> {
  const framer = intake.framing({ name, unit: "line", count: 0 }, intake.deliver);
  let wake = (): void => {};
  for (const event of ["readable", "end", "error"]) stream.on(event, () => wake());
  const onStop = (): void => wake();
  intake.stop.addEventListener("abort", onStop);
  stream.on("close", () => intake.stop.removeEventListener("abort", onStop));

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
