// Field parsing that the text formats share.

import { encodeUtf8 } from "../../../runtime/core/values/binary.js";
import type { TypeKind, TypeOf } from "../../../runtime/core/values/type.js";
import { isNumeric, type Type } from "../../../runtime/core/values/type.js";
import type { DecimalSeparator } from "../../../runtime/formats/fields/text-numbers.js";
import { type Code, call, code, data, identifier, type RuntimeName } from "../../codegen/code.js";
import { faultFor } from "../../codegen/setup.js";
import { typeData, typeOf } from "../../codegen/types.js";
import type { TextOptions } from "../../ir/format.js";
import type { Column } from "../../ir/plan.js";
import { holdsKind, isHeldAsJson, scalarOf, withNullability } from "../../types/type.js";
import { dateOptions, followsOrder, TIME_PROPERTIES, timeOptions } from "../calendar/properties.js";
import type { FormatDeclaration, ReaderContext } from "./definition.js";

export const TEXT_PROPERTIES = {
  "null.sequence": "The text that means NULL, for every type; `\\N` by default",
  "list.delim": "What separates the items of a list; a pipe by default",
  "decimal.separator": "`,` or `.`; once it is set, the other one, spaces and apostrophes may group the thousands",
  ...TIME_PROPERTIES,
};

const PARSERS: Readonly<Partial<Record<TypeKind, RuntimeName>>> = {
  BOOLEAN: "booleanText",
  INT: "intText",
  BIGINT: "longText",
  FLOAT: "floatText",
  DOUBLE: "doubleText",
  STRING: "stringText",
  BINARY: "binaryText",
};

export function separator({ properties, diagnostics }: FormatDeclaration, key: string, initial: string): string {
  const given = properties.get(key);
  if (given?.value === "") diagnostics.error("bad-property", given.span, `'${key}' cannot be empty`);
  return given?.value || initial;
}

function decimalSeparator(declaration: FormatDeclaration, listDelimiter: string): DecimalSeparator | undefined {
  const { columns, properties, diagnostics } = declaration;
  const given = properties.get("decimal.separator");
  if (given === undefined) return undefined;
  const { value, span } = given;
  if (value !== "," && value !== ".")
    return diagnostics.error("bad-property", span, "'decimal.separator' is ',' or '.'");
  if (value !== listDelimiter || !columns.some(({ type }) => type.kind === "LIST" && isNumeric(scalarOf(type))))
    return value;
  const message = "this is also what separates the items of a list of numbers";
  return diagnostics.error("bad-property", span, message, "set 'list.delim' to something else");
}

export function textOptions(declaration: FormatDeclaration): TextOptions {
  const listDelimiter = separator(declaration, "list.delim", "|");
  const [decimal, times] = [decimalSeparator(declaration, listDelimiter), timeOptions(declaration)];
  return {
    nullSequence: declaration.properties.get("null.sequence")?.value ?? "\\N",
    listDelimiter,
    ...(decimal && { decimalSeparator: decimal }),
    ...(times && { times }),
    ...dateOptions(declaration),
  };
}

/** Whether a value's parsing depends on earlier rows, so that it must be read even in rows that a query drops. */
export function dependsOnOrder({ type }: Column, { times }: Pick<TextOptions, "times">): boolean {
  return holdsKind(type, "TIMESTAMP") && times !== undefined && followsOrder(times);
}

/** The column's TextField, for use inside the loop over `events`. Its `parse` takes the text of a value. */
export function textField(column: Column, options: TextOptions, context: ReaderContext): Code {
  const name = fieldName(column, options, context);
  return scalarOf(column.type).kind === "TIMESTAMP" ? code`${name}.at(events)` : name;
}

/** `textField` for a reader that passes the batch itself. A TIMESTAMP column has a TimeField. */
export function fieldName(column: Column, options: TextOptions, { stream, setup }: ReaderContext): Code {
  const nullSequence = encodeUtf8(options.nullSequence);
  function field(type: Type, subject: string): Code {
    const fault = faultFor(subject, type);
    if (type.kind !== "TIMESTAMP") return code`new TextField(${parser(type, subject)}, ${nullSequence}, ${fault})`;
    const reader = code`new TimeReader(${`${stream}.${column.name}`}, ${data(options.times ?? {})}, flow)`;
    return code`new TimeField(${reader}, ${nullSequence}, ${fault})`;
  }
  function parser(type: Type, subject: string): Code {
    if (isHeldAsJson(type)) return code`jsonColumnText<${typeOf(withNullability(type, false))}>(${data(type)})`;
    if (type.kind === "LIST") {
      return call("listText", encodeUtf8(options.listDelimiter), field(type.element, `an item of ${subject}`));
    }
    if (type.kind === "DATE")
      return call("dateText", ...(options.dateFormat === undefined ? [] : [options.dateFormat]));
    if (type.kind === "INTERVAL") return call("intervalText");
    const plain =
      type.kind === "PRECISE" ? call("preciseText", type.scale) : identifier(PARSERS[type.kind] as RuntimeName);
    const { decimalSeparator } = options;
    return decimalSeparator !== undefined && isNumeric(type) ? call("separatedText", decimalSeparator, plain) : plain;
  }
  return setup.once(column, [column.name, "field"], () => field(column.type, `column ${stream}.${column.name}`));
}

/** How the keys of a MAP are read, which JSON and Avro hold as text. */
export function mapKeysCode({ key }: TypeOf<"MAP">, subject: string): Code {
  return data({ type: typeData(key), fault: code`flow.orNull(${`a key of ${subject}`}, "left the entry out")` });
}

/** Where the reader of a format with keys notes a column's value. */
export function keySlot(reader: () => Code, column: Column, { columns, setup, optional }: ReaderContext): Code {
  const { id, name } = column;
  const rivals = columns.filter((other) => other.id !== id && other.name.toLowerCase() === name.toLowerCase());
  return setup.once(`key ${id}`, [name, "key"], () => {
    const slot = code`${reader()}.key(${[name, ...rivals.map((other) => other.name)]})`;
    return column === optional ? code`${slot}.optional()` : slot;
  });
}
