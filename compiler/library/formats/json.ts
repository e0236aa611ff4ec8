import type { Type, TypeKind } from "../../../runtime/core/values/type.js";
import { type Code, call, code, data, not, type RuntimeName } from "../../codegen/code.js";
import { faultFor } from "../../codegen/setup.js";
import type { JsonFormat } from "../../ir/format.js";
import type { Column } from "../../ir/plan.js";
import { TIME_PROPERTIES } from "../calendar/properties.js";
import type { FormatDefinition } from "./definition.js";
import { fieldName, separator, TEXT_PROPERTIES, textOptions } from "./text-fields.js";
import { TEXT_FILE_PROPERTIES, textFile, textFileOptions } from "./text-files.js";

/** The reader follows a name by recursion, and knows each way of cutting it into keys. */
export const MAX_KEY_DOTS = 32;

const READERS: Readonly<Record<Exclude<TypeKind, "LIST">, RuntimeName>> = {
  INT: "jsonInt",
  BIGINT: "jsonLong",
  STRING: "jsonText",
  BINARY: "jsonText",
  TIMESTAMP: "jsonTime",
  BOOLEAN: "jsonScalar",
  FLOAT: "jsonScalar",
  DOUBLE: "jsonScalar",
  PRECISE: "jsonScalar",
  DATE: "jsonScalar",
  INTERVAL: "jsonScalar",
  JSON: "jsonScalar",
  STRUCT: "jsonScalar",
  MAP: "jsonScalar",
  NULL: "jsonScalar",
};

export const JSON_FORMAT: FormatDefinition<JsonFormat> = {
  name: "json",
  properties: { "null.sequence": TEXT_PROPERTIES["null.sequence"], ...TIME_PROPERTIES, ...TEXT_FILE_PROPERTIES },

  check(declaration) {
    for (const { name } of declaration.columns.filter(({ name }) => name.value.split(".").length > MAX_KEY_DOTS + 1)) {
      declaration.diagnostics.error("limit", name.span, `a column's name has at most ${MAX_KEY_DOTS} dots`);
    }
    // JSON has a null of its own, so no text means NULL unless the script says so.
    const nullSequence = separator(declaration, "null.sequence", "");
    return { name: "json", ...textOptions(declaration), nullSequence, ...textFileOptions(declaration) };
  },

  reader(format, context) {
    const { stream, columns, setup, shared } = context;
    const objects = (): Code => setup.once(format, ["objects"], () => code`new JsonObjects(${stream}, flow)`);
    const framing = call("jsonFraming", data(textFile(format)));
    const items = new Map<Column, Column>();

    function keyOf({ id, name }: Column): Code {
      const rivals = columns.filter((other) => other.id !== id && other.name.toLowerCase() === name.toLowerCase());
      const names = [name, ...rivals.map((other) => other.name)];
      return setup.once(`key ${id}`, [name, "key"], () => code`${objects()}.key(${names})`);
    }

    function fieldOf(column: Column, type: Type): Code {
      if (!items.has(column)) items.set(column, { ...column, type });
      return fieldName(items.get(column) as Column, format, context);
    }

    function value(column: Column, type: Type, place: Code, depth: number): Code {
      if (type.kind !== "LIST") return call(READERS[type.kind], code`events`, place, fieldOf(column, type));
      const subject = `${"an item of ".repeat(depth)}column ${stream}.${column.name}`;
      const fault = setup.once(subject, [column.name, "fault"], () => faultFor(subject, type));
      const item = setup.names.fresh("item");
      const readItem = code`(${item}) => ${value(column, type.element, item, depth + 1)}`;
      return call("jsonList", code`events`, place, fault, readItem);
    }

    return {
      framing: shared.once(framing.text, ["json file"], () => framing),
      open: (row) => row.exitIf(not(code`${objects()}.read(events)`)),
      read(index) {
        const column = columns[index] as Column;
        return value(column, column.type, keyOf(column), 0);
      },
      readInPlace(index) {
        const column = columns[index] as Column;
        return call("jsonInPlace", code`events`, keyOf(column), fieldOf(column, column.type));
      },
    };
  },
};
