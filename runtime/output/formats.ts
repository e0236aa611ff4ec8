import { csvWriter } from "./csv.js";
import { jsonWriter } from "./json.js";
import type { WriterFactory } from "./row-writer.js";
import { tableWriter } from "./table.js";
import { textWriter } from "./text.js";

export const OUTPUT_FORMATS = ["table", "text", "json", "csv", "avro"] as const;
export type OutputFormat = (typeof OUTPUT_FORMATS)[number];

export async function loadWriter(format: OutputFormat): Promise<WriterFactory> {
  if (format === "avro") return (await import("./avro.js")).avroContainerWriter;
  return { table: tableWriter, text: textWriter, json: jsonWriter, csv: csvWriter }[format];
}
