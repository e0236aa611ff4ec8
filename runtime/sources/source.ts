import type { Origin } from "../events/batch.js";
import { DamagedFile, type Deliver, type Framer, type Framing } from "../events/framer.js";
import type { Bytes } from "../values/binary.js";

/** How much a source reads at a time. */
export const CHUNK_BYTES = 1 << 16;

/** What a flow gives a source. */
export interface Intake {
  readonly deliver: Deliver;
  readonly framing: Framing;
  /** Once it is aborted, the source hands over what it has received and returns. */
  readonly stop: AbortSignal;
  notice(message: string): void;
  /** Resolves when the flow could take a batch. */
  ready(): Promise<void>;
  /** Resolves when the rows of all that has been delivered are with their sinks. */
  settled(): Promise<void>;
  /** In a first reading: the earliest time among the events delivered since the last call. */
  earliest?(): number | undefined;
}

/** A source that is open: its file has been found, or its port bound. */
export interface Source {
  /** Its events are happening now, so their times can be held against the clock. */
  readonly live: boolean;
  /** `HOST:PORT`, if it listens. */
  readonly address?: string;
  readonly warnings?: readonly string[];
  /** What to call it and how many bytes it has, if it is files that have an end. */
  readonly extent?: { readonly name: string; readonly bytes: number };
  /** It is several files. */
  readonly merged?: boolean;
  /** Whether it reads a file that its spec does not name outright. */
  readonly reads?: (path: string) => boolean;
  /** Reads the input once before `run` does. Only a regular file has this. */
  readonly preview?: (intake: Intake) => Promise<void>;
  run(intake: Intake): Promise<void>;
}

/** The framer for one file, pipe or command. */
export function openFramer(intake: Intake, file: Pick<Origin, "name" | "modified" | "learnt">): Framer {
  const origin = { learnt: {}, ...file, unit: "line", count: 0 } as const;
  if (intake.earliest === undefined) return intake.framing({ ...origin, notice: intake.notice }, intake.deliver);

  // A first reading says nothing. The second will come to the same damage, after it has given the rows before it.
  const framer = intake.framing(origin, intake.deliver);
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

/** Gives every event that is framed through it one more attribute. */
export function withAttribute(intake: Intake, key: Bytes, value: Bytes): Intake {
  return {
    ...intake,
    framing: (origin, deliver) => intake.framing({ ...origin, attributes: [{ key, value }] }, deliver),
  };
}

export function noticeUnfinished(intake: Intake, name: string, held: number): void {
  if (held > 0)
    intake.notice(`${name}: stopped before the end of an event; its first ${held} bytes were not processed`);
}
