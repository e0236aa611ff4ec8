import type { YearsSoFar } from "../../core/calendar/missing-year.js";
import type { HoursSoFar } from "../../core/calendar/repeated-hour.js";

/** What the top of a file has shown about all of it. It is plain data: with it, a framer can begin at any event. */
export interface DetectedFormat {
  /** With gzip or with zstd. Snapshots store it under this name. */
  gzipped?: boolean;
  encoding?: string;
  lineEnd?: "lf" | "cr";
  table?: TableShape;
  /** The fields of a W3C log, as of its last `#Fields`. */
  w3c?: { readonly day: string; readonly fields: string };
  json?: "lines" | "values";
  /** The lines of a container's log that wait for their next pieces. The list is replaced, and never changed. */
  pieces?: readonly unknown[] | undefined;
  /** If the log goes on in another file: what that will start from, to which the end of this one moves its `pieces`. */
  continuation?: DetectedFormat | undefined;
  /** Where streams of several formats share the file, this has an entry for each framing. */
  shared?: DetectedFormat[];
}

/** One is made for every piece of a file, where structuredClone cost a few percent of a flow's time. */
export function copyOfDetected(detected: DetectedFormat): DetectedFormat {
  return detected.shared === undefined ? { ...detected } : { ...detected, shared: detected.shared.map(copyOfDetected) };
}

/** What the times so far say about the next, by the stream and the column. It is plain data too. */
export type TimesSoFar = Record<string, HoursSoFar & YearsSoFar>;

/** How a delimited file is laid out. */
export interface TableShape {
  readonly delimiter: string;
  /** The fields of the header, or null if there is none. */
  readonly header: readonly string[] | null;
  /** With no header: its first rows have a space after every delimiter. */
  readonly spaced?: boolean;
}
