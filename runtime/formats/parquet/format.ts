import type { FormatDescriptor } from "../writing/descriptor.js";

export const PARQUET: FormatDescriptor = {
  extensions: ["parquet"],
  mediaType: "",
  binary: true,
  localOnly: true,
  hasFooter: true,
  loadWriter: async () => (await import("./writer.js")).parquetWriter(),
};
