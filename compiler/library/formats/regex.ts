import type { PatternSources } from "../../../runtime/patterns/event-pattern.js";
import { plural } from "../../../runtime/printable.js";
import { binary, type Code, code, data } from "../../emit/code.js";
import type { Column } from "../../plan/plan.js";
import { PatternError, translatePattern } from "../patterns/index.js";
import type { FormatDefinition } from "./definition.js";
import { TEXT_PROPERTIES, type TextOptions, textField, textOptions } from "./text-fields.js";

export interface RegexFormat extends TextOptions {
  readonly name: "regex";
  /** As the user wrote it. */
  readonly regex: string;
  readonly sources: PatternSources;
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
    try {
      const { sources, groupCount, mayRunAway } = translatePattern(regex.value);
      if (groupCount !== columns.length) {
        const message = `the pattern has ${plural(groupCount, "group")}, but the stream has ${plural(columns.length, "column")}`;
        return diagnostics.error(
          "bad-pattern",
          regex.span,
          message,
          "each (...) is a column; (?:...) groups without making one",
        );
      }
      if (regex.value.includes("\b")) {
        diagnostics.warn(
          "backspace-in-pattern",
          regex.span,
          "in a string, \\b is a backspace",
          "a word boundary is written \\\\b",
        );
      }
      if (mayRunAway) {
        const message = "this pattern may take very long on an event that nearly matches";
        diagnostics.warn(
          "slow-pattern",
          regex.span,
          message,
          "it would be safe without look-around, back-references, (?m), a $ inside a group, or very large counts",
        );
      }
      return { name: "regex", regex: regex.value, sources, ...textOptions(declaration) };
    } catch (error) {
      if (!(error instanceof PatternError)) throw error;
      return diagnostics.error("bad-pattern", regex.span, error.message, error.hint);
    }
  },

  reader(format, context) {
    const { stream, columns, setup } = context;
    let groups: Code;
    return {
      open(row) {
        const fault = code`flow.orSkip(${`pattern of ${stream}`})`;
        const pattern = setup.once(
          format,
          ["pattern"],
          () => code`new EventPattern(${data(format.sources)}, ${fault})`,
        );
        groups = row.define(["groups"], code`${pattern}.match(events)`);
        row.exitIf(binary(groups, "===", null));
      },
      read: (index) => code`${textField(columns[index] as Column, format, context)}.parse(${groups}[${index + 1}])`,
    };
  },
};
