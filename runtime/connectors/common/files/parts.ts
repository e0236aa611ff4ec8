// Several files as one source.
import { noticeStop, type Position, positionAs, type Source, type SourceContext } from "../../../api/source.js";
import { CHUNK_BYTES, chunkBytesAt } from "../../../core/limits.js";
import { hasGrown, wholeLinesOf } from "./growing.js";
import { MarkedFramer, topOf } from "./marked-framer.js";
import { matchParts } from "./match-parts.js";
import { FINISHED, FINISHING, type FilesPosition, type Part, type PartPosition, UNKNOWN } from "./part.js";
import { SAMPLE_BYTES, sampleOf } from "./sample.js";

/** Enough to learn when a file begins. It is small, since every file's first piece is held until its time comes. */
const FIRST_PIECE_BYTES = 2048;
const CHUNKS_PER_TURN = 4;

function mergedBytesAt(position: number): number {
  return position === 0 ? FIRST_PIECE_BYTES : CHUNK_BYTES;
}

/** A stop has cut a read short. */
class Interrupted extends Error {}

/** One pass through one part. */
class Reading {
  private framer: MarkedFramer | undefined;

  constructor(
    readonly part: Part,
    /** The mark in this position is out of date while there is a framer. */
    private reached: PartPosition | undefined,
  ) {}

  get time(): number {
    return this.reached?.time ?? UNKNOWN;
  }

  save(): PartPosition | undefined {
    const { reached, part } = this;
    const { name, modified } = part;
    const packed = reached?.time === FINISHED && part.packed && { ...part.packed, name, modified };
    return reached && { ...reached, ...packed, mark: this.framer?.mark() ?? reached.mark };
  }

  /** Takes one piece, or ends the part. `timeOfPiece` is asked afterwards. */
  async advance(
    context: SourceContext,
    bytesAt: (position: number) => number,
    timeOfPiece: () => number | undefined,
  ): Promise<void> {
    const { part, reached } = this;
    const { name, modified, size } = part;
    const { position = 0, mark = topOf(name, modified) } = reached ?? {};
    const read = (at: number, length: number): Promise<Buffer> =>
      part
        .read(at, length, context.stop)
        .catch((error) => Promise.reject(context.stop.aborted ? new Interrupted() : error));
    const framer = this.framer ?? new MarkedFramer(context, { ...mark, name });
    if (this.framer === undefined) await framer.catchUp(position, read);
    this.framer = framer;
    // A stop lets every waiting step through, though it may not be this file's turn.
    const unlessStopped = (work: () => Promise<void>): Promise<void> =>
      context.step(async () => (context.stop.aborted ? undefined : work()));

    if (framer.fetch !== undefined) {
      // The file is known again by its two ends, and the mark counts the events that have been given.
      const length = Math.min(size, SAMPLE_BYTES);
      const head = reached?.head ?? sampleOf(await read(0, length));
      const recent = reached?.recent ?? sampleOf(await read(size - length, length));
      const piece = await framer.fetch({ size, read });
      return unlessStopped(async () => {
        await piece?.deliver();
        const time = timeOfPiece() ?? this.time;
        this.reached = {
          name,
          modified,
          position: size,
          head,
          recent,
          mark: framer.mark(),
          time: piece ? time : FINISHED,
        };
        if (piece === undefined) this.framer = undefined;
      });
    }
    if (reached !== undefined && position === size) {
      return unlessStopped(async () => {
        await framer.finish();
        timeOfPiece();
        this.reached = { ...reached, time: FINISHED, mark: framer.mark() };
        this.framer = undefined;
      });
    }
    const bytes = await read(position, Math.min(bytesAt(position), size - position));
    const head = reached?.head ?? sampleOf(bytes.subarray(0, SAMPLE_BYTES));
    const recent = sampleOf(bytes.subarray(-SAMPLE_BYTES));
    return unlessStopped(async () => {
      await framer.push(bytes);
      const [end, time] = [position + bytes.length, timeOfPiece() ?? this.time];
      this.reached = { name, modified, position: end, head, recent, mark, time: end === size ? FINISHING : time };
    });
  }
}

