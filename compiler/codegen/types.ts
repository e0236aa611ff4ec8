import type { Type } from "../../runtime/core/values/type.js";
import { type Code, code, identifier } from "./code.js";

const TYPE_NAMES = {
  NULL: "never",
  BOOLEAN: "boolean",
  INT: "number",
  BIGINT: "Long",
  FLOAT: "number",
  DOUBLE: "number",
  PRECISE: "bigint",
  STRING: "string",
  BINARY: "Bytes",
  TIMESTAMP: "Timestamp",
} as const;

/** The types that generated code may import. */
export const RUNTIME_TYPES =
  "Bytes DistinctSketch Faults FileOrder FlowContext FlowDefinition FlowProgram InPlace Long Scan WatermarkGenerator Timestamp".split(
    " ",
  );

/** The TypeScript type of a value. */
export function typeOf(type: Type): Code {
  const name = type.kind === "LIST" ? code`ReadonlyArray<${typeOf(type.element)}>` : identifier(TYPE_NAMES[type.kind]);
  if (!type.nullable) return name;
  return type.kind === "NULL" ? code`null` : code`${name} | null`;
}
