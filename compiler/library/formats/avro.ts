import avsc from "avsc";
import { causeOf } from "../../../runtime/errors.js";
import { shorten } from "../../../runtime/printable.js";
import { formatType, type Type } from "../../../runtime/values/type.js";
import { suggest } from "../../diagnostics/suggest.js";
import { binary, type Code, call, code, data, identifier, type RuntimeName } from "../../emit/code.js";
import { faultFor } from "../../emit/setup.js";
import type { ColumnDeclaration } from "../../parse/ast.js";
import { quoteName } from "../../parse/words.js";
import type { Column } from "../../plan/plan.js";
import { type ParsedSchema, parseSchema, safeName, wireSchema } from "./avro-schema.js";
import type { FormatDeclaration, FormatDefinition } from "./definition.js";

const { types } = avsc;

/** How a field's value is reached and converted. */
type Conversion = { readonly union: Conversion } | { readonly items: Conversion } | { readonly scalar: RuntimeName };

interface FieldReading {
  readonly field: string;
  readonly conversion: Conversion;
}

export interface AvroFormat {
  readonly name: "avro";
  /** As the user wrote it. */
  readonly schema: string;
  readonly wireSchema: unknown;
  /** Whether a newline follows each record in a file; null if the script does not say. */
  readonly separated: boolean | null;
  /** One for each column. */
  readonly fields: readonly FieldReading[];
}

/** For each kind of column, the Avro types that it reads. */
const SCALARS: Readonly<Record<string, Readonly<Record<string, RuntimeName>>>> = {
  BOOLEAN: { boolean: "avroBoolean" },
  INT: { int: "avroInt" },
  BIGINT: { int: "avroInt", long: "avroLong" },
  FLOAT: { int: "avroFloat", long: "avroFloat", float: "avroFloat" },
  DOUBLE: { int: "avroDouble", long: "avroDouble", float: "avroDouble", double: "avroDouble" },
  PRECISE: { int: "avroPrecise", long: "avroPrecise", string: "avroPrecise" },
  STRING: { string: "avroString", enum: "avroString", bytes: "avroString" },
  BINARY: { bytes: "avroBinary", fixed: "avroBinary", string: "avroBinary" },
  TIMESTAMP: { long: "avroMillis", record: "avroTimestamp" },
};

function conversionOf(avro: avsc.Type, type: Type, schema: ParsedSchema): Conversion | undefined {
  if (avro instanceof types.WrappedUnionType) {
    const [only, ...others] = avro.types.filter(({ typeName }) => typeName !== "null");
    const union = only !== undefined && others.length === 0 ? conversionOf(only, type, schema) : undefined;
    return union && { union };
  }
  if (type.kind === "LIST") {
    const items = avro instanceof types.ArrayType ? conversionOf(avro.itemsType, type.element, schema) : undefined;
    return items && { items };
  }
  const logical = schema.logicalTypes.get(avro);
  if (logical === "decimal" && type.kind !== "BINARY") return undefined;
  if (type.kind === "TIMESTAMP" && logical !== undefined && logical !== "timestamp-millis") return undefined;
  if (avro instanceof types.RecordType && !isTimestampRecord(avro)) return undefined;
  const scalar = SCALARS[type.kind]?.[avro.typeName];
  return scalar && { scalar };
}

function isTimestampRecord(record: avsc.types.RecordType): boolean {
  return ["milliseconds", "nanos"].every((name) => record.field(name)?.type.typeName === "long");
}

