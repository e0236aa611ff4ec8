import type { Type, TypeKind } from "../../../../runtime/core/values/type.js";
import { scalarOf } from "../../../types/type.js";
import { type Sql, sql, token } from "./fragment.js";

/** Of a DECIMAL's 38 digits, this many stand before the point: enough for any BIGINT. */
export const WHOLE_DIGITS = 20;
export const FRACTION_DIGITS = 38 - WHOLE_DIGITS;

const NAMES: Readonly<Record<Exclude<TypeKind, "LIST" | "PRECISE">, string>> = {
  BOOLEAN: "BOOLEAN",
  INT: "INT",
  BIGINT: "BIGINT",
  FLOAT: "FLOAT",
  DOUBLE: "DOUBLE",
  STRING: "STRING",
  BINARY: "BYTES",
  TIMESTAMP: "TIMESTAMP(9)",
  // Its midnight.
  DATE: "TIMESTAMP(9)",
  NULL: "STRING",
  // A script with one is refused.
  INTERVAL: "STRING",
  // Their JSON text.
  JSON: "STRING",
  STRUCT: "STRING",
  MAP: "STRING",
};

export function decimal(scale: number): Sql {
  return token(`DECIMAL(${WHOLE_DIGITS + scale}, ${scale})`);
}

/** Whether a job holds a value of the type as its JSON text. */
export function isBuilt(type: Type): boolean {
  return ["STRUCT", "MAP", "JSON"].includes(scalarOf(type).kind);
}

export function flinkType(type: Type): Sql {
  if (isBuilt(type)) return token("STRING");
  if (type.kind === "LIST") return sql`ARRAY<${flinkType(type.element)}>`;
  return type.kind === "PRECISE" ? decimal(type.scale) : token(NAMES[type.kind]);
}

export function nullOf(type: Type): Sql {
  return sql`CAST(NULL AS ${flinkType(type)})`;
}

/** Where two lists differ in type, if only by NOT NULL, Flink casts one in a way that turns its NULL items into zeros. */
export function typedList(list: Sql, type: Type): Sql {
  return sql`TRY_CAST(${list} AS ${flinkType(type)})`;
}
