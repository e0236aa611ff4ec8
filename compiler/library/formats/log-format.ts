// The shared definition of the formats with a fixed layout, where a column's name selects a part of the line.

import { formatType, isNumeric } from "../../../runtime/core/values/type.js";
import type { PlainPart } from "../../../runtime/formats/logs/plain-line.js";
import { type Code, code, identifier, not, type RuntimeName } from "../../codegen/code.js";
import { nearest } from "../../diagnostics/suggest.js";
import type { LogFormat } from "../../ir/format.js";
import type { Column } from "../../ir/plan.js";
import type { ColumnDeclaration } from "../../parse/ast.js";
import { quoteName } from "../../parse/words.js";
import { isText } from "../../types/type.js";
import { TIME_PROPERTIES } from "../calendar/properties.js";
import type { FormatDeclaration, FormatDefinition } from "./definition.js";
import { textField, textOptions } from "./text-fields.js";
import { TEXT_FILE_PROPERTIES, textFileOptions, textFraming } from "./text-files.js";

export interface LogField {
  /** The field's own name, and then its synonyms. */
  readonly names: readonly string[];
  /** Any field can be read as text too. */
  readonly holds: "text" | "number" | "time" | "list" | "anything";
  /** The property of the runtime's reader, or an index for its `trailing`. */
  readonly part: string | number;
  /** The property for a text column, if that is another. */
  readonly textPart?: string;
}

interface LogLayout {
  readonly name: LogFormat["name"];
  readonly reader: RuntimeName;
  readonly nullSequence: string;
  readonly fields: readonly LogField[];
  /** The format's writers give their machine's local time, with no zone. */
  readonly hasLocalTimes?: true;
  /** The format's writers escape any line end within a row. */
  readonly oneLineRows?: true;
  /** What becomes of colour codes if the script does not say. */
  readonly ansi?: "strip";
  readonly listDelimiter?: string;
  /** The parts that the reader can often take straight from the bytes. Such a reader also knows a repeated time. */
  readonly plainParts?: readonly PlainPart[];
  /** The text of a part, if that is no property of the reader. */
  readonly textOf?: (line: Code, part: LogField["part"], column: Column) => Code;
}

/** `names` has a space between each. */
export function logField(
  names: string,
  holds: LogField["holds"],
  part?: LogField["part"],
  textPart?: string,
): LogField {
  const all = names.split(" ");
  return { names: all, holds, part: part ?? (all[0] as string), textPart };
}

function checkColumn(
  { name, type }: ColumnDeclaration,
  { name: format, fields }: LogLayout,
  { diagnostics }: FormatDeclaration,
): LogField["part"] | undefined {
  const field = fields.find(({ names }) => names.includes(name.value.toLowerCase()));
  if (field === undefined) {
    const near = nearest(
      name.value,
      fields.flatMap(({ names }) => names),
    );
    const known = `the fields are ${fields.map(({ names }) => names[0]).join(", ")}`;
    const message = `the ${format} format has no field ${quoteName(name.value)}`;
    return diagnostics.error(
      "unknown-column",
      name.span,
      message,
      near ? `did you mean ${near}? If not, ${known}` : known,
    );
  }
  if (isText(type)) return field.textPart ?? field.part;
  const { holds } = field;
  if (
    holds === "anything" ||
    (holds === "list" && type.kind === "LIST") ||
    (holds === "number" && isNumeric(type)) ||
    (holds === "time" && type.kind === "TIMESTAMP")
  ) {
    return field.part;
  }
  const hint = { text: "STRING", number: "a number, such as BIGINT", time: "TIMESTAMP", list: "STRING or a LIST" }[
    holds
  ];
  const message = `${quoteName(name.value)} cannot be ${formatType(type)} in the ${format} format`;
  return diagnostics.error("bad-column", name.span, message, `declare it as ${hint}`);
}

export function logFormat(layout: LogLayout): FormatDefinition<LogFormat> {
  const { name, nullSequence, oneLineRows, ansi, listDelimiter } = layout;
  return {
    name,
    properties: { ...TIME_PROPERTIES, ...TEXT_FILE_PROPERTIES },

    check(declaration) {
      const { columns } = declaration;
      const parts = columns.map((column) => checkColumn(column, layout, declaration));
      const options = {
        ...textOptions(declaration),
        nullSequence,
        ...(listDelimiter && { listDelimiter }),
        ...(ansi && { ansi }),
        ...textFileOptions(declaration),
        oneLineRows,
      };
      if (!parts.every((part) => part !== undefined)) return undefined;
      const declared = columns.findIndex(({ type }, index) => type.kind === "TIMESTAMP" && parts[index] === "time");
      // A pattern that ends in a quoted Z is for times in UTC.
      const isLocal = layout.hasLocalTimes && !options.times?.format?.endsWith("'Z'");
      const local = isLocal && { times: { ...options.times, local: true as const } };
      const time =
        declared >= 0 ? { parts, timeIndex: declared } : { parts: [...parts, "time"], timeIndex: parts.length };
      return { name, ...options, ...local, ...time };
    },

    reader(format, context) {
      const { stream, columns, setup } = context;
      const args = [
        code`flow.orSkip(${`line of ${stream}`})`,
        ...(format.ansi === "keep" && !layout.ansi ? [true] : []),
      ];
      const create = (): Code => code`new ${identifier(layout.reader)}(${args})`;
      const line = (): Code => setup.once(format, ["line"], create);
      const plainPart = (index: number): PlainPart | undefined =>
        layout.plainParts?.find((part) => part === format.parts[index]);

      function parsed(index: number): Code {
        const part = format.parts[index] as LogField["part"];
        const column = columns[index] as Column;
        const field = textField(column, format, context);
        if (layout.textOf !== undefined) return code`${field}.parse(${layout.textOf(line(), part, column)})`;
        if (typeof part === "number") return code`${line()}.trailing(${part}, ${field})`;
        const plain = plainPart(index) === undefined ? code`` : code`${line()}.plainText(${part}, events) ?? `;
        return code`${field}.parse(${plain}${line()}.${identifier(part)})`;
      }

      function read(index: number): Code {
        const { kind } = (columns[index] as Column).type;
        const part = plainPart(index);
        if (layout.plainParts && kind === "TIMESTAMP" && format.parts[index] === "time")
          return code`(${line()}.knownTime ?? ${line()}.keepTime(${parsed(index)}))`;
        if (part === undefined || (kind !== "INT" && kind !== "BIGINT")) return parsed(index);
        return code`(${line()}.plainInteger(${part}, events) ?? ${parsed(index)})`;
      }

      function readInPlace(index: number): Code {
        const part = plainPart(index);
        if (part === undefined) return parsed(index);
        const field = textField(columns[index] as Column, format, context);
        return code`(${line()}.inPlace(${part}, events, ${field}) ?? ${parsed(index)})`;
      }

      return {
        framing: textFraming(format, context),
        misfit: () => not(code`${line()}.read(events)`),
        host: name === "syslog" ? (): Code => code`${line()}.host` : undefined,
        read,
        ...(layout.plainParts && { readInPlace }),
      };
    },
  };
}