function matchColumn(
  { name, type }: ColumnDeclaration,
  schema: ParsedSchema,
  { diagnostics }: FormatDeclaration,
): FieldReading | undefined {
  const { fields } = schema.root as avsc.types.RecordType;
  const wanted = safeName(name.value);
  const alike = fields.filter((field) => field.name.toLowerCase() === wanted.toLowerCase());
  const field = alike.length === 1 ? alike[0] : alike.find((candidate) => candidate.name === wanted);
  if (field === undefined) {
    const hint = suggest(
      name.value,
      fields.map((candidate) => candidate.name),
      "fields",
      quoteName,
    );
    return diagnostics.error("bad-schema", name.span, `the schema has no field ${quoteName(name.value)}`, hint);
  }
  const conversion = conversionOf(field.type, type, schema);
  if (conversion !== undefined) return { field: field.name, conversion };
  const members = field.type instanceof types.WrappedUnionType ? field.type.types : [field.type];
  const held = members.map((member) => schema.logicalTypes.get(member) ?? JSON.stringify(member.schema())).join(" or ");
  const message = `${quoteName(name.value)} is ${formatType(type)}, but the schema's field is ${shorten(held)}`;
  return diagnostics.error(
    "bad-schema",
    name.span,
    message,
    "declare it as the type that the field is stored as, such as BIGINT for a long, or leave it out",
  );
}

function converter(conversion: Conversion, type: Type, subject: string): Code {
  if ("union" in conversion) return call("avroUnion", converter(conversion.union, type, subject));
  if ("scalar" in conversion)
    return type.kind === "PRECISE" ? call(conversion.scalar, type.scale) : identifier(conversion.scalar);
  const { element } = type as { element: Type };
  const item = `an item of ${subject}`;
  return call("avroList", converter(conversion.items, element, item), faultFor(item, element));
}

export const AVRO: FormatDefinition<AvroFormat> = {
  name: "avro",
  properties: {
    schema: "The JSON schema of the record that each event is; required",
    "record.separator": "What follows each record in a file: `newline` or `none`; found from the file by default",
  },

  check(declaration) {
    const { columns, properties, span, diagnostics } = declaration;
    const text = properties.get("schema");
    if (text === undefined) {
      return diagnostics.error(
        "missing-property",
        span,
        "the avro format needs a schema",
        "add PROPERTIES ('schema' = '{...}')",
      );
    }
    const separator = properties.get("record.separator");
    if (separator !== undefined && separator.value !== "newline" && separator.value !== "none") {
      diagnostics.error("bad-property", separator.span, "'record.separator' is 'newline' or 'none'");
    }
    const separated = separator === undefined ? null : separator.value === "newline";
    let schema: ParsedSchema;
    try {
      schema = parseSchema(text.value);
    } catch (error) {
      return diagnostics.error("bad-schema", text.span, `this is not an Avro schema: ${shorten(causeOf(error), 200)}`);
    }
    if (!(schema.root instanceof types.RecordType))
      return diagnostics.error("bad-schema", text.span, "the schema must be a record");
    const fields = columns.map((column) => matchColumn(column, schema, declaration));
    if (!fields.every((field) => field !== undefined)) return undefined;
    return { name: "avro", schema: text.value, wireSchema: wireSchema(schema.root), fields, separated };
  },

  reader(format, { stream, columns, setup, shared }) {
    const schema = shared.once(format, [stream, "schema"], () => data(format.wireSchema));
    let record: Code;
    return {
      framing: call("avroFraming", schema, format.separated),
      open(row) {
        const records = setup.once(
          format,
          ["records"],
          () => code`new AvroRecords(${schema}, flow.orSkip(${`record of ${stream}`}))`,
        );
        record = row.define(["record"], code`${records}.decode(events)`);
        row.exitIf(binary(record, "===", null));
      },
      read(index) {
        const column = columns[index] as Column;
        const { field, conversion } = format.fields[index] as FieldReading;
        const subject = `column ${stream}.${column.name}`;
        const convert = setup.once(conversion, ["read", column.name], () =>
          converter(conversion, column.type, subject),
        );
        const fault = setup.once(column, [column.name, "fault"], () => faultFor(subject, column.type));
        return code`${convert}(${record}[${field}], ${fault})`;
      },
    };
  },
};
