import type { Deliver, Framing } from "../events/framer.js";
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
  /** It is several files. */
  readonly merged?: boolean;
  /** Whether it reads a file that its spec does not name outright. */
  readonly reads?: (path: string) => boolean;
  /** Reads the input once before `run` does. Only a regular file has this. */
  readonly preview?: (intake: Intake) => Promise<void>;
  run(intake: Intake): Promise<void>;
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
