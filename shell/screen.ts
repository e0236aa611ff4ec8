/** Where a shell writes. Texts end with a newline. */
export interface Screen {
  /** A person is reading: rows come as a table, and no faster than a terminal can show them. */
  readonly terminal: boolean;
  /** Resolves when more may be written. */
  print(text: string): Promise<void>;
  /** For warnings and errors. */
  printError(text: string): void;
}
