import { parsePattern } from "../../../runtime/core/patterns/java/index.js";
import { plural } from "../../../runtime/core/printable.js";
import { ABSENT, matchNames } from "../../../runtime/formats/delimited/header.js";
import { binary, type Code, code } from "../../codegen/code.js";
import type { RegexFormat } from "../../ir/format.js";
import type { Column } from "../../ir/plan.js";
import { isText } from "../../types/type.js";
import { checkPattern, endsAtFirstLine } from "../patterns/index.js";
import type { FormatDefinition } from "./definition.js";
import { TEXT_PROPERTIES, textField, textOptions } from "./text-fields.js";
import { mayPassColours, TEXT_FILE_PROPERTIES, textFileOptions, textFraming } from "./text-files.js";

/**
 * A column takes the group of its name, as it would a header's field, and the others take the remaining groups in
 * order. Undefined if some are left that cannot be paired.
 */
function groupsOf(pattern: string, columns: readonly string[]): number[] | undefined {
  const { groupCount, groupNumbers } = parsePattern(pattern);
  const names: string[] = Array(groupCount).fill("");
  for (const [name, number] of groupNumbers) names[number - 1] = name;
  const named = matchNames(names, columns);
  if (named.includes(ABSENT) && groupCount !== columns.length) return undefined;
  const taken = new Set(named);
  const remaining = [...names.keys()].filter((index) => !taken.has(index)).reverse();
  return named.map((index) => 1 + (index === ABSENT ? (remaining.pop() as number) : index));
}

/** A last group that ends in `.*` or `.+` is for the rest of the event, however many lines that has. */
function withRestOfEvent(pattern: string): string {
  return /\(\?[a-z]*-[a-z]*s/.test(pattern) ? pattern : pattern.replace(/(?<!\\)\.[*+](?=\)[)?]*\$?$)/, "(?s:$&)");
}

export const REGEX: FormatDefinition<RegexFormat> = {
  name: "regex",
  properties: {
    regex: "A Java-style pattern with one group for each column; required",
    ...TEXT_PROPERTIES,
    ...TEXT_FILE_PROPERTIES,
  },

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
    const groups = groupsOf(
      regex.value,
      columns.map(({ name }) => name.value),
    );
    if (groups === undefined) {
      const message = `the pattern has ${plural(groupCount, "group")}, but the stream has ${plural(columns.length, "column")}`;
      const hint = "each (...) is a column; (?:...) groups without making one";
      return diagnostics.error("bad-pattern", regex.span, message, hint);
    }
    const isCutShort = properties.has("multiline.start") && endsAtFirstLine(regex.value);
    const pattern = isCutShort ? withRestOfEvent(regex.value) : regex.value;
    if (isCutShort && pattern === regex.value) {
      const message = "the events have several lines, and this pattern's . stops at the end of the first";
      const hint = "begin it with (?s) to take them all, or write [^\\n] for . if one line is what you want";
      diagnostics.warn("first-line-only", regex.span, message, hint);
    }
    return { name: "regex", regex: pattern, groups, ...textOptions(declaration), ...textFileOptions(declaration) };
  },

  reader(format, context) {
    const { stream, columns, setup } = context;
    let groups: Code;
    return {
      framing: textFraming(format, context),
      misfit(row) {
        const typed = format.groups.filter((_, index) => !isText((columns[index] as Column).type));
        const colours = mayPassColours(format.regex, format.ansi) ? [code`[${typed}]`] : [];
        const args = [format.regex, code`flow.orSkip(${`pattern of ${stream}`})`, ...colours];
        const pattern = setup.once(format, ["pattern"], () => code`new EventPattern(${args})`);
        groups = row.define(["groups"], code`${pattern}.match(events)`);
        return binary(groups, "===", null);
      },
      read: (index) =>
        code`${textField(columns[index] as Column, format, context)}.parse(${groups}[${format.groups[index] as number}])`,
    };
  },
};
