import type { Code, RuntimeName } from "../../codegen/code.js";
import { call, code, not } from "../../codegen/code.js";
import type { LogfmtFormat } from "../../ir/format.js";
import type { Column } from "../../ir/plan.js";
import { isText } from "../../types/type.js";
import type { FormatDefinition } from "./definition.js";
import { fieldName, keySlot, separator, TEXT_PROPERTIES, textField, textOptions } from "./text-fields.js";
import { TEXT_FILE_PROPERTIES, textFileOptions, textFraming } from "./text-files.js";

function readerOf({ type }: Column, { nullSequence }: LogfmtFormat): RuntimeName {
  if (isText(type)) return "logfmtText";
  if (type.kind === "TIMESTAMP") return "logfmtTime";
  if (type.kind === "BOOLEAN") return "logfmtBoolean";
  // The fast readers take digits for a number without asking whether they mean NULL.
  const fast = !/^\d+$/.test(nullSequence);
  if (fast && type.kind === "INT") return "logfmtInt";
  return fast && type.kind === "BIGINT" ? "logfmtLong" : "logfmtValue";
}

export const LOGFMT: FormatDefinition<LogfmtFormat> = {
  name: "logfmt",
  properties: { ...TEXT_PROPERTIES, ...TEXT_FILE_PROPERTIES },

  check: (declaration) => ({
    name: "logfmt",
    ...textOptions(declaration),
    // A key that is left out is NULL, so no text means that unless the script says so.
    nullSequence: separator(declaration, "null.sequence", ""),
    ansi: "strip",
    ...textFileOptions(declaration),
    oneLineRows: true,
  }),

  reader(format, context) {
    const { stream, columns, setup, shared, isStarred } = context;
    const framing = call("withKeyReview", textFraming(format, context));
    const pairs = (): Code =>
      setup.once(format, ["pairs"], () => {
        const created = code`new LogfmtPairs(${stream}, flow)`;
        return isStarred ? code`${created}.expecting([${columns.map(({ name }) => name)}])` : created;
      });

    function readWith(reader: RuntimeName, column: Column): Code {
      const field = (reader === "logfmtTime" ? fieldName : textField)(column, format, context);
      return call(reader, code`events`, code`${pairs()}.at(${keySlot(pairs, column, context)})`, field);
    }

    return {
      framing: shared.once(framing.text, ["logfmt file"], () => framing),
      misfit: () => not(code`${pairs()}.read(events)`),
      read: (index) => readWith(readerOf(columns[index] as Column, format), columns[index] as Column),
      readInPlace: (index) => readWith("logfmtInPlace", columns[index] as Column),
    };
  },
};
