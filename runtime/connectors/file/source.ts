import { closeSync, constants, existsSync, fstatSync, readSync, type Stats } from "node:fs";
import type { StreamSource } from "../../api/source.js";
import { framerFor, type RestoredState, type Source, type SourceContext } from "../../api/source.js";
import { attempt } from "../../core/errors.js";
import { chunkBytesAt, LARGE_CHUNK_BYTES, LARGE_FILE_BYTES } from "../../core/limits.js";
import type { Origin } from "../../formats/events/batch.js";
import type { RandomAccess } from "../../formats/framing/framer.js";
import { openQueryFile } from "../common/files/confinement.js";
import { isGlob } from "../common/files/glob.js";
import { readStream } from "../common/files/read-stream.js";
import { readExactly } from "./read-exactly.js";

const STDIN = "standard input";
/** Signals and other sources get a turn after this many chunks. */
const CHUNKS_PER_TURN = 4;

export async function openFile(path: string, state: RestoredState | undefined): Promise<Source> {
  if (isGlob(path) && !existsSync(path)) return (await import("./local.js")).openGlob(path, state?.position);
  // Without O_NONBLOCK, opening a named pipe would wait for its writer and shut out signals.
  const fd = attempt(`read ${path}`, () => openQueryFile(path, constants.O_RDONLY | constants.O_NONBLOCK, "read"));
  const stats = fstatSync(fd);
  if (stats.isDirectory()) throw new Error(`cannot read ${path}: it is a directory`);
  if (!stats.isFIFO()) return hasPlaces(fd, stats, state) ? resumable(fd, path, state) : diskSource(fd, path, "pipe");
  const { Socket } = process.getBuiltinModule("node:net");
  return { mode: "pipe", run: (context) => readStream(new Socket({ fd, writable: false }), path, context) };
}

export async function openStdin(live: boolean, state: RestoredState | undefined): Promise<Source> {
  const mode = live ? "live" : "pipe";
  const stats = fstatSync(0);
  if (hasPlaces(0, stats, state)) return resumable(0, STDIN, state);
  if (stats.isFile() || stats.isDirectory()) return diskSource(0, STDIN, mode);
  return { mode, run: (context) => readStream(process.stdin, STDIN, context) };
}

/** A file such as those of /proc has bytes but no size. */
function hasPlaces(fd: number, stats: Stats, state: RestoredState | undefined): state is RestoredState {
  if (state === undefined || !stats.isFile()) return false;
  return stats.size > 0 || readSync(fd, Buffer.alloc(1), 0, 1, 0) === 0 || fstatSync(fd).size > 0;
}

async function resumable(fd: number, name: string, { position }: RestoredState): Promise<Source> {
  return (await import("./local.js")).openOneFile(fd, name, position);
}

function diskSource(fd: number, name: string, modeOfDevice: StreamSource["mode"]): Source {
  /** The part that a first reading covered. The second stops there, even if the file has grown. */
  let previewed: { start: number; length: number } | undefined;
  const stats = fstatSync(fd);
  // Standard input may have been handed over partly read, and a file of /proc has no size.
  const hasPositions = fd !== 0 && stats.isFile() && stats.size > 0;

  async function read(context: SourceContext): Promise<number | undefined> {
    const origin: Origin = { name, modified: stats.mtimeMs, detected: {}, unit: "line", count: 0 };
    const framer = framerFor(origin, context);
    const chunk = Buffer.allocUnsafeSlow(LARGE_CHUNK_BYTES);
    const { size } = fstatSync(fd);
    const file: RandomAccess = {
      size,
      read: async (position, length) => attempt(`read ${name}`, () => readExactly(fd, chunk, position, length)),
    };
    for (let chunks = 1, done = 0; !context.stop.aborted; chunks++) {
      if (framer.fetch !== undefined && stats.isFile() && size > 0) {
        const piece = await framer.fetch(file);
        if (piece === undefined) return size;
        await context.step(piece.deliver);
      } else {
        if (done === LARGE_FILE_BYTES && hasPositions && size > 2 * done && context.readSegments !== undefined) {
          const large = { fd, position: done, size: Math.min(size, previewed?.length ?? size), origin, framer };
          done = await context.readSegments(large, context);
          if (context.stop.aborted) break;
        }
        const wanted = Math.min(chunkBytesAt(done), (previewed?.length ?? Number.POSITIVE_INFINITY) - done);
        const position = hasPositions || previewed !== undefined ? (previewed?.start ?? 0) + done : null;
        const length = attempt(`read ${name}`, () => readSync(fd, chunk, 0, wanted, position));
        if (length === 0) return context.step(() => framer.finish()).then(() => done);
        done += length;
        await context.step(() => framer.push(chunk.subarray(0, length)));
      }
      if (chunks % CHUNKS_PER_TURN === 0) await new Promise(setImmediate);
    }
    return undefined;
  }

  async function preview(context: SourceContext): Promise<void> {
    const { size } = fstatSync(fd);
    const length = (await read(context)) ?? 0;
    previewed = { start: fd === 0 ? Math.max(0, size - length) : 0, length };
  }

  async function run(context: SourceContext): Promise<void> {
    if ((await read(context)) === undefined) context.notice(`${name}: stopped before the end of the file`);
    if (fd !== 0) closeSync(fd);
  }
  return stats.isFile()
    ? { mode: "file", run, preview, previewsAnyTime: hasPositions, extent: { name, bytes: stats.size } }
    : { mode: modeOfDevice, run };
}
