import { closeSync, constants, fstatSync, readSync, type Stats } from "node:fs";
import type { Readable } from "node:stream";
import {
  CHUNK_BYTES,
  chunkBytesAt,
  LARGE_CHUNK_BYTES,
  noticeUnfinished,
  openFramer,
  type RestoredState,
  type Source,
  type SourceContext,
} from "../../api/source.js";
import { attempt, causeOf } from "../../core/errors.js";
import { loadPart } from "../../optional.js";
import { openQueryFile } from "../common/files/confinement.js";

const STDIN = "standard input";
/** Signals and other sources get a turn after this many chunks. */
const CHUNKS_PER_TURN = 4;
/** How often a framer that holds something hears that no more has come. */
const WAIT_STEP_MILLIS = 100;

export async function openFile(path: string, state: RestoredState | undefined): Promise<Source> {
  // Without O_NONBLOCK, opening a named pipe would wait for its writer and shut out signals.
  const fd = attempt(`read ${path}`, () => openQueryFile(path, constants.O_RDONLY | constants.O_NONBLOCK, "read"));
  const stats = fstatSync(fd);
  if (stats.isDirectory()) throw new Error(`cannot read ${path}: it is a directory`);
  if (!stats.isFIFO()) return hasPlaces(fd, stats, state) ? resumable(fd, path, state) : diskSource(fd, path, false);
  const { Socket } = process.getBuiltinModule("node:net");
  return { live: false, run: (context) => readStream(new Socket({ fd, writable: false }), path, context) };
}

export async function openStdin(live: boolean, state: RestoredState | undefined): Promise<Source> {
  const stats = fstatSync(0);
  if (hasPlaces(0, stats, state)) return resumable(0, STDIN, state);
  if (stats.isFile() || stats.isDirectory()) return diskSource(0, STDIN, live);
  return { live, run: (context) => readStream(process.stdin, STDIN, context) };
}

/** A file such as those of /proc has bytes but no size. */
function hasPlaces(fd: number, stats: Stats, state: RestoredState | undefined): state is RestoredState {
  if (state === undefined || !stats.isFile()) return false;
  return stats.size > 0 || readSync(fd, Buffer.alloc(1), 0, 1, 0) === 0 || fstatSync(fd).size > 0;
}

async function resumable(fd: number, name: string, { position }: RestoredState): Promise<Source> {
  return (await loadPart("files")).openOneFile(fd, name, position);
}

function diskSource(fd: number, name: string, live: boolean): Source {
  /** The part that a first reading covered. The second stops there, even if the file has grown. */
  let previewed: { start: number; length: number } | undefined;
  const modified = fstatSync(fd).mtimeMs;

  async function read(context: SourceContext): Promise<number | undefined> {
    const framer = openFramer(context, { name, modified });
    const chunk = Buffer.allocUnsafeSlow(LARGE_CHUNK_BYTES);
    for (let chunks = 1, done = 0; !context.stop.aborted; chunks++) {
      const wanted = Math.min(chunkBytesAt(done), (previewed?.length ?? Number.POSITIVE_INFINITY) - done);
      const position = previewed === undefined ? null : previewed.start + done;
      const length = attempt(`read ${name}`, () => readSync(fd, chunk, 0, wanted, position));
      if (length === 0) return context.step(() => framer.finish()).then(() => done);
      done += length;
      await context.step(() => framer.push(chunk.subarray(0, length)));
      if (chunks % CHUNKS_PER_TURN === 0) await new Promise(setImmediate);
    }
    return undefined;
  }

  async function preview(context: SourceContext): Promise<void> {
    const { size } = fstatSync(fd);
    const length = (await read(context)) ?? 0;
    // Standard input may have been handed over partly read.
    previewed = { start: fd === 0 ? Math.max(0, size - length) : 0, length };
  }

  async function run(context: SourceContext): Promise<void> {
    if ((await read(context)) === undefined) context.notice(`${name}: stopped before the end of the file`);
    if (fd !== 0) closeSync(fd);
  }
  const stats = fstatSync(fd);
  return stats.isFile() ? { live, run, preview, extent: { name, bytes: stats.size } } : { live, run };
}

export async function readStream(stream: Readable, name: string, context: SourceContext): Promise<void> {
  const framer = openFramer(context, { name });
  let wake = (): void => {};
  for (const event of ["readable", "end", "error"]) stream.on(event, () => wake());
  const onStop = (): void => wake();
  context.stop.addEventListener("abort", onStop);
  stream.on("close", () => context.stop.removeEventListener("abort", onStop));

  for (;;) {
    // Checked first, so that what the stream holds at a stop is still read.
    const stopping = context.stop.aborted;
    const chunk = stream.read() as Buffer | null;
    for (let at = 0; chunk !== null && at < chunk.length; at += CHUNK_BYTES) {
      await framer.push(chunk.subarray(at, at + CHUNK_BYTES));
    }
    if (stream.errored) throw new Error(`cannot read ${name}: ${causeOf(stream.errored)}`);
    if (stream.readableEnded) return framer.finish();
    if (stopping) {
      await framer.waited?.(Number.POSITIVE_INFINITY);
      return noticeUnfinished(context, name, framer.held);
    }
    if (chunk !== null) continue;
    const since = performance.now();
    const timer = framer.held > 0 ? setTimeout(() => wake(), WAIT_STEP_MILLIS) : undefined;
    await new Promise<void>((resolve) => (wake = resolve));
    clearTimeout(timer);
    // A timer that is late shows that the flow was busy, not that the writer was quiet.
    if (timer !== undefined) await framer.waited?.(Math.min(performance.now() - since, WAIT_STEP_MILLIS));
  }
}
