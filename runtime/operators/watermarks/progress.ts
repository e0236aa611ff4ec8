import type { SourceTraits } from "./source-traits.js";
/** How far in event time an input has come. Both marks are infinite once it has ended. */
export interface Watermarks {
  /** The watermark: the events themselves say that none earlier than this will follow. It never goes back. */
  readonly watermark: number;
  /**
   * At least `watermark`, and beyond it while a source is quiet; it goes back when events come again. Rows are given up
   * to here, but an operator commits to it only as far as it must to give them, or to bound its memory.
   */
  readonly idleWatermark: number;
}

/** Watermarks under the names that snapshots store. */
export interface SavedWatermarks {
  readonly firm: number;
  readonly hoped: number;
}

export function saveWatermarks({ watermark, idleWatermark }: Watermarks): SavedWatermarks {
  return { firm: watermark, hoped: idleWatermark };
}

export function restoreWatermarks({ firm, hoped }: SavedWatermarks): Watermarks {
  return { watermark: firm, idleWatermark: hoped };
}

/** A stream's watermark generator, as the operators downstream see it. */
export interface StreamTime {
  readonly source: SourceTraits | undefined;
  /** The stream is neither a file nor a pipe that has flowed like one, so another stream should not wait for it. */
  readonly live: boolean;
  /** The stream's time goes on by itself, so there may never be a last event. */
  readonly endless: boolean;
  readonly hasBacklog: boolean;
  /** The stream is not to be read now, since a join with no range would only have to hold its rows. */
  readonly isHeld: boolean;
  /** The greatest event time that counts towards the watermark. */
  readonly newest: number;
  /** The same, but finite even after the end. */
  readonly lastEvent: number;
  /** The least of the stream's watermarks. */
  readonly position: number;
  /** An operator sets this when rows have fallen due though time has not moved. */
  nudged: boolean;
  isAtPresent(now: number): boolean;
  /** How far a time is behind the newest; undefined if it is not. */
  behind(time: number): number | undefined;
}

/** The watermarks of an operator's input. */
export interface Progress extends Watermarks {
  /** The source streams from which the input comes. */
  readonly streams: readonly StreamTime[];
  /** The slack that an event of this time would have needed; undefined if more slack would not have helped. */
  slackFor(time: number): number | undefined;
}

/** The progress of several inputs' rows taken together. */
export function slowestOf(parts: readonly Progress[]): Progress {
  const least = (mark: keyof Watermarks): number =>
    parts.reduce((time, part) => Math.min(time, part[mark]), Number.POSITIVE_INFINITY);
  return {
    get watermark(): number {
      return least("watermark");
    },
    get idleWatermark(): number {
      return least("idleWatermark");
    },
    get streams(): readonly StreamTime[] {
      return parts.flatMap(({ streams }) => streams);
    },
    slackFor(time): number | undefined {
      const slacks = parts.map((part) => part.slackFor(time) ?? 0).filter((slack) => slack > 0);
      return slacks.length === 0 ? undefined : Math.max(...slacks);
    },
  };
}

/** The progress of rows that are given a new time, which is at least `millis` after their old one. An end stays one. */
export function shifted(progress: Progress, millis: number): Progress {
  const moved = (time: number): number => (time === Number.POSITIVE_INFINITY ? time : time + millis);
  return {
    get watermark(): number {
      return moved(progress.watermark);
    },
    get idleWatermark(): number {
      return moved(progress.idleWatermark);
    },
    get streams(): readonly StreamTime[] {
      return Number.isFinite(millis) ? progress.streams : [];
    },
    slackFor: (time) => progress.slackFor(time - millis),
  };
}
