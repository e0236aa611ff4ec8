// Flink takes no schema. It makes one from a table's columns, so these are declared to give the script's.

import { DAY } from "../../../../runtime/core/calendar/civil.js";
import { type Type, typeName } from "../../../../runtime/core/values/type.js";
import { fieldNamed } from "../../../../runtime/formats/avro/find-field.js";
import { unescapeName } from "../../../../runtime/formats/avro/names.js";
import { AvroSchema } from "../../../../runtime/formats/avro/schema.js";
import { type AvroType, nameOf, soleMember } from "../../../../runtime/formats/avro/types.js";
import type { AvroFormat } from "../../../ir/format.js";
import type { Column } from "../../../ir/plan.js";
import { MAX_COLUMNS } from "../../../language/limits.js";
import type { Site } from "../expressions/call.js";
import { textToPrecise } from "../expressions/precise.js";
import { fromMillis, inOtherUnit, withNanos } from "../expressions/time-text.js";
import { ROWTIME } from "../extras.js";
import { choice, clauses, name, type Sql, sql, token } from "../sql/fragment.js";
import { flinkType } from "../sql/types.js";
import type { Events, Reader } from "./reader.js";

const PRIMITIVES: Readonly<Record<string, string>> = {
  boolean: "BOOLEAN",
  int: "INT",
  long: "BIGINT",
  float: "FLOAT",
  double: "DOUBLE",
  string: "STRING",
  bytes: "BYTES",
};
/** How many of each make a millisecond. */
const FINER: Readonly<Record<string, number>> = { micros: 1000, nanos: 1_000_000 };
/** A record may hold itself, or name another several times. */
const MOST_TYPES = 2 * MAX_COLUMNS;
const DEEPEST = 32;
const HINT = "have a flow read the records and write them to a topic as JSON";

export interface AvroReader extends Reader {
  /** The table's columns. */
  readonly fields: readonly (readonly [name: string, type: Sql])[];
}

/** avsc has a class of its own for a long that keeps every digit. */
function kindOf({ typeName }: AvroType): string {
  return typeName.replace(/^abstract:|:.*/g, "");
}

