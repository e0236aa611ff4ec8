import type { Row } from "../../../api/sink.js";
import type { Bodies } from "../../../api/transport.js";
import type { Bytes } from "../../../core/values/binary.js";
import { valueToText } from "../../../core/values/to-text.js";
import type { Type } from "../../../core/values/type.js";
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

/** A column's value as text, or as its own bytes. NULL is no key. */
export function keysOf({ columns }: OutputDefinition, place: number): (row: Row) => Buffer | undefined {
  const type = columns[place]?.type as Type;
  return ({ values }) => {
    const value = values[place] ?? null;
    if (value === null) return undefined;
    return type.kind === "BINARY" ? Buffer.from(value as Bytes, "latin1") : Buffer.from(valueToText(value, type));
  };
}
