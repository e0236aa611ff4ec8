import { type ContainerHeader, MAGIC, readHeader } from "../../runtime/formats/avro/container-header.js";
import { meaningOf } from "../../runtime/formats/avro/fields.js";
import { type AvroType, nameOf, type SchemaTypes, soleMember } from "../../runtime/formats/avro/types.js";
import { MAX_COLUMNS, MAX_LIST_DEPTH, MAX_SCALE } from "../language/limits.js";
import { type Draft, type DraftColumn, isUsableName, structType } from "./draft.js";
import { mismatch } from "./errors.js";
import type { Sample } from "./sample.js";
import { timeRank } from "./times.js";

const DEEPEST_RECORD = 8;
/** The SQL type for each result of `meaningOf`. */
const TYPES: Readonly<Record<string, string>> = {
  boolean: "BOOLEAN",
  int: "INT",
  long: "BIGINT",
  float: "FLOAT",
  double: "DOUBLE",
  string: "STRING",
  enum: "STRING",
  uuid: "STRING",
  null: "STRING",
  bytes: "BINARY",
  fixed: "BINARY",
  date: "TIMESTAMP",
  "time-micros": "BIGINT",
  "timestamp-millis": "TIMESTAMP",
  "timestamp-micros": "TIMESTAMP",
  "timestamp-nanos": "TIMESTAMP",
  TimestampBase: "TIMESTAMP",
};

function columnType(field: AvroType, schema: SchemaTypes, depth: number = 0): string | undefined {
  const type = soleMember(field) ?? field;
  if (type.itemsType !== undefined) {
    const element = depth < MAX_LIST_DEPTH ? columnType(type.itemsType, schema, depth + 1) : undefined;
    return element && `LIST<${element}>`;
  }
  const meaning = meaningOf(type, schema);
  if (meaning !== "decimal") return TYPES[meaning];
  const scale = schema.logicalType(type)?.scale ?? 0;
  return Number.isInteger(scale) && scale >= 0 && scale <= MAX_SCALE ? `PRECISE(${scale})` : "DOUBLE";
}

export function isAvro({ bytes }: Sample): boolean {
  return bytes.toString("latin1", 0, MAGIC.length) === MAGIC;
}

/** From the narrowest. A column of each reads the fields of those before it. */
const NUMBERS = ["INT", "BIGINT", "FLOAT", "DOUBLE"];

/** The columns of all the files. The flow reports a field that a file lacks. */
export function draftAvro(samples: readonly Sample[], nested: boolean): Draft {
  const drafts = samples.map((sample) => draftContainer(sample, nested));
  const found = new Map<string, { column: DraftColumn; file: string }>();
  for (const [index, { name: file }] of samples.entries()) {
    for (const column of drafts[index]?.columns ?? []) {
      const earlier = found.get(column.name) ?? { column, file };
      const [was, now] = [NUMBERS.indexOf(earlier.column.type), NUMBERS.indexOf(column.type)];
      if (earlier.column.type !== column.type && Math.min(was, now) < 0) {
        throw mismatch(`${column.name} is ${earlier.column.type} in ${earlier.file}, but ${column.type} in ${file}`);
      }
      found.set(column.name, now > was ? { column, file } : earlier);
    }
  }
  const notes = [...new Set(drafts.flatMap((draft) => draft.notes))];
  return { ...(drafts[0] as Draft), columns: [...found.values()].map(({ column }) => column), notes };
}

function draftContainer({ name, bytes }: Sample, nested: boolean): Draft {
  const { schema } = readHeader(name, bytes, true) as ContainerHeader;
  const columns: (DraftColumn & { readonly optional: boolean })[] = [];
  const notes: string[] = [];

  let fieldCount = 0;

  /** `owners` are the types around it. A record leaves out the fields that no type holds. */
  function nestedType(field: AvroType, path: string, owners: readonly AvroType[]): string | undefined {
    const type = soleMember(field) ?? field;
    const inner = type.itemsType ?? type.valuesType;
    const isRecord = type.fields !== undefined && columnType(type, schema) === undefined;
    if (inner === undefined && !isRecord) return columnType(type, schema);
    if (owners.includes(type) || owners.length > MAX_LIST_DEPTH) return undefined;
    const within = [...owners, type];
    if (inner !== undefined) {
      const item = nestedType(inner, path, within);
      return item && (type.itemsType === undefined ? `MAP<STRING, ${item}>` : `LIST<${item}>`);
    }
    // A record that is used many times over could make the type grow without bound.
    fieldCount += type.fields?.length ?? 0;
    if (fieldCount > MAX_COLUMNS) return undefined;
    const kept = (type.fields ?? []).flatMap((part) => {
      const name = nameOf(part);
      const spelt = isUsableName(name) ? nestedType(part.type, `${path}.${name}`, within) : undefined;
      if (spelt === undefined) notes.push(`Left out: ${path}.${name}, which is ${schema.describe(part.type)}.`);
      return spelt === undefined ? [] : { name, spelt };
    });
    return kept.length === 0
      ? undefined
      : structType(
          kept.map(({ name }) => name),
          kept.map(({ spelt }) => spelt),
        );
  }

  function gather(owners: readonly AvroType[], prefix: string, inUnion: boolean): void {
    for (const field of owners.at(-1)?.fields ?? []) {
      if (columns.length + notes.length >= MAX_COLUMNS) return;
      const [name, type] = [
        prefix + nameOf(field),
        nested ? nestedType(field.type, nameOf(field), [schema.root]) : columnType(field.type, schema),
      ];
      const inner = soleMember(field.type) ?? field.type;
      const optional = inUnion || inner !== field.type;
      if (type !== undefined) {
        const mayBeTime = type === "BIGINT" && meaningOf(inner, schema) === "long" && timeRank(name) === 2;
        const note = `if it is milliseconds since 1970, declare TIMESTAMP and set 'timestamp.col' = '${name}'`;
        columns.push({ name, type, optional, note: mayBeTime ? note : undefined });
      } else if (nested) {
        notes.push(`Left out: ${name}, which is ${schema.describe(field.type)}.`);
      } else if (inner.fields?.length && !owners.includes(inner) && owners.length < DEEPEST_RECORD) {
        gather([...owners, inner], `${name}.`, optional);
      } else if (inner.valuesType !== undefined) {
        notes.push(`${name} is a map: declare a column "${name}.KEY" for each key that matters.`);
      } else {
        notes.push(`Left out: ${name}, which is ${schema.describe(field.type)}.`);
      }
    }
  }
  gather([schema.root], "", false);

  const [time] = columns
    .filter(({ type, optional, name }) => type === "TIMESTAMP" && (!optional || timeRank(name) === 2))
    .sort((a, b) => timeRank(b.name) - timeRank(a.name));
  return {
    summary: "An Avro container file, judged by its schema.",
    format: "avro",
    columns,
    properties: time === undefined ? [] : [{ key: "timestamp.col", value: time.name }],
    notes,
  };
}
