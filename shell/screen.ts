import type { Layout } from "../runtime/node/tables/pinned-lines.js";

/** Where a shell writes. Texts end with a newline. */
export interface Screen {
  /** A person is reading: rows come as a table, and no faster than a terminal can show them. */
  readonly terminal: boolean;
  /** Resolves when more may be written. */
  print(text: string): Promise<void>;
  /** For warnings and errors. */
  printError(text: string): void;
  /** Keeps lines in place beneath all that is printed. Undefined if the screen cannot be redrawn. */
  readonly pin?: ((layout: Layout) => void) | undefined;
}
