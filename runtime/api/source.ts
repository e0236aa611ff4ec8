import type { FilesPosition } from "../connectors/common/files/part.js";
import type { SynthPosition } from "../connectors/synth/source.js";
import type { TailPosition } from "../connectors/tail/saved.js";
import type { Origin } from "../formats/events/batch.js";
import { DamagedFile, type Deliver, type Framer, type Framing } from "../formats/framing/framer.js";
import type { PartitionStatus, Watermarks } from "../operators/watermarks/progress.js";
import type { LastCalls } from "./last-calls.js";

/** How much a source reads at a time. */
export const CHUNK_BYTES = 1 << 16;
export const LARGE_CHUNK_BYTES = 1 << 18;
const LARGE_FILE_BYTES = 1 << 21;

/** For a file that is read alone. Once it has proved large, the cost of a turn is spread over more events. */
export function chunkBytesAt(position: number): number {
  return position < LARGE_FILE_BYTES ? CHUNK_BYTES : LARGE_CHUNK_BYTES;
}

export interface KafkaPosition {
  readonly kind: "kafka";
  readonly topic: string;
  readonly id: string | undefined;
  /** Where each goes on. */
  readonly partitions: readonly { readonly partition: number; readonly offset: number }[];
}

/** How far a source has come, as plain data. */
export type Position =
  FilesPosition | TailPosition | SynthPosition | KafkaPosition | { readonly kind: "spool"; readonly offset: number };

/** What a source is told when the flow has `--state`. */
export interface RestoredState {
  readonly position: Position | undefined;
  readonly folder: string;
}

/** What a flow gives a source. */
export interface SourceContext {
  readonly deliver: Deliver;
  readonly framing: Framing;
  /** Once it is aborted, the source hands over what it has received and returns. */
  readonly stop: AbortSignal;
  notice(message: string): void;
  /** Resolves when the flow could take a batch. */
  ready(): Promise<void>;
  /** Resolves when all that has been delivered is safe: its rows are with their sinks, or it is in the journal. */
  settled(): Promise<void>;
  /** Files and sources with a offset tracker deliver only within a step, and move their position in the same one. */
  step<T>(work: () => Promise<T>): Promise<T>;
  /** For a source that is told how far its time has come. Like `deliver`, it belongs in a step. */
  mark?(marks: Watermarks): Promise<void>;
  /** How far in event time a partition has come, if a window or a join reads the stream. */
  timeOf?(partition: string): number | undefined;
  /** Whether the stream's time waits for a partition. */
  holdsBack?(partition: string): boolean;
  /** If what is delivered is kept on disk: the calls that senders may repeat. */
  readonly lastCalls?: LastCalls | undefined;
  /** The next run goes on from where a stop leaves this source. */
  readonly resumes?: boolean;
  /** In a first reading: the earliest time among the events delivered since the last call. */
  earliest?(): number | undefined;
}

/** A source that is open: its file has been found, or its port bound. */
export interface Source {
  /** Its events are happening now, so their times can be held against the clock. */
  readonly live: boolean;
  /** `HOST:PORT`, if it listens. */
  readonly address?: string;
  /** Though it has no port, its events come with times of their own. */
  readonly timed?: boolean;
  /** They are another flow's rows, whose time may be the end of a window, far ahead of the clock. */
  readonly derived?: boolean;
  /** For one that must first ask for its events: resolves when it has. */
  readonly attached?: Promise<void>;
  readonly warnings?: readonly string[];
  /** What to call it and how many bytes it has, if it is files that have an end. */
  readonly extent?: { readonly name: string; readonly bytes: number };
  /** It is several files. */
  readonly merged?: boolean;
  /** Whether it reads a file that its spec does not name outright. */
  readonly reads?: (path: string) => boolean;
  /** Reads the input once before `run` does. Only a regular file has this. */
  readonly preview?: (context: SourceContext) => Promise<void>;
  /** It can be read again from a position. What any other source delivers must go into the journal. */
  readonly offsets?: OffsetTracker;
  /** By the `partition` of their origins. */
  readonly partitions?: ReadonlyMap<string, PartitionStatus>;
  /** Why it cannot read all that it should just now, such as a log that is missing. Each is a sentence for the user. */
  readonly problems?: () => readonly string[];
  /** The flow was stopped while this waited to open, and must leave its outputs as they are. */
  readonly abandoned?: boolean;
  run(context: SourceContext): Promise<void>;
  /** Called last, however the flow ends: after its last rows and its last save. */
  readonly close?: () => Promise<void>;
}

export interface OffsetTracker {
  readonly kind: Position["kind"];
  /** Asked between steps. Undefined until the source has found its place. */
  position(): Position | undefined;
  /** A save that holds this position is on disk. */
  saved?(position: Position): void;
  /** An earlier run has read all that there is. */
  readonly exhausted?: boolean;
}

/** The framer for one file, pipe or command. */
export function openFramer(context: SourceContext, file: Pick<Origin, "name" | "modified" | "detected">): Framer {
  return framerFor({ detected: {}, ...file, unit: "line", count: 0 }, context);
}

export function framerFor(origin: Origin, context: SourceContext): Framer {
  if (context.earliest === undefined)
    return context.framing(Object.assign(origin, { notice: context.notice }), context.deliver);

  // A first reading says nothing. The second will come to the same damage, after it has given the rows before it.
  const framer = context.framing(origin, context.deliver);
  let damaged = false;
  function note(error: unknown): void {
    if (!(error instanceof DamagedFile)) throw error;
    damaged = true;
  }
  return {
    held: 0,
    push: async (chunk) => (damaged ? undefined : framer.push(chunk).catch(note)),
    finish: async () => (damaged ? undefined : framer.finish().catch(note)),
  };
}

/** Adds to the origin of all that is framed through it. */
export function withOrigin(context: SourceContext, more: Pick<Origin, "attributes" | "partition">): SourceContext {
  return { ...context, framing: (origin, deliver) => context.framing(Object.assign(origin, more), deliver) };
}

/** Says what a stop has left unread, unless the next run will read it. */
export function noticeStop(context: SourceContext, message: string): void {
  if (!context.resumes || !context.stop.aborted) context.notice(message);
}

export function noticeUnfinished(context: SourceContext, name: string, held: number): void {
  if (held > 0)
    noticeStop(context, `${name}: stopped before the end of an event; its first ${held} bytes were not processed`);
}
