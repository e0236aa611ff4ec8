import { causeOf } from "../../../runtime/core/errors.js";
import { shorten } from "../../../runtime/core/printable.js";
import { QUIET_FAULT } from "../../../runtime/core/values/quiet-fault.js";
import { formatType, type Type } from "../../../runtime/core/values/type.js";
import type { AvroKind } from "../../../runtime/formats/avro/fields.js";
import { findField } from "../../../runtime/formats/avro/find-field.js";
import { AvroSchema } from "../../../runtime/formats/avro/schema.js";
import type { AvroType } from "../../../runtime/formats/avro/types.js";
import { nameOf, soleMember } from "../../../runtime/formats/avro/types.js";
import * as kinds from "../../../runtime/formats/index.js";
import { type Code, call, code, identifier, literal, not } from "../../codegen/code.js";
import { faultFor } from "../../codegen/setup.js";
import { typeOf } from "../../codegen/types.js";
import type { Diagnostics } from "../../diagnostics/diagnostic.js";
import { suggest } from "../../diagnostics/suggest.js";
import type { AvroFormat } from "../../ir/format.js";
import type { Column } from "../../ir/plan.js";
import type { ColumnDeclaration } from "../../parse/ast.js";
import { quoteName } from "../../parse/words.js";
import { withNullability } from "../../types/type.js";
import type { FormatDefinition } from "./definition.js";
import { mapKeysCode } from "./text-fields.js";

const KINDS = {
  NULL: "avroBoolean",
  BOOLEAN: "avroBoolean",
  INT: "avroInt",
  BIGINT: "avroLong",
  FLOAT: "avroFloat",
  DOUBLE: "avroDouble",
  STRING: "avroString",
  BINARY: "avroBinary",
  TIMESTAMP: "avroTimestamp",
  DATE: "avroDate",
  INTERVAL: "avroInterval",
  JSON: "avroJson",
} as const;
const SCALARS: Readonly<Record<(typeof KINDS)[keyof typeof KINDS], AvroKind<unknown>>> = kinds;

/** The reader that `kindCode` makes in a flow, so that the compiler checks by the same rules. */
function kindOf(type: Type): AvroKind<unknown> {
  const fault = QUIET_FAULT;
  if (type.kind === "LIST") return kinds.avroList(kindOf(type.element), fault);
  if (type.kind === "MAP") return kinds.avroMap({ type: type.key, fault }, kindOf(type.value), fault);
  if (type.kind === "STRUCT")
    return kinds.avroStruct(type.fields.map((field) => [field.name, kindOf(field.type), fault]));
  return type.kind === "PRECISE" ? kinds.avroPrecise(type.scale) : SCALARS[KINDS[type.kind]];
}

function kindCode(type: Type, subject: string): Code {
  if (type.kind === "PRECISE") return call("avroPrecise", type.scale);
  if (type.kind === "STRUCT") {
    const parts = type.fields.map((field) => {
      const own = `${subject}.${field.name}`;
      return code`[${field.name}, ${kindCode(field.type, own)}, ${faultFor(own, field.type)}]`;
    });
    return code`avroStruct<${typeOf(withNullability(type, false))}>([${parts}])`;
  }
  if (type.kind === "MAP") {
    const value = `a value of ${subject}`;
    const types = [type.key, withNullability(type.value, false), { ...type.value, kind: "NULL" } as const].map(typeOf);
    return code`avroMap<${types}>(${mapKeysCode(type, subject)}, ${kindCode(type.value, value)}, ${faultFor(value, type.value)})`;
  }
  if (type.kind !== "LIST") return identifier(KINDS[type.kind]);
  const item = `an item of ${subject}`;
  return call("avroList", kindCode(type.element, item), faultFor(item, type.element));
}

function checkColumn(
  { name, type }: ColumnDeclaration,
  owner: AvroType,
  schema: AvroSchema,
  diagnostics: Diagnostics,
): void {
  const field = findField(owner, name.value);
  const record = field && (soleMember(field.type) ?? field.type);
  if (field === undefined) {
    const hint = suggest(name.value, owner.fields?.map(nameOf) ?? [], "fields", quoteName);
    diagnostics.error("bad-schema", name.span, `the schema has no field ${quoteName(name.value)}`, hint);
  } else if (type.kind === "STRUCT" && record?.fields !== undefined) {
    for (const part of type.fields)
      checkColumn({ name: { ...name, value: part.name }, type: part.type }, record, schema, diagnostics);
  } else if (kindOf(type)(field.type, schema) === undefined) {
    const held = shorten(schema.describe(field.type));
    const message = `${quoteName(name.value)} is ${formatType(type)}, but the schema's field is ${held}`;
    const hint = "declare it as the type that the field is stored as, such as BIGINT for a long, or leave it out";
    diagnostics.error("bad-schema", name.span, message, hint);
  }
}

export const AVRO: FormatDefinition<AvroFormat> = {
  name: "avro",
  binary: true,
  properties: {
    schema: "The JSON schema of the records that do not come with their own",
    "record.separator": "What follows each record in a file: `newline` or `none`; found from the file by default",
    "wire.format":
      "`confluent` if five bytes stand before each record that is sent, or `bare`; found from the records by default",
  },

  check({ columns, properties, diagnostics }) {
    const separator = properties.get("record.separator");
    if (separator !== undefined && separator.value !== "newline" && separator.value !== "none") {
      diagnostics.error("bad-property", separator.span, "'record.separator' is 'newline' or 'none'");
    }
    const separated = separator === undefined ? null : separator.value === "newline";
    const wire = properties.get("wire.format");
    if (wire !== undefined && wire.value !== "confluent" && wire.value !== "bare") {
      diagnostics.error("bad-property", wire.span, "'wire.format' is 'confluent' or 'bare'");
    }
    const framing = { separated, ...(wire && { confluent: wire.value === "confluent" }) };
    const text = properties.get("schema");
    if (text === undefined) return { name: "avro", schema: null, ...framing };
    let schema: AvroSchema;
    try {
      schema = new AvroSchema(text.value);
    } catch (error) {
      return diagnostics.error("bad-schema", text.span, `this ${causeOf(error)}`);
    }
    for (const column of columns) checkColumn(column, schema.root, schema, diagnostics);
    return { name: "avro", schema: text.value, ...framing };
  },

  reader(format, { stream, columns, setup, shared }) {
    const { schema: text } = format;
    const schema = text === null ? null : shared.once(format, [stream, "schema"], () => literal(text));
    const args = [schema, code`flow.orSkip(${`record of ${stream}`})`, format.confluent ?? []].flat();
    const records = (): Code => setup.once(format, ["records"], () => code`new AvroRecords(${args})`);
    return {
      framing: call("avroFraming", schema, format.separated),
      open: (row) => row.exitIf(not(code`${records()}.decode(events)`)),
      read(index) {
        const column = columns[index] as Column;
        const { name, type } = column;
        const subject = `column ${stream}.${name}`;
        const create = (): Code =>
          code`new AvroColumn(${records()}, ${name}, ${kindCode(type, subject)}, ${faultFor(subject, type)})`;
        return code`${setup.once(column, [name, "field"], create)}.read()`;
      },
    };
  },
};
