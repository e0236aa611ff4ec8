import type { WatermarkGenerator } from "./generator.js";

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

export interface Progress extends Watermarks {
  /** The streams behind it. */
  readonly clocks: readonly WatermarkGenerator[];
  /** The slack that an event of this time would have needed; undefined if more slack would not have helped. */
  slackFor(time: number): number | undefined;
}

/** What a source knows of one of its partitions: a tailed file, a connection, or a partition of a topic. */
export interface PartitionStatus {
  /** It has, or may have, input that has not been read. */
  readonly unread: boolean;
  /** Once it has been read to its end, nothing of it is on its way. */
  readonly isFile?: boolean;
  /** For how many milliseconds a broker has confirmed that nothing came. */
  readonly quiet?: number;
}

/** What watermarks depend on in a source. */
export interface SourceTraits {
  /**
   * `file`: regular files, which end and can be read twice. `pipe`: stored events that can be read only once.
   * `live`: events that are happening now, so that their times can be held against the clock.
   */
  readonly mode: "file" | "pipe" | "live";
  /** `HOST:PORT`, if the source listens. */
  readonly address?: string | undefined;
  /** The events come with times of their own, though the source has no port. */
  readonly timed?: boolean;
  /** The source is several files. */
  readonly merged?: boolean;
  /** The source is a log or a topic, which keeps its events while it is not read. */
  readonly retainsEvents?: boolean;
  /** By the `partition` of their origins. */
  readonly partitions?: ReadonlyMap<string, PartitionStatus>;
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
    get clocks(): readonly WatermarkGenerator[] {
      return parts.flatMap(({ clocks }) => clocks);
    },
    slackFor(time): number | undefined {
      const slacks = parts.map((part) => part.slackFor(time) ?? 0).filter((slack) => slack > 0);
      return slacks.length === 0 ? undefined : Math.max(...slacks);
    },
  };
}
