// Reads a large file a segment at a time, and takes those that other threads have read from them.

import { readFileSync, readSync } from "node:fs";
import { availableParallelism } from "node:os";
import { debuglog } from "node:util";
import type { LargeFile, SourceContext } from "../../api/source.js";
import { attempt, orNothing } from "../../core/errors.js";
import { LARGE_CHUNK_BYTES } from "../../core/limits.js";
import { THREADS, textSetting } from "../../core/settings.js";
import type { Origin } from "../../formats/events/batch.js";
import { EventBatch, NEWLINE } from "../../formats/events/batch.js";
import { UTF8 } from "../../formats/framing/encodings.js";
import { loadKernels } from "../../formats/simd/kernels.js";
import type { Assignment, Slot } from "./ring.js";
import {
  BEFORE_BYTES,
  BUSY,
  contextOf,
  DONE,
  END,
  INDEX,
  POSITION,
  ringIn,
  ringMemory,
  START,
  STATE,
  UNCLAIMED,
} from "./ring.js";

/** The main thread has its own share of the work, which more than a few others cannot lighten. */
const MOST_THREADS = 4;
/** A thread takes most of this to start and to compile its code, so it is started only if more work is left. */
const LEAST_MILLIS_LEFT = 600;
/** The work that is left is judged by this many segments, again and again, since the first are the slowest. */
const SAMPLE_SEGMENTS = 128;
const SLOTS_A_THREAD = 24;
/** The main thread waits about as long for a segment that is under way as it would take to read that itself. */
const WAIT_MILLIS = 0.25;
/** A number of threads that the user has set is used from the start, and its threads are waited for. */
const SET_WAIT_MILLIS = 1000;
const SEGMENTS_PER_TURN = 4;

export interface SegmentWork extends Pick<Assignment, "input" | "arrival" | "settings"> {
  /** Undefined if other threads cannot help. */
  readonly work: Assignment["work"] | undefined;
  /** The flow's own program, which runs as a thread. */
  readonly program: (() => string) | undefined;
  /** Takes what the threads have written for the outputs. */
  write(rows: readonly Buffer[]): Promise<void>;
}

export async function readSegments(file: LargeFile, context: SourceContext, job: SegmentWork): Promise<number> {
  const { fd, origin, framer } = file;
  const { gzipped, encoding, lineEnd, json } = origin.detected ?? {};
  let { position } = file;
  if (gzipped || encoding !== UTF8 || (lineEnd !== "lf" && json !== "lines")) return position;

  const [first, last] = [position / LARGE_CHUNK_BYTES, Math.floor(file.size / LARGE_CHUNK_BYTES)];
  const chunk = Buffer.allocUnsafeSlow(2 * LARGE_CHUNK_BYTES);
  const start = contextOf({ detected: origin.detected });
  let sampleBegan = performance.now();
  const asked = Number(textSetting(job.settings, THREADS));
  let threads: Threads | undefined;
  let isLong = asked > 0;
  let isIndependent = false;
  let taken = 0;
  try {
    for (let index = first; index < last && !context.stop.aborted; index++) {
      if (index % SAMPLE_SEGMENTS === 0) {
        isLong ||= ((performance.now() - sampleBegan) * (last - index)) / SAMPLE_SEGMENTS > LEAST_MILLIS_LEFT;
        sampleBegan = performance.now();
      }
      if (threads === undefined && isIndependent && isLong) threads = await startThreads(file, job, asked, index, last);
      const slot = threads?.take(index);
      const offset = index * LARGE_CHUNK_BYTES - BEFORE_BYTES;
      const from = position;
      if (isIndependent && slot !== undefined && offset + (slot.header[START] as number) === position) {
        await context.step(() => take(slot, origin, context, job));
        position = offset + (slot.header[END] as number);
        context.skipped?.(position - from);
        taken++;
      } else {
        const wanted = (index + 1) * LARGE_CHUNK_BYTES - from;
        const bytes = chunk.subarray(
          0,
          attempt(`read ${origin.name}`, () => readSync(fd, chunk, 0, wanted, from)),
        );
        if (bytes.length < wanted) break;
        // Whole lines go through the framer with no copy.
        const whole = bytes.subarray(0, bytes.lastIndexOf(NEWLINE) + 1 || wanted);
        await context.step(() => framer.push(whole));
        position += whole.length;
        isIndependent =
          whole.at(-1) === NEWLINE && framer.held === 0 && contextOf(origin) === start && !origin.isWatched?.();
      }
      if (index % SEGMENTS_PER_TURN === 0) await new Promise(setImmediate);
    }
  } finally {
    await threads?.stop();
    debuglog("rtsqlc")(`${origin.name}: other threads read ${taken} of ${last} segments`);
  }
  return position;
}

