import type { Bodies } from "../../../api/transport.js";
import type { OutputFormat } from "../../../formats/registry.js";
import { formatDescriptor } from "../../../formats/registry.js";
import type { OutputDefinition } from "../../../formats/writing/row-writer.js";
import { writeRow } from "./local-writer.js";

export async function bodiesOf(output: OutputDefinition, format: OutputFormat): Promise<Bodies> {
  const descriptor = formatDescriptor(format);
  const records = await descriptor.loadEncoder?.(output);
  if (records !== undefined) {
    return { format, schema: records.schema, header: Buffer.alloc(0), encode: ({ values }) => records.encode(values) };
  }
  const writer = (await descriptor.loadWriter())(output, false);
  return {
    format,
    schema: undefined,
    header: Buffer.from(writer.take(false)),
    encode(row): Buffer {
      writeRow(writer, row);
      return Buffer.from(writer.take(false).subarray(0, -1));
    },
  };
}
