// Rows as Avro records, in the shapes that FlumeBase wrote.

import type { Long } from "../../core/values/long.js";
import { preciseToText } from "../../core/values/precise.js";
import { millisOf, nanosOf, type Timestamp } from "../../core/values/timestamp.js";
import type { Type, TypeKind, TypeWriter, Value } from "../../core/values/type.js";
import { distinctNames, type OutputDefinition } from "../writing/row-writer.js";
import { AvroOutput } from "./output.js";
import { avroName } from "./plain-names.js";

const TIMESTAMP_RECORD = "com.odiago.flumebase.lang.TimestampBase";
const BRANCHES: Readonly<Partial<Record<TypeKind, string>>> = {
  NULL: "null",
  BOOLEAN: "boolean",
  INT: "int",
  BIGINT: "long",
  FLOAT: "float",
  DOUBLE: "double",
  PRECISE: "string",
  STRING: "string",
  BINARY: "bytes",
  TIMESTAMP: TIMESTAMP_RECORD,
};
const TYPE_NAMES = /^(?:null|boolean|int|long|float|double|bytes|string)$/;

export interface RecordSchema {
  readonly type: "record";
  readonly name: string;
  readonly fields: readonly { readonly name: string; readonly type: unknown }[];
}

export function recordSchema({ name, columns }: OutputDefinition): RecordSchema {
  let timestampDefined = false;
  function requiredSchema(type: Type): unknown {
    if (type.writer) return type.writer.avroSchema(schemaOf);
    if (type.kind === "LIST") return { type: "array", items: schemaOf(type.element) };
    if (type.kind !== "TIMESTAMP" || timestampDefined) return BRANCHES[type.kind];
    timestampDefined = true;
    const fields = ["milliseconds", "nanos"].map((field) => ({ name: field, type: "long" }));
    return { type: "record", name: TIMESTAMP_RECORD, fields };
  }
  function schemaOf(type: Type): unknown {
    return type.nullable && type.kind !== "NULL" ? [requiredSchema(type), "null"] : requiredSchema(type);
  }
  const names = distinctNames(columns.map((column) => avroName(column.name)));
  return {
    type: "record",
    name: TYPE_NAMES.test(name) ? `_${name}` : avroName(name),
    fields: columns.map(({ type }, i) => ({ name: names[i] as string, type: schemaOf(type) })),
  };
}

/** Encodes rows as records of `recordSchema`. */
export function recordEncoder({ columns }: OutputDefinition): (values: readonly Value[]) => Buffer {
  const output = new AvroOutput();
  return (values) => {
    for (const [i, { type }] of columns.entries()) writeValue(output, values[i] as Value, type);
    return output.take();
  };
}

function writeValue(output: AvroOutput, value: Value, type: Type): AvroOutput {
  if (type.kind === "NULL") return output;
  // "null" is the second member of each union.
  if (type.nullable) output.long(value === null ? 1 : 0);
  if (value === null) return output;
  switch (type.kind) {
    case "BOOLEAN":
      return output.boolean(value as boolean);
    case "INT":
    case "BIGINT":
      return output.long(value as Long);
    case "FLOAT":
      return output.float(value as number);
    case "DOUBLE":
      return output.double(value as number);
    case "PRECISE":
      return output.string(preciseToText(value as bigint, type.scale));
    case "STRING":
      return output.string(value as string);
    case "BINARY":
      return output.string(value as string, "latin1");
    case "TIMESTAMP":
      return output.long(millisOf(value as Timestamp)).long(nanosOf(value as Timestamp));
    case "LIST":
      return output.array(value as readonly Value[], (item) => writeValue(output, item, type.element));
    default:
      for (const part of (type.writer as TypeWriter).avroParts(value)) writeValue(output, ...part);
      return output;
  }
}
