import type { Type } from "../../../runtime/core/values/type.js";
import type { Code } from "../../codegen/code.js";
import { call, code, data, not } from "../../codegen/code.js";
import type { W3cFormat } from "../../ir/format.js";
import type { Column } from "../../ir/plan.js";
import type { FormatDefinition } from "./definition.js";
import { TEXT_PROPERTIES, textField, textOptions } from "./text-fields.js";
import { TEXT_FILE_PROPERTIES, textFile, textFileOptions } from "./text-files.js";

const { "multiline.start": _, ...FILE_PROPERTIES } = TEXT_FILE_PROPERTIES;

/** Such a column is the date and the time together. */
function isTime({ kind }: Type, name: string): boolean {
  return kind === "TIMESTAMP" && /^(?:time|ts|timestamp|date_?time)$/i.test(name);
}

export const W3C: FormatDefinition<W3cFormat> = {
  name: "w3c",
  properties: {
    fields: "The fields of lines that have no `#Fields` above them, written as that would be",
    ...TEXT_PROPERTIES,
    ...FILE_PROPERTIES,
  },

  check(declaration) {
    const { columns, properties } = declaration;
    const declared = columns.findIndex(({ name, type }) => isTime(type, name.value));
    return {
      name: "w3c",
      ...textOptions(declaration),
      nullSequence: properties.get("null.sequence")?.value ?? "-",
      ansi: "strip",
      ...textFileOptions(declaration),
      multilineStart: null,
      fields: properties
        .get("fields")
        ?.value.replace(/^\s*#Fields:/i, "")
        .replaceAll(",", " "),
      timeIndex: declared < 0 ? columns.length : declared,
    };
  },

  reader(format, context) {
    const { stream, columns, setup, shared, isStarred } = context;
    const framing = call("w3cFraming", data({ ...textFile(format), fields: format.fields }));
    const named = columns.filter(({ name, type }) => !isTime(type, name));
    const args = [stream, code`[${named.map(({ name }) => name)}]`, code`flow`, ...(isStarred ? [true] : [])];
    const line = (): Code => setup.once(format, ["line"], () => code`new W3cLine(${args})`);
    return {
      framing: shared.once(framing.text, ["w3c file"], () => framing),
      misfit: () => not(code`${line()}.read(events)`),
      read(index) {
        const column = columns[index] as Column;
        const place = named.indexOf(column);
        const text = place < 0 ? code`${line()}.time` : code`${line()}.field(${place})`;
        return code`${textField(column, format, context)}.parse(${text})`;
      },
    };
  },
};
