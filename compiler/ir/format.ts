// The options of each event format, as a scan holds them. library/formats checks them and emits the readers.

import type { RowChange } from "../../runtime/core/values/change.js";
import type { DecimalSeparator } from "../../runtime/formats/fields/text-numbers.js";
import type { TimeOptions } from "../../runtime/formats/times/time-reader.js";

export interface TextOptions {
  readonly nullSequence: string;
  readonly listDelimiter: string;
  readonly decimalSeparator?: DecimalSeparator;
  readonly times?: TimeOptions;
  readonly dateFormat?: string;
}

export interface TextFileOptions {
  /** The encoding's name in TextDecoder. */
  readonly encoding: string | null;
  readonly multilineStart: string | null;
  readonly oneLineRows?: true;
}

export interface DelimitedFormat extends TextOptions, TextFileOptions {
  readonly name: "delimited";
  /** The one that is set, or else those that a file may turn out to have. The generated loop knows only the first. */
  readonly delimiters: readonly [string, ...string[]];
  readonly quote: string | null;
  readonly header: boolean | null;
}

export interface RegexFormat extends TextOptions, TextFileOptions {
  readonly name: "regex";
  readonly regex: string;
  /** For each column, the number of its group. */
  readonly groups: readonly number[];
}

export interface AvroFormat {
  readonly name: "avro";
  /** The schema as the user wrote it; null if each file or event must bring its own. */
  readonly schema: string | null;
  /** Whether a newline follows each record in a file; null if the script does not say. */
  readonly separated: boolean | null;
  /** Whether Confluent's header stands before each record that comes whole, if the script says. */
  readonly confluent?: boolean;
}

export interface JsonFormat extends TextOptions, TextFileOptions {
  readonly name: "json";
  /** The columns from this one on are fields of the stream's structs, each named by its path. */
  readonly firstField?: number;
}

export interface LogFormat extends TextOptions, TextFileOptions {
  readonly name: "combined" | "syslog";
  /** One for each column, and then the time if no TIMESTAMP column holds it. */
  readonly parts: readonly (string | number)[];
  readonly timeIndex: number;
}

export interface ParquetFormat {
  readonly name: "parquet";
}

export interface RowsFormat {
  readonly name: "rows";
  /** For rows that release 0.1.0 published. */
  readonly changes?: RowChange;
}

export type Format = (
  | DelimitedFormat
  | RegexFormat
  | AvroFormat
  | JsonFormat
  | LogFormat
  | ParquetFormat
  | RowsFormat
) & {
  /** The column that is the event's time with no `timestamp.col`, if the format knows one. */
  readonly timeIndex?: number;
  readonly inferred?: InferredFrom;
};

/** For a stream whose columns were inferred from a sample. */
export interface InferredFrom {
  readonly path: string;
  /** A `*` stands for its columns, so a key or a field that has no column would be missed. */
  readonly starred: boolean;
}
