import type { FormatDescriptor } from "../writing/descriptor.js";
import { textWriter } from "./writer.js";
export const TEXT_LINES: FormatDescriptor = {
  extensions: [],
  mediaType: "text/plain",
  loadWriter: async () => textWriter,
};