export function avroReader(
  format: AvroFormat,
  { columns, isFile, at }: Omit<Events, "line" | "raw">,
  reads: readonly number[],
): AvroReader {
  const { refuse } = at("schema");
  if (format.schema === null) {
    const nothing = refuse(
      "Flink must know the records' schema when the job is written",
      "give it as the property 'schema' of a CREATE STREAM",
    );
    return { fields: [], conditions: () => [], read: () => nothing };
  }
  if (format.confluent) at("wire.format").refuse("a job cannot skip Confluent's header before a record", HINT);
  const schema = new AvroSchema(format.schema);
  let typeCount = 0;

  /** A container file has its own schema, to which Flink's is matched by name. A bare record is read by place. */
  function declared(type: AvroType, field: string, depth: number = 0): Sql {
    if (++typeCount > MOST_TYPES || depth > DEEPEST)
      return refuse("Flink must have the records' type spelt out, and this one holds itself or is too large", HINT);
    if (!/^[\p{L}_][\p{L}\d_]*$/u.test(field)) return refuse(`Flink takes no field with the name ${field}`, HINT);
    const { types } = type;
    const member = types === undefined ? type : soleMember(type);
    if (!isFile && member !== undefined && types !== undefined && types[1] !== member)
      return refuse(
        `Flink reads a union in a bare record only if "null" comes first, as it does not in ${field}`,
        HINT,
      );
    const plain = member && shapeOf(member, (part, own = field) => declared(part, own, depth + 1));
    if (!plain) return refuse(`Flink has no type for the field ${field}, which is ${schema.describe(type)}`, HINT);
    return clauses(types === undefined && !isFile ? [plain, token("NOT NULL")] : [plain]);
  }

  function shapeOf(type: AvroType, inner: (part: AvroType, field?: string) => Sql): Sql | undefined {
    const { fields, itemsType, valuesType, symbols } = type;
    if (fields)
      return sql`ROW<${fields.map((field) => sql`${name(nameOf(field))} ${inner(field.type, nameOf(field))}`)}>`;
    if (itemsType) return sql`ARRAY<${inner(itemsType)}>`;
    if (valuesType) return sql`MAP<STRING NOT NULL, ${inner(valuesType)}>`;
    const primitive = PRIMITIVES[symbols && !isFile ? "int" : kindOf(type)];
    return primitive === undefined ? undefined : token(primitive);
  }

  function columnValue(value: Sql, given: AvroType, type: Type, site: Site): Sql {
    const held = soleMember(given) ?? given;
    const [kind, logical] = [kindOf(held), schema.logicalType(held)?.name ?? ""];
    const isPlain = kind in PRIMITIVES && logical !== "decimal";
    if (held.symbols !== undefined) return sql`ELT(${value} + 1, ${held.symbols.map(unescapeName)})`;
    if (type.kind === "TIMESTAMP") return timeOf(value, held, logical);
    if (type.kind === "PRECISE" && isPlain) return textToPrecise(sql`CAST(${value} AS STRING)`, type.scale, site);
    const item = held.itemsType && (soleMember(held.itemsType) ?? held.itemsType);
    const isPlainList =
      type.kind === "LIST" &&
      item &&
      kindOf(item) in PRIMITIVES &&
      !schema.logicalType(item) &&
      !["TIMESTAMP", "PRECISE"].includes(type.element.kind);
    if (isPlainList || isPlain) return sql`CAST(${value} AS ${flinkType(type)})`;
    return site.refuse(`Flink cannot read ${schema.describe(given)} as ${typeName(type)}`, HINT);
  }

  const used = new Set(
    columns
      .filter(({ id }) => reads.includes(id))
      .map((column) => fieldNamed(schema.root, column.name.split(".")[0] as string)),
  );
  const fields = (schema.root.fields ?? []).filter(
    (field) => !isFile || used.has(field) || (used.size === 0 && field === schema.root.fields?.[0]),
  );
  if (fields.some((field) => nameOf(field) === ROWTIME))
    refuse(`a job has a column ${ROWTIME} of its own, so no field can have that name`, HINT);
  return {
    fields: fields.map((field) => [nameOf(field), declared(field.type, nameOf(field))]),
    conditions: () => [],
    read(index, site) {
      const column = columns[index] as Column;
      let [value, type]: [Sql | undefined, AvroType] = [undefined, schema.root];
      for (const key of column.name.split(".")) {
        const field = fieldNamed(soleMember(type) ?? type, key);
        if (field === undefined)
          return site.refuse("Flink cannot find a map's key in any letter case, as a flow does", HINT);
        [value, type] = [value ? sql`${value}.${name(nameOf(field))}` : name(nameOf(field)), field.type];
      }
      return columnValue(value as Sql, type, column.type, site);
    },
  };
}

function timeOf(value: Sql, held: AvroType, logical: string): Sql {
  if (held.fields !== undefined)
    return withNanos(fromMillis(sql`${value}.${name("milliseconds")}`), sql`${value}.${name("nanos")}`);
  const parts = FINER[logical.split("-").at(-1) as string];
  if (logical === "date") return fromMillis(sql`CAST(${value} AS BIGINT) * ${DAY}`);
  if (logical.endsWith("timestamp-millis")) return fromMillis(value);
  if (parts === undefined) return choice([inOtherUnit(sql`CAST(${value} AS STRING)`)], fromMillis(value));
  const rest = sql`MOD(MOD(${value}, ${parts}) + ${parts}, ${parts})`;
  return withNanos(fromMillis(sql`(${value} - ${rest}) / ${parts}`), sql`${rest} * ${1_000_000 / parts}`);
}
