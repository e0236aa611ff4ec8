// What the formats that hold values as text have in common.
import { encodeUtf8 } from "../../../runtime/values/binary.js";
import type { Type } from "../../../runtime/values/type.js";
import { type Code, call, code, identifier, type RuntimeName } from "../../emit/code.js";
import { faultFor } from "../../emit/setup.js";
import type { Column } from "../../plan/plan.js";
import type { FormatDeclaration, ReaderContext } from "./definition.js";

export interface TextOptions {
  readonly nullSequence: string;
  readonly listDelimiter: string;
}

export const TEXT_PROPERTIES = {
  "null.sequence": "The text that means NULL, for every type; `\\N` by default",
  "list.delim": "What separates the items of a list; a pipe by default",
};

const PARSERS: Readonly<Record<string, RuntimeName>> = {
  BOOLEAN: "booleanText",
  INT: "intText",
  BIGINT: "longText",
  FLOAT: "floatText",
  DOUBLE: "doubleText",
  STRING: "stringText",
  BINARY: "binaryText",
  TIMESTAMP: "timestampText",
};

export function separator({ properties, diagnostics }: FormatDeclaration, key: string, initial: string): string {
  const given = properties.get(key);
  if (given?.value === "") diagnostics.error("bad-property", given.span, `'${key}' cannot be empty`);
  return given?.value || initial;
}

export function textOptions(declaration: FormatDeclaration): TextOptions {
  return {
    nullSequence: declaration.properties.get("null.sequence")?.value ?? "\\N",
    listDelimiter: separator(declaration, "list.delim", "|"),
  };
}

/** The name of the column's TextField. */
export function textField(column: Column, options: TextOptions, { stream, setup }: ReaderContext): Code {
  function field(type: Type, subject: string): Code {
    return code`new TextField(${parser(type, subject)}, ${encodeUtf8(options.nullSequence)}, ${faultFor(subject, type)})`;
  }
  function parser(type: Type, subject: string): Code {
    if (type.kind === "PRECISE") return call("preciseText", type.scale);
    if (type.kind !== "LIST") return identifier(PARSERS[type.kind] as RuntimeName);
    return call("listText", encodeUtf8(options.listDelimiter), field(type.element, `an item of ${subject}`));
  }
  return setup.once(column, [column.name, "field"], () => field(column.type, `column ${stream}.${column.name}`));
}
