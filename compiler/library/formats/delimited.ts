import { encodeUtf8 } from "../../../runtime/values/binary.js";
import { binary, type Code, call, code, type RuntimeName } from "../../emit/code.js";
import type { Row } from "../../emit/row.js";
import type { Column } from "../../plan/plan.js";
import type { FormatDefinition } from "./definition.js";
import { separator, TEXT_PROPERTIES, type TextOptions, textField, textOptions } from "./text-fields.js";

export interface DelimitedFormat extends TextOptions {
  readonly name: "delimited";
  readonly delimiter: string;
}

const FAST_READERS: Readonly<Record<string, RuntimeName>> = {
  INT: "readInt",
  BIGINT: "readLong",
  TIMESTAMP: "readLong",
  STRING: "readString",
};

export const DELIMITED: FormatDefinition<DelimitedFormat> = {
  name: "delimited",
  properties: { delimiter: "What separates the fields; a comma by default", ...TEXT_PROPERTIES },

  check(declaration) {
    const format = {
      name: "delimited",
      delimiter: separator(declaration, "delimiter", ","),
      ...textOptions(declaration),
    } as const;
    const list = declaration.columns.find(({ type }) => type.kind === "LIST");
    if (list === undefined || !format.listDelimiter.includes(format.delimiter)) return format;
    const message = "the fields and this list's items have the same delimiter";
    return declaration.diagnostics.error("bad-property", list.name.span, message, "set 'list.delim' to something else");
  },

  reader(format, context) {
    const { columns } = context;
    const delimiter = encodeUtf8(format.delimiter);

    function startOf(index: number, row: Row): Code {
      return index === 0 ? code`events.start` : binary(row.recall(columns[index - 1]) as Code, "+", delimiter.length);
    }

    /** Finds the ends of the fields up to this one, as far as they are not yet known. */
    function endOf(index: number, row: Row): Code {
      let first = index;
      while (first > 0 && row.recall(columns[first - 1]) === undefined) first--;
      for (let next = first; next <= index; next++) {
        const column = columns[next] as Column;
        const start = startOf(next, row);
        const search =
          delimiter.length === 1
            ? call("fieldEnd", code`events`, start, delimiter.charCodeAt(0))
            : call("fieldEndBefore", code`events`, start, delimiter);
        row.once(column, () => row.define([column.name, "end"], search));
      }
      return row.recall(columns[index]) as Code;
    }

    return {
      read(index, row) {
        const column = columns[index] as Column;
        // The fast readers take digits for a number without asking whether they mean NULL.
        const reader = /^\d+$/.test(format.nullSequence) ? undefined : FAST_READERS[column.type.kind];
        const end = endOf(index, row);
        return call(reader ?? "readField", code`events`, startOf(index, row), end, textField(column, format, context));
      },
    };
  },
};
