import type { Mark } from "./marked-framer.js";
import type { Sample } from "./sample.js";

/** One file of a source. */
export interface Part {
  readonly name: string;
  /** When it was found. What is added later is not read. */
  readonly size: number;
  readonly modified?: number | undefined;
  /** It is an object in a bucket, which cannot be another that has been renamed. */
  readonly keepsName?: boolean;
  /** For the content of a gzipped file: that file's end, by which a later run knows it without unpacking it. */
  readonly packed?: Pick<PartPosition, "position" | "head" | "recent">;
  /** Just so many bytes, from anywhere: Parquet asks for a footer or a column, of any length. They are valid until the next read of any part. */
  read(position: number, length: number, stop: AbortSignal): Promise<Buffer>;
}

/** How far a part has been read. */
export interface PartPosition {
  readonly name: string;
  readonly modified?: number | undefined;
  readonly position: number;
  /** Samples of the file's first bytes, and of those before the position. */
  readonly head: Sample;
  readonly recent: Sample;
  /** The earliest time in its last piece; infinite once its last event has been given. */
  readonly time: number;
  readonly mark: Mark;
}

export interface FilesPosition {
  readonly kind: "files";
  /** The files that have been begun. */
  readonly parts: readonly PartPosition[];
  /** The names of those that have grown between runs. */
  readonly growing?: readonly string[];
}

export const NO_STOP: AbortSignal = /* @__PURE__ */ new AbortController().signal;

export const FINISHED = Number.POSITIVE_INFINITY;
/** The time of a part that has not been begun, which is earlier than any but that of one about to be finished. */
export const UNKNOWN = -Number.MAX_VALUE;
export const FINISHING = Number.NEGATIVE_INFINITY;
