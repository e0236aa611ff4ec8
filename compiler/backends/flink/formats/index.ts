import type { ScanNode } from "../../../ir/plan.js";
import type { ProblemReporter } from "../job.js";
import type { SourceTable } from "../sources/table.js";
import { sql, token } from "../sql/fragment.js";
import { avroReader } from "./avro.js";
import { combinedReader } from "./combined.js";
import { delimitedReader } from "./delimited.js";
import { jsonReader } from "./json.js";
import type { Events, Reader } from "./reader.js";
import { regexReader } from "./regex.js";

/** Java's names for the encodings that TextDecoder names differently. */
const CHARSETS: Readonly<Record<string, string | null>> = {
  "utf-8": null,
  big5: "Big5-HKSCS",
  "euc-kr": "x-windows-949",
  gbk: "GB18030",
  "iso-8859-8-i": "ISO-8859-8",
  macintosh: "x-MacRoman",
  shift_jis: "windows-31j",
  "windows-874": "x-windows-874",
  "x-mac-cyrillic": "x-MacUkraine",
};

/** Stands in after a refusal, so that the rest can be checked. */
const NO_READER: Reader = { conditions: () => [], read: () => token("NULL") };

const LAST_LINE_END = String.raw`\r?\n\z`;
/** Two or three of its bytes may have been decoded as one character. */
const CONFLUENT_HEADER = String.raw`\A\x00(?s:.{2,4})(?=\s*\{)`;

function charsetOf(encoding: string | null, isFile: boolean, { refuse }: ProblemReporter): string | null {
  if (encoding === null) return null;
  if (isFile && /^utf-16|^iso-2022/.test(encoding))
    refuse(`Flink cannot cut a file in ${encoding} into lines`, "convert it to UTF-8");
  if (/^iso-8859-1[04]$/.test(encoding)) refuse(`Java has no encoding ${encoding}`, "convert the events to UTF-8");
  return encoding in CHARSETS ? (CHARSETS[encoding] as string | null) : encoding;
}

/** Declares the table's columns too. */
export function readerOf({ format, columns, reads, source }: ScanNode, table: SourceTable, at: Events["at"]): Reader {
  const isFile = source.kind === "file" || source.kind === "hdfs";
  if (format.name === "avro") {
    if (source.kind === "kafka" && source.envelope)
      at("").refuse(
        "Flink cannot read an Avro record that is inside Flume's envelope",
        "write the records bare, and set envelope=false",
      );
    if (source.kind === "kafka" && source.registry !== undefined)
      at("").refuse(
        "a job cannot use a schema registry",
        "have a flow read the records and write them to a topic as JSON",
      );
    const reader = avroReader(format, { columns, isFile, at }, reads);
    table.declareRecords(reader.fields);
    return reader;
  }
  if (format.name === "rows") throw new Error("only a server's flows read spools");
  if (format.name === "parquet") {
    at("").refuse(
      "Parquet is not translated for Flink",
      "have a flow read the files and write their rows as JSON or Avro",
    );
    return { conditions: () => [], read: () => token("NULL") };
  }
  if (format.name === "syslog") {
    const message =
      "a flow finds the year and the layout of each syslog line from the lines and the clock, and Flink cannot";
    at("").refuse(message, "read the one layout that you have with EVENT FORMAT 'regex'");
    return NO_READER;
  }
  if (format.name !== "delimited" && format.name !== "regex" && format.name !== "json" && format.name !== "combined") {
    const byPattern =
      format.name === "cri" || format.name === "docker" ? "" : "read its lines with EVENT FORMAT 'regex', or ";
    at("").refuse(
      `a job cannot read the ${format.name} format`,
      `${byPattern}have a flow write its rows to a topic as JSON`,
    );
    return NO_READER;
  }
  if (format.name === "json" && format.records !== undefined)
    at("records").refuse("a job has no 'records'", "have a flow write the records to a topic as JSON");
  if (format.ansi === "strip")
    at("ansi").refuse("a job does not take out colour codes", "have a flow write the rows to a topic as JSON");
  if (isFile && format.multilineStart !== null)
    at("multiline.start").refuse(
      "Flink reads a file line by line",
      "a flow can join the lines, and write the events to a topic",
    );
  const text = table.declareText(charsetOf(format.encoding, isFile, at("encoding")));
  const wrapping = format.name === "json" ? `${CONFLUENT_HEADER}|${LAST_LINE_END}` : LAST_LINE_END;
  const raw = isFile ? text : sql`REGEXP_REPLACE(${text}, ${wrapping}, '')`;
  const events = { columns, line: isFile ? sql`LTRIM(${raw}, ${"\ufeff"})` : raw, raw, isFile, at };
  const reader =
    format.name === "delimited"
      ? delimitedReader(format, events)
      : format.name === "regex"
        ? regexReader(format, events)
        : format.name === "json"
          ? jsonReader(format, events)
          : combinedReader(format, events);
  return { ...reader, conditions: () => [...(isFile ? [] : [table.hasValue()]), ...reader.conditions()] };
}
