// Rows as Avro records, in the shapes that FlumeBase wrote.
import { preciseToText } from "../../core/values/precise.js";
import { millisOf, nanosOf, type Timestamp } from "../../core/values/timestamp.js";
import type { Type, Value } from "../../core/values/type.js";
import { distinctNames, type OutputDefinition } from "../writing/row-writer.js";

const TIMESTAMP_RECORD = "com.odiago.flumebase.lang.TimestampBase";
const BRANCHES = {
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
  LIST: "array",
} as const;
const TYPE_NAMES = /^(?:null|boolean|int|long|float|double|bytes|string)$/;

export interface RecordSchema {
  readonly type: "record";
  readonly name: string;
  readonly fields: readonly { readonly name: string; readonly type: unknown }[];
}

/** Avro's names are narrower than SQL's. */
function avroName(name: string): string {
  return name.replace(/\W/g, "_").replace(/^(?=\d|__proto__$)/, "_");
}

export function recordSchema({ name, columns }: OutputDefinition): RecordSchema {
  let timestampDefined = false;
  function requiredSchema(type: Type): unknown {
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

/** Makes a row into what the writer of `recordSchema` takes. */
export function recordMaker(output: OutputDefinition): (values: readonly Value[]) => unknown {
  const names = recordSchema(output).fields.map(({ name }) => name);
  return (values) => {
    const record: Record<string, unknown> = {};
    for (const [i, { type }] of output.columns.entries()) record[names[i] as string] = toAvro(values[i] as Value, type);
    return record;
  };
}

function toAvro(value: Value, type: Type): unknown {
  if (value === null) return null;
  return type.nullable ? { [BRANCHES[type.kind]]: requiredValue(value, type) } : requiredValue(value, type);
}

function requiredValue(value: Value, type: Type): unknown {
  switch (type.kind) {
    case "PRECISE":
      return preciseToText(value as bigint, type.scale);
    case "BINARY":
      return Buffer.from(value as string, "latin1");
    case "TIMESTAMP":
      return { milliseconds: millisOf(value as Timestamp), nanos: nanosOf(value as Timestamp) };
    case "LIST":
      return (value as readonly Value[]).map((item) => toAvro(item, type.element));
    case "BOOLEAN":
    case "INT":
    case "BIGINT":
    case "FLOAT":
    case "DOUBLE":
    case "STRING":
    case "NULL":
      return value;
  }
}
