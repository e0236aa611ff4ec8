// The options of each event format, as a scan holds them. library/formats checks them and emits the readers.

import type { RowChange } from "../../runtime/core/values/change.js";
import type { ContainerNames } from "../../runtime/formats/containers/names.js";
import type { DecimalSeparator } from "../../runtime/formats/fields/text-numbers.js";
import type { NginxEscaping } from "../../runtime/formats/logs/nginx.js";
import type { RequestPart } from "../../runtime/formats/logs/request-line.js";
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
  /** What becomes of colour codes. If this is not set, they are passed over only where they would hide the layout. */
  readonly ansi?: "strip" | "keep";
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
  /** The path to the array of events, in objects that wrap them. */
  readonly records?: string;
}

export interface LogFormat extends TextOptions, TextFileOptions {
  readonly name: "combined" | "syslog" | "alb" | "elb" | "nlb";
  /** One for each column, and then the time if no TIMESTAMP column holds it. */
  readonly parts: readonly (string | number)[];
  readonly timeIndex: number;
}

export interface LogfmtFormat extends TextOptions, TextFileOptions {
  readonly name: "logfmt";
}

export interface W3cFormat extends TextOptions, TextFileOptions {
  readonly name: "w3c";
  /** The fields of the lines that have no `#Fields` above them. */
  readonly fields?: string;
  readonly timeIndex: number;
}

export interface NginxFormat extends TextOptions, TextFileOptions {
  readonly name: "nginx";
  /** Each has a group for each variable. They are tried in turn. */
  readonly patterns: readonly string[];
  readonly escaping: NginxEscaping;
  /** One for each column, and then the time if the line has one that no TIMESTAMP column holds. */
  readonly parts: readonly NginxPart[];
  readonly timeIndex?: number;
}

export interface NginxPart {
  readonly group: number;
  /** The column is only a part of the variable, which holds a request or a URL. */
  readonly ofRequest?: RequestPart;
  readonly ofUrl?: "path" | "query";
  /** The variable has a value for each upstream server. */
  readonly isList?: true;
}

/** The formats whose events are text, and so can be a container's messages. */
export type MessageFormat =
  DelimitedFormat | RegexFormat | JsonFormat | LogFormat | LogfmtFormat | W3cFormat | NginxFormat;

export interface ContainerFormat extends TextOptions, TextFileOptions {
  readonly name: "cri" | "docker";
  /** One for each column, and then the time if no TIMESTAMP column holds it. */
  readonly parts: readonly ContainerPart[];
  readonly timeIndex: number;
  readonly inner?: MessageFormat;
  /** A message that is not in the inner format is a row too. */
  readonly keepsMisfits?: true;
}

/** A column with both takes the inner format's value, and where that is NULL the runtime's. */
export interface ContainerPart {
  /** What the runtime wrote, or the path says. */
  readonly own?: "time" | "stream" | "log" | "attrs" | keyof ContainerNames;
  /** The column's name in the inner format. */
  readonly inner?: string;
}

export interface ParquetFormat {
  readonly name: "parquet";
  /** A field that a file lacks is NULL, and not a bad value. */
  readonly mayBeMissing?: true;
}

export interface RowsFormat {
  readonly name: "rows";
  /** For rows that release 0.1.0 published. */
  readonly changes?: RowChange;
}

export type Format = (MessageFormat | ContainerFormat | AvroFormat | ParquetFormat | RowsFormat) & {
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
