import type { FormatDescriptor } from "../writing/descriptor.js";
import { tableWriter } from "./writer.js";
export const TABLE: FormatDescriptor = {
  extensions: [],
  mediaType: "text/plain",
  localOnly: true,
  loadWriter: async () => tableWriter,
};
