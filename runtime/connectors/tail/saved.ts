// How far a tail has come, as it is stored. docs/state-format.md describes it.

import type { Cursor } from "../common/files/cursor.js";
import type { FileId } from "../common/files/log-file.js";
import type { Mark } from "../common/files/marked-framer.js";

/** The file is the one that its writer wrote to. */
export interface SavedGeneration extends FileId {
  readonly cursor: Cursor;
  /** The framer has had some of it. */
  readonly started: boolean;
  readonly mark: Mark;
  /** All that it held had been given. */
  readonly atEnd: boolean;
  /** The name that its events carry, if that is not the log's. */
  readonly source?: string | undefined;
}

/** Content that is not to be read: it has been, or was there before the flow. */
export interface KnownContent extends FileId {
  /** The fingerprint of the content. */
  readonly content: string;
  /** No file had it at the last look. */
  readonly gone?: true | undefined;
}

export interface SavedFollower {
  readonly path: string;
  /** The generation that was in the log's own file, and the earlier ones that may yet grow, oldest first. */
  readonly current?: SavedGeneration | undefined;
  readonly renamed: readonly SavedGeneration[];
  /** A file that was last changed before `started` is older than the flow. */
  readonly archives: { readonly started: number; readonly memos: readonly KnownContent[] };
}

export interface FolderPosition {
  readonly kind: "tailDir";
  /** With their paths from the folder. Release 0.1.0 saved a rotated file apart from its log, as a generation alone. */
  readonly files: readonly { readonly path: string; readonly saved: SavedFollower | SavedGeneration }[];
  /** When the folder was last looked at. */
  readonly scanned: number;
  /** Only release 0.1.0 saved this: the files that had been read, under whichever name. */
  readonly seen?: readonly FileId[];
}

export interface LogsPosition {
  readonly kind: "tail";
  readonly followers: readonly SavedFollower[];
  /** When its globs were last searched, if it has any. */
  readonly scanned?: number;
}

export type TailPosition = FolderPosition | LogsPosition;
