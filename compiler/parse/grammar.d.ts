// grammar.js is generated from the files in grammar/ by `npm run build`.
import type { Statement } from "./ast.js";
import type { lengthIn } from "./interval-text.js";

export interface ParserOptions {
  /** Where the statement starts in the script. */
  readonly base: number;
  readonly limits: {
    readonly depth: number;
    readonly listDepth: number;
    readonly scale: number;
    readonly plainScale: number;
  };
  readonly notKeys: readonly string[];
  readonly lengthIn: typeof lengthIn;
  readonly reserved: ReadonlySet<string>;
  readonly formerBinding?: boolean;
}

export interface ParseFailure extends Error {
  /** Null where the grammar gave a message of its own. */
  readonly expected: readonly { type: string; text?: string; description?: string }[] | null;
  readonly location: { readonly start: { offset: number }; readonly end: { offset: number } };
}

export function parse(statement: string, options: ParserOptions): Statement;
