/** NULL is the kind of the literal NULL and of an empty list's items. It promotes to every other. */
export type SimpleKind =
  | "BOOLEAN"
  | "INT"
  | "BIGINT"
  | "FLOAT"
  | "DOUBLE"
  | "STRING"
  | "BINARY"
  | "TIMESTAMP"
  | "DATE"
  | "INTERVAL"
  | "JSON"
  | "NULL";

export interface Field {
  readonly name: string;
  readonly type: Type;
}

/** A STRUCT's value is an array of its fields' values, and a MAP's is an array of pairs. */
export type Type = {
  readonly nullable: boolean;
  /** Set on an output's DATE, INTERVAL, JSON, STRUCT or MAP, so that only a flow that writes one carries the code. */
  readonly writer?: TypeWriter;
} & (
  | { readonly kind: SimpleKind }
  | { readonly kind: "PRECISE"; readonly scale: number }
  | { readonly kind: "LIST"; readonly element: Type }
  /** The fields of a `positional` one, such as `ROW(1, 2)`, are matched by their places and not by their names. */
  | { readonly kind: "STRUCT"; readonly fields: readonly Field[]; readonly positional?: true }
  | { readonly kind: "MAP"; readonly key: Type; readonly value: Type }
);

export type TypeOf<Kind extends TypeKind> = Type & { readonly kind: Kind };

export interface TypeWriter {
  text(value: Value): string;
  /** The text is JSON, and so needs no quotes there. */
  readonly isJson: boolean;
  avroSchema(schemaOf: (part: Type) => unknown): unknown;
  /** The value as parts of other types, which one after another have its Avro encoding. */
  avroParts(value: Value): readonly (readonly [Value, Type])[];
}

export type TypeKind = Type["kind"];

/** Each value but an INTERVAL has exactly one form, so `===` and Map keys work on all that are not arrays. */
export type Value = null | boolean | number | bigint | string | readonly Value[];

export function isNumeric({ kind }: Type): boolean {
  return kind === "INT" || kind === "BIGINT" || kind === "FLOAT" || kind === "DOUBLE" || kind === "PRECISE";
}

/** The type without its own NOT NULL. */
export function typeName(type: Type): string {
  if (type.kind === "PRECISE") return `PRECISE(${type.scale})`;
  if (type.kind === "STRUCT") return `STRUCT<${type.fields.map(formatField).join(", ")}>`;
  if (type.kind === "MAP") return `MAP<${typeName(type.key)}, ${formatType(type.value)}>`;
  return type.kind === "LIST" ? `LIST<${formatType(type.element)}>` : type.kind;
}

function formatField({ name, type }: Field): string {
  return `${/^[a-z_][a-z_\d]*$/.test(name) ? name : `"${name.replaceAll('"', '""')}"`} ${formatType(type)}`;
}

export function formatType(type: Type): string {
  return type.nullable || type.kind === "NULL" ? typeName(type) : `${typeName(type)} NOT NULL`;
}
