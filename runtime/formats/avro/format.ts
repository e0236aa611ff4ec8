import type { FormatDescriptor } from "../writing/descriptor.js";
export const AVRO: FormatDescriptor = {
  extensions: ["avro"],
  mediaType: "application/avro",
  binary: true,
  loadWriter: async () => (await import("./writer.js")).avroContainerWriter,
  async loadEncoder(output) {
    const { recordEncoder, recordSchema } = await import("./writer-schema.js");
    return { schema: JSON.stringify(recordSchema(output)), encode: recordEncoder(output) };
  },
};
