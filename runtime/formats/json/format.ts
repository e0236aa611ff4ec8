import type { FormatDescriptor } from "../writing/descriptor.js";
import { jsonWriter } from "./writer.js";
export const JSON_LINES: FormatDescriptor = {
  extensions: ["json", "jsonl", "ndjson"],
  mediaType: "application/json",
  loadWriter: async () => jsonWriter,
};