/** The parts that have something in them, each as far as it is to be read, and where an earlier run left it. */
async function findStarts(
  all: readonly Part[],
  saved: FilesPosition | undefined,
): Promise<{ parts: Part[]; starts: (PartPosition | undefined)[]; growing: string[]; warnings: string[] }> {
  const found = all.filter(({ size }) => size > 0);
  const { starts: matched, warnings } = await matchParts(found, saved?.parts ?? []);
  const grownBefore = new Set(saved?.growing);
  const growing = new Set(all.map(({ name }) => name).filter((name) => grownBefore.has(name)));
  const [parts, starts] = [[] as Part[], [] as (PartPosition | undefined)[]];
  for (const [index, whole] of found.entries()) {
    const start = matched[index];
    if (hasGrown(whole, start)) growing.add(whole.name);
    const part = growing.has(whole.name) ? await wholeLinesOf(whole, start?.position ?? 0) : whole;
    if (part.size < whole.size)
      warnings.push(`${part.name}: its last line has no end yet, and is left for a later run`);
    if (part.size === 0) continue;
    parts.push(part);
    starts.push(start?.time === FINISHED && part.size > start.position ? { ...start, time: UNKNOWN } : start);
  }
  return { parts, starts, growing: [...growing], warnings };
}

/**
 * With no first reading, the files come one after another. A first reading takes each next piece from the file that
 * is furthest behind in time, and the second repeats those steps, so that windows close as they would in one file.
 */
export async function partsSource(
  all: readonly Part[],
  saved: Position | undefined,
  reads?: Source["reads"],
): Promise<Source> {
  const { parts, starts, growing, warnings } = await findStarts(all, positionAs<FilesPosition>("files", saved));
  const newReadings = (): Reading[] => parts.map((part, index) => new Reading(part, starts[index]));
  const second = newReadings();
  /** What the first reading found at each step: the part that it took, and the time of the piece. */
  let steps: { parts: number[]; times: (number | undefined)[] } | undefined;

  /** Resolves to false if it was stopped. */
  async function read(
    context: SourceContext,
    readings: readonly Reading[],
    choose: (step: number) => number,
    timeOf: (step: number) => number | undefined,
  ): Promise<boolean> {
    const bytesAt = steps !== undefined && parts.length > 1 ? mergedBytesAt : chunkBytesAt;
    for (let step = 0, left = readings.filter(({ time }) => time !== FINISHED).length; left > 0; step++) {
      if (step % CHUNKS_PER_TURN === 0) await new Promise(setImmediate);
      if (context.stop.aborted) return false;
      const reading = readings[choose(step)] as Reading;
      await reading
        .advance(context, bytesAt, () => timeOf(step))
        .catch((error) => {
          if (!(error instanceof Interrupted)) throw error;
        });
      if (reading.time === FINISHED) left--;
    }
    return true;
  }

  async function preview(context: SourceContext): Promise<void> {
    const readings = newReadings();
    const taken: NonNullable<typeof steps> = { parts: [], times: [] };
    steps = taken;
    const furthestBehind = (): number =>
      readings.reduce((best, { time }, index) => (time < (readings[best] as Reading).time ? index : best), 0);
    await read(
      context,
      readings,
      (step) => (taken.parts[step] = furthestBehind()),
      (step) => (taken.times[step] = context.earliest?.()),
    );
  }

  async function run(context: SourceContext): Promise<void> {
    let current = 0;
    function inOrder(): number {
      while (second[current]?.time === FINISHED) current++;
      return current;
    }
    const choose = (step: number): number => steps?.parts[step] ?? inOrder();
    if (await read(context, second, choose, (step) => steps?.times[step])) return;
    const one = parts.length === 1;
    noticeStop(context, `${one ? `${parts[0]?.name}: ` : ""}stopped before the end of the file${one ? "" : "s"}`);
  }

  const extent = {
    name: parts.length === 1 ? (parts[0] as Part).name : `${parts.length} files`,
    bytes: parts.reduce((sum, { size }, index) => sum + size - bytesSpared(starts[index]), 0),
  };
  const position = (): FilesPosition => ({
    kind: "files",
    parts: second.flatMap((reading) => reading.save() ?? []),
    growing,
  });
  const exhausted = second.every(({ time }) => time === FINISHED);
  const offsets = { kind: "files", position, exhausted } as const;
  return { mode: "file", merged: parts.length > 1, extent, warnings, reads, preview, run, offsets };
}

function bytesSpared(start: PartPosition | undefined): number {
  return start === undefined ? 0 : start.position - (start.time === FINISHED ? 0 : start.mark.behind);
}
