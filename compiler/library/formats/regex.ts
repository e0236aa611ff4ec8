import { plural } from "../../../runtime/printable.js";
import { binary, type Code, code } from "../../emit/code.js";
import type { Column } from "../../plan/plan.js";
import { checkPattern } from "../patterns/index.js";
import type { FormatDefinition } from "./definition.js";
import { TEXT_PROPERTIES, type TextOptions, textField, textOptions } from "./text-fields.js";

export interface RegexFormat extends TextOptions {
  readonly name: "regex";
  readonly regex: string;
}

export const REGEX: FormatDefinition<RegexFormat> = {
  name: "regex",
  properties: { regex: "A Java-style pattern with one group for each column; required", ...TEXT_PROPERTIES },

  check(declaration) {
    const { columns, properties, span, diagnostics } = declaration;
    const regex = properties.get("regex");
    if (regex === undefined) {
      return diagnostics.error(
        "missing-property",
        span,
        "the regex format needs a pattern",
        "add PROPERTIES ('regex' = '...')",
      );
    }
    const groupCount = checkPattern(regex, diagnostics);
    if (groupCount === undefined) return undefined;
    if (groupCount !== columns.length) {
      const message = `the pattern has ${plural(groupCount, "group")}, but the stream has ${plural(columns.length, "column")}`;
      const hint = "each (...) is a column; (?:...) groups without making one";
      return diagnostics.error("bad-pattern", regex.span, message, hint);
    }
    return { name: "regex", regex: regex.value, ...textOptions(declaration) };
  },

  reader(format, context) {
    const { stream, columns, setup } = context;
    let groups: Code;
    return {
      open(row) {
        const fault = code`flow.orSkip(${`pattern of ${stream}`})`;
        const pattern = setup.once(format, ["pattern"], () => code`new EventPattern(${format.regex}, ${fault})`);
        groups = row.define(["groups"], code`${pattern}.match(events)`);
        row.exitIf(binary(groups, "===", null));
      },
      read: (index) => code`${textField(columns[index] as Column, format, context)}.parse(${groups}[${index + 1}])`,
    };
  },
};
