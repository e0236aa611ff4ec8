import type { Type } from "../../runtime/core/values/type.js";
import { innerTypes } from "../types/type.js";
import { type Code, cast, code, data, identifier } from "./code.js";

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
  DATE: "number",
  INTERVAL: "Interval",
  JSON: "string",
} as const;

/** The types that generated code may import. */
export const RUNTIME_TYPES =
  "Bytes CurrentTable DistinctSketch Faults FileOrder FlowContext FlowDefinition FlowProgram InPlace Interval Long Rope Scan SeenValues Segment WatermarkGenerator Timestamp".split(
    " ",
  );

/** The TypeScript type of a value. */
export function typeOf(type: Type): Code {
  const name = nameOf(type);
  if (!type.nullable) return name;
  return type.kind === "NULL" ? code`null` : code`${name} | null`;
}

function nameOf(type: Type): Code {
  if (type.kind === "LIST") return code`ReadonlyArray<${typeOf(type.element)}>`;
  if (type.kind !== "STRUCT" && type.kind !== "MAP") return identifier(TYPE_NAMES[type.kind]);
  const tuple = code`Readonly<[${innerTypes(type).map(typeOf)}]>`;
  return type.kind === "MAP" ? code`ReadonlyArray<${tuple}>` : tuple;
}

/** A type as the runtime describes one. */
export function typeData(type: Type): Code {
  return cast(data(type), code`const`);
}
