import { csvWriter, rawCsvWriter } from "./delimited/csv-writer.js";
import { delimitedWriter } from "./delimited/writer.js";
import { jsonWriter } from "./json/writer.js";
import { tableWriter } from "./table/writer.js";
import { textWriter } from "./text/writer.js";
import type { WriterFactory } from "./writing/row-writer.js";

export const OUTPUT_FORMATS = ["table", "text", "json", "csv", "safe-csv", "raw-csv", "delimited", "avro"] as const;
export type OutputFormat = (typeof OUTPUT_FORMATS)[number];

export const LINE_WRITERS: Readonly<Record<Exclude<OutputFormat, "avro">, WriterFactory>> = {
  table: tableWriter,
  text: textWriter,
  json: jsonWriter,
  csv: csvWriter,
  "safe-csv": csvWriter,
  "raw-csv": rawCsvWriter,
  delimited: delimitedWriter,
};

/** The CSV formats differ only in guarding formulas, so a file that was begun in one can go on in another. */
export function isCsv(format: string): boolean {
  return format.endsWith("csv");
}

const BY_EXTENSION: ReadonlyMap<string, OutputFormat> = new Map([
  ["json", "json"],
  ["jsonl", "json"],
  ["ndjson", "json"],
  ["csv", "csv"],
  ["avro", "avro"],
]);

/** For a file whose format is not given. */
export function formatOfPath(path: string): OutputFormat | undefined {
  return BY_EXTENSION.get(/\.(\w+)$/.exec(path.toLowerCase().replace(/\.gz$/, ""))?.[1] ?? "");
}

export async function loadWriter(format: OutputFormat): Promise<WriterFactory> {
  return format === "avro" ? (await import("./avro/writer.js")).avroContainerWriter : LINE_WRITERS[format];
}