async function take(
  { header, bytes, values }: Slot,
  origin: Origin,
  context: SourceContext,
  job: SegmentWork,
): Promise<void> {
  const [start = 0, end = 0, lineCount = 0, used = 0, count = 0] = header.subarray(START);
  const next = origin.count + lineCount;
  if (typeof job.work === "string") {
    let lines: string[] | undefined;
    const original = (index: number): string => {
      lines ??= bytes.toString("latin1", start, end).split(/\r?\n/);
      return lines[index] as string;
    };
    // Times need none of the bytes, which would have to come over from the other core.
    const own = bytes.subarray(0, job.work === "times" ? 0 : used);
    const events = new EventBatch(origin, own, { original, segment: { bytes, used, values, count } });
    await context.deliver(events);
    // Messages tell events apart by these counts.
    events.count = lineCount;
  } else {
    await job.write(Array.from(values.subarray(0, count), (to, index) => bytes.subarray(values[index - 1] ?? end, to)));
  }
  origin.count = next;
}

interface Threads {
  /** Says that the main thread has come to this segment, and gives its slot if another has read it. */
  take(index: number): Slot | undefined;
  /** Each thread must end by itself, since Node 20 can deadlock in one that is terminated. */
  stop(): Promise<unknown>;
}

/** `asked` is NaN unless a setting gives the number of threads. */
async function startThreads(
  { fd, origin }: LargeFile,
  job: SegmentWork,
  asked: number,
  first: number,
  last: number,
): Promise<Threads> {
  const { program, write, ...given } = job;
  // Where WebAssembly cannot run, as under a limit on address space, a further thread could end the process.
  const count = program && job.work && loadKernels() ? (asked || Math.min(cores(), MOST_THREADS)) - 1 : 0;
  const memory = ringMemory(count * SLOTS_A_THREAD);
  const { counters, slots } = ringIn(memory);
  counters[POSITION] = first;
  const { name, modified, detected } = origin;
  const options = {
    eval: true,
    workerData: { ...given, memory, fd, last, origin: { name, modified, detected } },
    resourceLimits: { maxYoungGenerationSizeMb: 6 },
  };
  const { Worker } = process.getBuiltinModule("node:worker_threads");
  // A thread that fails leaves its segments to the main one.
  const script = program?.() as string;
  const workers = Array.from({ length: count }, () =>
    orNothing(() => new Worker(script, options).on("error", () => {})),
  );
  const ends = workers.map((worker) => worker && new Promise((resolve) => worker.on("exit", resolve)));
  while (asked && Atomics.load(counters, UNCLAIMED) === 0 && workers.some((worker) => worker && worker.threadId > 0))
    await new Promise((resolve) => setTimeout(resolve));
  return {
    take(index): Slot | undefined {
      Atomics.store(counters, POSITION, index);
      Atomics.notify(counters, POSITION);
      const slot = slots[index % slots.length];
      if (slot === undefined || Atomics.load(slot.header, INDEX) !== index) return undefined;
      Atomics.wait(slot.header, STATE, BUSY, asked ? SET_WAIT_MILLIS : WAIT_MILLIS);
      return Atomics.load(slot.header, STATE) === DONE ? slot : undefined;
    },
    stop(): Promise<unknown> {
      Atomics.store(counters, POSITION, last);
      Atomics.notify(counters, POSITION);
      return Promise.all(ends);
    },
  };
}

/** Node 20 does not count a container's share of the processors. */
function cores(): number {
  const [quota, period] = ["cpu.max", "cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]
    .flatMap((name) => orNothing(() => readFileSync(`/sys/fs/cgroup/${name}`, "utf8").split(" ")) ?? [])
    .map(Number) as [number, number];
  return Math.min(availableParallelism(), quota > 0 ? Math.ceil(quota / period) : MOST_THREADS);
}
