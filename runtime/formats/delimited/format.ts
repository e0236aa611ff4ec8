import type { FormatDescriptor } from "../writing/descriptor.js";
import { csvWriter, rawCsvWriter } from "./csv-writer.js";
import { delimitedWriter } from "./writer.js";
export const DELIMITED: FormatDescriptor = {
  extensions: [],
  mediaType: "text/plain",
  loadWriter: async () => delimitedWriter,
};

/** The CSV formats are one family, since they differ only in guarding formulas. */
export const CSV: FormatDescriptor = {
  extensions: ["csv"],
  mediaType: "text/csv",
  family: "csv",
  loadWriter: async () => csvWriter,
};
export const RAW_CSV: FormatDescriptor = { ...CSV, extensions: [], loadWriter: async () => rawCsvWriter };
