import type { Origin } from "../formats/events/batch.js";
import { DamagedFile, type Deliver, type Framer, type Framing } from "../formats/framing/framer.js";
import type { Watermarks } from "../operators/watermarks/progress.js";
import type { SourceTraits } from "../operators/watermarks/source-traits.js";
import type { LastCalls } from "./last-calls.js";

/** How far a source has come, as plain data. Only the source's own connector knows the other fields. */
export interface Position {
  readonly kind: string;
}

/** The position, if a source of this kind saved it. */
export function positionAs<Own extends Position>(kind: Own["kind"], position: Position | undefined): Own | undefined {
  return position?.kind === kind ? (position as Own) : undefined;
}

/** A source's saved position, and the folder of `--state`. */
export interface RestoredState {
  readonly position: Position | undefined;
  readonly folder: string;
}

/** The engine, as a running source sees it. */
export interface SourceContext {
  readonly deliver: Deliver;
  readonly framing: Framing;
  /** When this is aborted, the source delivers what it has received and returns. */
  readonly stop: AbortSignal;
  notice(message: string): void;
  /** Resolves when the flow could take a batch. */
  ready(): Promise<void>;
  /** Resolves when all that has been delivered is safe: its rows are with their sinks, or it is in the journal. */
  settled(): Promise<void>;
  /** Files and sources with a offset tracker deliver only within a step, and move their position in the same one. */
  step<T>(work: () => Promise<T>): Promise<T>;
  /** Sets the watermarks of a source that is sent them with its events. Like `deliver`, it belongs in a step. */
  mark?(marks: Watermarks): Promise<void>;
  /** How far in event time a partition has come, if a window or a join reads the stream. */
  timeOf?(partition: string): number | undefined;
  /** Whether the stream's time waits for a partition. */
  holdsBack?(partition: string): boolean;
  /** If what is delivered is kept on disk: the calls that senders may repeat. */
  readonly lastCalls?: LastCalls | undefined;
  /** The next run goes on from where a stop leaves this source. */
  readonly resumes?: boolean;
  /** Takes over the reading of a large file, up to near its end, so that other threads can help. Resolves to how far it came. */
  readonly readSegments?: ((file: LargeFile, context: SourceContext) => Promise<number>) | undefined;
  /** Hears of bytes that another thread has read in place of the framer. */
  skipped?(bytes: number): void;
  /** In a first reading: the earliest time among the events delivered since the last call. */
  earliest?(): number | undefined;
}

/** A regular file whose framer has been given all before `position`. */
export interface LargeFile {
  readonly fd: number;
  readonly position: number;
  readonly size: number;
  readonly origin: Origin;
  readonly framer: Framer;
}

/** A source that is open: its file has been found, or its port bound. */
export type Source = StreamSource | FileSource;

export interface StreamSource extends OpenSource {
  readonly mode: "live" | "pipe";
}

export interface FileSource extends OpenSource {
  readonly mode: "file";
  /** A name for the progress line, and the size of all the files. */
  readonly extent: { readonly name: string; readonly bytes: number };
  /** `preview` may be called while `run` is under way. */
  readonly previewsAnyTime?: boolean;
  /** Reads the input once before `run` does, so that its disorder can be measured. */
  preview(context: SourceContext): Promise<void>;
}

interface OpenSource extends SourceTraits {
  /** The events are another flow's rows, whose time may be the end of a window, far ahead of the clock. */
  readonly derived?: boolean;
  /** For a source that must first ask for its events: resolves when it has. */
  readonly attached?: Promise<void>;
  readonly warnings?: readonly string[];
  /** Whether the source reads a file that its spec does not name outright. */
  readonly reads?: (path: string) => boolean;
  /** Absent if the source cannot be read again from a position. What it delivers then goes into the journal. */
  readonly offsets?: OffsetTracker;
  /** Why the source cannot read all that it should just now, such as a missing log. Each is a sentence for the user. */
  readonly problems?: () => readonly string[];
  /** The flow was stopped while the source waited to open, and must leave its outputs as they are. */
  readonly abandoned?: boolean;
  run(context: SourceContext): Promise<void>;
  /** Called last, however the flow ends: after its last rows and its last checkpoint. */
  readonly close?: () => Promise<void>;
}

export interface OffsetTracker {
  readonly kind: string;
  /** Asked between steps. Undefined until the source has found its place. */
  position(): Position | undefined;
  /** A checkpoint that holds this position is on disk. */
  commit?(position: Position): void;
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
    fetch: framer.fetch,
    push: async (chunk) => (damaged ? undefined : framer.push(chunk).catch(note)),
    finish: async () => (damaged ? undefined : framer.finish().catch(note)),
  };
}

/** Gives a context that adds these fields to the origin of every batch. */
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
