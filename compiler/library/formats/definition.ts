import type { Code } from "../../codegen/code.js";
import type { Row } from "../../codegen/row.js";
import type { Setup } from "../../codegen/setup.js";
import type { Diagnostics, Span } from "../../diagnostics/diagnostic.js";
import type { Column } from "../../ir/plan.js";
import type { ColumnDeclaration, Text } from "../../parse/ast.js";

export interface FormatDeclaration {
  readonly columns: readonly ColumnDeclaration[];
  readonly properties: ReadonlyMap<string, Text>;
  /** Where the format is named. */
  readonly span: Span;
  readonly diagnostics: Diagnostics;
}

export interface ReaderContext {
  readonly stream: string;
  readonly columns: readonly Column[];
  /** The index of the last column that will be read. */
  readonly lastRead: number;
  /** The indexes of all the columns that will be read. */
  readonly reads: readonly number[];
  readonly setup: Setup;
  /** The top level of the generated module. */
  readonly shared: Setup;
  /** A `*` stands for columns that were inferred, so a key or a field that has no column is to be reported. */
  readonly isStarred?: boolean;
  /** A column whose key no event need have. */
  readonly optional?: Column;
}

/** Emits the decoding of one stream's events. */
export interface Reader {
  /** How a file is cut into events, if not into lines. A text format has it from `textFraming`, and any other is `orGzipped`. */
  readonly framing?: Code;
  /** Takes an event apart, and gives the condition that it is not in the format, which has then been reported. */
  misfit?(row: Row): Code;
  /** Emits the code that runs for every event, before any column is read. */
  open?(row: Row): void;
  read(index: number, row: Row): Code;
  /** The host that wrote the event, in a format whose lines may come from many. */
  readonly host?: () => Code;
  /** `read` for a STRING, which may stay in the batch as an InPlace. */
  readInPlace?(index: number, row: Row): Code;
}

/** An event format. `Options` is plain data, and is what the plan holds. */
export interface FormatDefinition<Options extends { readonly name: string }> {
  readonly name: Options["name"];
  /** Its events are not text. */
  readonly binary?: true;
  /** A line of help for each property. */
  readonly properties: Readonly<Record<string, string>>;
  /** The properties that it takes as well, because of those that are set. */
  furtherProperties?(given: FormatDeclaration["properties"]): Readonly<Record<string, string>>;
  check(declaration: FormatDeclaration): Options | undefined;
  reader(options: Options, context: ReaderContext): Reader;
}
