import type { Deliver, Framing } from "../events/framer.js";

/** How much a source reads at a time. */
export const CHUNK_BYTES = 1 << 16;

/** What a flow gives a source. */
export interface Intake {
  readonly deliver: Deliver;
  readonly framing: Framing;
  /** Once it is aborted, the source hands over what it has received and returns. */
  readonly stop: AbortSignal;
  notice(message: string): void;
}

/** A source that is open: its file has been found, or its port bound. */
export interface Source {
  /** Its events are happening now, so their times can be held against the clock. */
  readonly live: boolean;
  /** `HOST:PORT`, if it listens. */
  readonly address?: string;
  /** Reads the input once before `run` does. Only a regular file has this. */
  readonly preview?: (intake: Intake) => Promise<void>;
  run(intake: Intake): Promise<void>;
}

export function noticeUnfinished(intake: Intake, name: string, held: number): void {
  if (held > 0)
    intake.notice(`${name}: stopped before the end of an event; its first ${held} bytes were not processed`);
}
