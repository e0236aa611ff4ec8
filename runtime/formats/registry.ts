// Every output format. compiler/library/formats/index.ts lists the formats that a stream can read.

import { AVRO } from "./avro/format.js";
import { CSV, DELIMITED, RAW_CSV } from "./delimited/format.js";
import { JSON_LINES } from "./json/format.js";
import { PARQUET } from "./parquet/format.js";
import { TABLE } from "./table/format.js";
import { TEXT_LINES } from "./text/format.js";
import type { FormatDescriptor } from "./writing/descriptor.js";

const DESCRIPTORS = {
  table: TABLE,
  text: TEXT_LINES,
  json: JSON_LINES,
  csv: CSV,
  "safe-csv": CSV,
  "raw-csv": RAW_CSV,
  delimited: DELIMITED,
  avro: AVRO,
  parquet: PARQUET,
};

export type OutputFormat = keyof typeof DESCRIPTORS;

export const OUTPUT_FORMATS = Object.keys(DESCRIPTORS) as readonly OutputFormat[];

export function formatDescriptor(format: OutputFormat): FormatDescriptor {
  return DESCRIPTORS[format];
}

export function isBinary(format: OutputFormat | undefined): boolean {
  return format !== undefined && DESCRIPTORS[format].binary === true;
}

/** Takes any name, since a snapshot may hold one that is no format of this release. */
export function familyOf(name: string): string {
  return DESCRIPTORS[name as OutputFormat]?.family ?? name;
}

/** For a file whose format is not given. */
export function formatOfPath(path: string): OutputFormat | undefined {
  const extension = /\.(\w+)$/.exec(path.toLowerCase().replace(/\.gz$/, ""))?.[1] ?? "";
  return OUTPUT_FORMATS.find((format) => DESCRIPTORS[format].extensions.includes(extension));
}
