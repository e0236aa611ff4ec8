// Several files as one source.
import type { Framer } from "../../events/framer.js";
import { CHUNK_BYTES, type Intake, openFramer, type Source } from "../source.js";

/** Enough to learn when a file begins. It is small, since every file's first piece is held until its time comes. */
const FIRST_PIECE_BYTES = 2048;
const CHUNKS_PER_TURN = 16;

export interface Part {
  readonly name: string;
  /** When it was found. What is added later is not read. */
  readonly size: number;
  readonly modified?: number | undefined;
  /** At least one byte, and at most `length`. They are valid until the next read of any part. */
  read(position: number, length: number, stop: AbortSignal): Promise<Buffer>;
}

interface Reading {
  readonly part: Part;
  position: number;
  framer: Framer | undefined;
  /** The earliest time in its last piece. */
  time: number;
}

/**
 * With no first reading, the files come one after another. A first reading takes each next piece from the file that
 * is furthest behind in time, and the second repeats those steps, so that windows close as they would in one file.
 */
export function partsSource(all: readonly Part[], reads?: Source["reads"]): Source {
  const parts = all.filter(({ size }) => size > 0);
  let steps: number[] | undefined;

  /** Resolves to false if it was stopped. */
  async function read(
    intake: Intake,
    choose: (readings: readonly Reading[], step: number) => number,
  ): Promise<boolean> {
    const readings = parts.map((part): Reading => ({ part, position: 0, framer: undefined, time: -Number.MAX_VALUE }));
    for (let step = 0, left = parts.length; left > 0; step++) {
      if (step % CHUNKS_PER_TURN === 0) await new Promise(setImmediate);
      const reading = readings[choose(readings, step)] as Reading;
      const { part, position } = reading;
      const length = Math.min(
        position === 0 && steps !== undefined ? FIRST_PIECE_BYTES : CHUNK_BYTES,
        part.size - position,
      );
      const bytes = await part
        .read(position, length, intake.stop)
        .catch((error) => (intake.stop.aborted ? undefined : Promise.reject(error)));
      if (bytes === undefined || intake.stop.aborted) return false;
      reading.framer ??= openFramer(intake, { name: part.name, modified: part.modified });
      reading.position += bytes.length;
      await reading.framer.push(bytes);
      if (reading.position === part.size) {
        await reading.framer.finish();
        reading.framer = undefined;
        left--;
      }
      const time = intake.earliest?.() ?? reading.time;
      reading.time = reading.framer === undefined ? Number.POSITIVE_INFINITY : time;
    }
    return true;
  }

  async function preview(intake: Intake): Promise<void> {
    const taken: number[] = [];
    steps = taken;
    await read(intake, (readings) => {
      taken.push(
        readings.reduce((best, { time }, index) => (time < (readings[best] as Reading).time ? index : best), 0),
      );
      return taken.at(-1) as number;
    });
  }

  async function run(intake: Intake): Promise<void> {
    let current = 0;
    const inOrder = (readings: readonly Reading[]): number =>
      readings[current]?.time === Number.POSITIVE_INFINITY ? ++current : current;
    if (await read(intake, (readings, step) => steps?.[step] ?? inOrder(readings))) return;
    intake.notice(
      `${parts.length === 1 ? `${parts[0]?.name}: stopped` : "stopped"} before the end of the file${parts.length === 1 ? "" : "s"}`,
    );
  }
  const extent = {
    name: parts.length === 1 ? (parts[0] as Part).name : `${parts.length} files`,
    bytes: parts.reduce((sum, { size }) => sum + size, 0),
  };
  return { live: false, merged: parts.length > 1, extent, reads, preview, run };
}
