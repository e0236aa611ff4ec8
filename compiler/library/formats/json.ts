import type { Type, TypeKind } from "../../../runtime/core/values/type.js";
import { type Code, call, cast, code, data, not, type RuntimeName } from "../../codegen/code.js";
import { faultFor } from "../../codegen/setup.js";
import { typeOf } from "../../codegen/types.js";
import type { JsonFormat } from "../../ir/format.js";
import type { Column } from "../../ir/plan.js";
import { TIME_PROPERTIES } from "../calendar/properties.js";
import type { FormatDeclaration, FormatDefinition } from "./definition.js";
import { fieldName, keySlot, mapKeysCode, separator, TEXT_PROPERTIES, textOptions } from "./text-fields.js";
import { TEXT_FILE_PROPERTIES, textFile, textFileOptions } from "./text-files.js";

/** The reader follows a name by recursion, and knows each way of cutting it into keys. */
export const MAX_KEY_DOTS = 32;

const READERS: Readonly<Record<Exclude<TypeKind, "LIST" | "STRUCT" | "MAP" | "JSON">, RuntimeName>> = {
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
  NULL: "jsonScalar",
};

/** The keys that lead to each value that the column holds. */
function pathsOf({ name, type }: Pick<Column, "name" | "type">): string[] {
  if (type.kind === "LIST") return pathsOf({ name, type: type.element });
  return type.kind === "STRUCT" ? type.fields.flatMap(pathsOf).map((path) => `${name}.${path}`) : [name];
}

function checkRecords({ properties, diagnostics }: FormatDeclaration): Pick<JsonFormat, "records"> {
  const given = properties.get("records");
  if (given === undefined) return {};
  // People write it as a JSON path too.
  const records = given.value.replace(/^\$?\./, "").replace(/\[\*?\]$/, "");
  if (records === "" || records === "$") {
    const hint = "write it like 'Records' or 'hits.hits'; a file that is itself an array needs no property";
    diagnostics.error("bad-property", given.span, "'records' names the key of an array", hint);
  } else if (properties.has("multiline.start")) {
    diagnostics.error(
      "bad-property",
      given.span,
      "the items of 'records' are the events, on any number of lines",
      "remove 'multiline.start'",
    );
  }
  return { records };
}

export const JSON_FORMAT: FormatDefinition<JsonFormat> = {
  name: "json",
  properties: {
    records: "The key of the array that holds the events, if objects wrap them, as `Records`; `a.b` goes deeper",
    "null.sequence": TEXT_PROPERTIES["null.sequence"],
    ...TIME_PROPERTIES,
    ...TEXT_FILE_PROPERTIES,
  },

  check(declaration) {
    for (const { name } of declaration.columns.filter(({ name }) => name.value.split(".").length > MAX_KEY_DOTS + 1)) {
      declaration.diagnostics.error("limit", name.span, `a column's name has at most ${MAX_KEY_DOTS} dots`);
    }
    // JSON has a null of its own, so no text means NULL unless the script says so.
    const nullSequence = separator(declaration, "null.sequence", "");
    return {
      name: "json",
      ...textOptions(declaration),
      nullSequence,
      ...textFileOptions(declaration),
      ...checkRecords(declaration),
    };
  },

  reader(format, context) {
    const { stream, columns, setup, shared } = context;
    const objects = (): Code => setup.once(format, ["objects"], () => code`new JsonObjects(${stream}, flow)`);
    const framing = call("jsonFraming", data({ ...textFile({ ansi: "strip", ...format }), records: format.records }));
    const leaves = new Map<string, Column>();

    function keyOf(column: Column): Code {
      const { id, name } = column;
      const declared = columns.slice(0, format.firstField);
      if (!declared.includes(column))
        return setup.once(`key ${id}`, [name, "key"], () => code`${objects()}.field(${name})`);
      return keySlot(objects, column, { ...context, columns: declared });
    }

    /** `column` is a column, or stands for a field within one. `trail` tells it from any other of that name. */
    function fieldOf(column: Column, type: Type, trail: string = String(column.id)): Code {
      if (!leaves.has(trail)) leaves.set(trail, { ...column, type });
      return fieldName(leaves.get(trail) as Column, format, context);
    }

    /** `trail` is the column's id and the place of each field on the way. `within` names the items and values on the way. */
    function value(column: Column, type: Type, place: Code, trail: string, within: string): Code {
      const subject = `${within}column ${stream}.${column.name}`;
      const fault = (): Code =>
        setup.once(`${trail} ${subject}`, [column.name, "fault"], () => faultFor(subject, type));
      switch (type.kind) {
        case "JSON":
          return call("jsonWhole", code`events`, place, fault());
        case "LIST": {
          const [own, item] = [fault(), setup.names.fresh("item")];
          const read = value(column, type.element, item, trail, `an item of ${within}`);
          return call("jsonList", code`events`, place, own, code`(${item}) => ${read}`);
        }
        case "MAP": {
          const keys = setup.once(`keys ${trail} ${subject}`, [column.name, "keys"], () => mapKeysCode(type, subject));
          const member = setup.names.fresh("member");
          const read = value(column, type.value, member, trail, `a value of ${within}`);
          return cast(call("jsonMap", code`events`, place, fault(), keys, code`(${member}) => ${read}`), typeOf(type));
        }
        case "STRUCT": {
          const names = type.fields.map(({ name }) => name);
          const keys = setup.once(`fields ${trail}`, [column.name, "keys"], () => code`new FieldKeys([${names}])`);
          const places = setup.names.fresh("members");
          const fields = type.fields.map((field, index) => {
            const part = { ...column, name: `${column.name}.${field.name}` };
            return value(part, field.type, code`${places}[${index}]`, `${trail}.${index}`, within);
          });
          return call("jsonStruct", code`events`, place, fault(), keys, code`(${places}) => [${fields}] as const`);
        }
        default:
          return call(READERS[type.kind], code`events`, place, fieldOf(column, type, trail));
      }
    }

    return {
      framing: shared.once(framing.text, ["json file"], () => framing),
      misfit: () => not(code`${objects()}.read(events)`),
      open(row) {
        const create = (): Code => code`new NewKeys(${stream}, [${columns.flatMap(pathsOf)}], flow)`;
        if (context.isStarred) row.block.add(code`${setup.once("new keys", ["new keys"], create)}.check(events);`);
      },
      read(index) {
        const column = columns[index] as Column;
        return value(column, column.type, keyOf(column), String(column.id), "");
      },
      readInPlace(index) {
        const column = columns[index] as Column;
        return call("jsonInPlace", code`events`, keyOf(column), fieldOf(column, column.type));
      },
    };
  },
};
