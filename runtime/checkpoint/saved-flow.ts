// What one snapshot holds. docs/state-format.md describes it.

import type { Position } from "../api/source.js";
import type { Carried } from "../formats/framing/shared-framing.js";
import type { SavedGenerator } from "../operators/watermarks/generator.js";
import type { SavedReceipts } from "./journal.js";
import type { SavedOutbox } from "./outbox.js";
import type { SavedFile } from "./output-files.js";

export interface SavedSource {
  readonly carried?: Carried;
  readonly position?: Position | undefined;
  /** For files: how many pieces have been read, which decides whose turn is next. */
  readonly steps?: number;
  readonly ended?: boolean;
  /** For a table: the version of its file whose bad rows are in `--rejects`. */
  readonly reported?: string | undefined;
}

export interface SavedProgram {
  /** By the input's number. */
  readonly clocks: Readonly<Record<number, SavedGenerator>>;
  /** Release 0.1.0 saved no ids, and had these in the order of the plan. */
  readonly steps: readonly { readonly id?: string }[];
}

/** The flow as it was before the end of its last input closed the windows. */
export interface BeforeEnd extends SavedProgram {
  readonly files: readonly SavedFile[];
}

export interface SavedFlow extends SavedProgram {
  readonly id: string;
  readonly meaning: readonly string[];
  readonly language?: number;
  /** The clock when the first run began, and at this save. */
  readonly started: number;
  readonly now: number;
  /** The flow wrote no rows after this snapshot. */
  readonly closed: boolean;
  readonly journal: number;
  /** By the number of a port's first input. */
  readonly receipts?: SavedReceipts | undefined;
  /** By the number of a source's first input. */
  readonly sources: Readonly<Record<number, SavedSource>>;
  readonly files: readonly SavedFile[];
  readonly outboxes: Readonly<Record<string, SavedOutbox>>;
  /** What each sink that stages its rows has saved. `files` is not empty while some are still to be published. */
  readonly staged?: Readonly<Record<string, { readonly files: readonly unknown[] }>> | undefined;
  /** Present only if all rows since the input ended have gone to files. */
  readonly beforeEnd?: BeforeEnd | undefined;
}
