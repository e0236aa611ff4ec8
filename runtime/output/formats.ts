import { loadPart } from "../optional.js";
import { csvWriter, rawCsvWriter } from "./csv.js";
import { delimitedWriter } from "./delimited.js";
import { jsonWriter } from "./json.js";
import type { WriterFactory } from "./row-writer.js";
import { tableWriter } from "./table.js";
import { textWriter } from "./text.js";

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
  return format === "avro" ? (await loadPart("avroWriter")).avroContainerWriter : LINE_WRITERS[format];
}
