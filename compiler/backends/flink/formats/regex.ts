import type { RegexFormat } from "../../../ir/format.js";
import type { Column } from "../../../ir/plan.js";
import { captured, found, warnOfRecursion } from "../sql/patterns.js";
import { fieldValue } from "./fields.js";
import type { Events, Reader } from "./reader.js";

export function regexReader(format: RegexFormat, { columns, line, isFile, at }: Events): Reader {
  warnOfRecursion(format.regex, at("regex"));
  return {
    conditions: () => [...(isFile ? [found(line, "\\S")] : []), found(line, format.regex)],
    read: (index, site) =>
      fieldValue(
        captured(line, format.regex, format.groups[index] as number),
        (columns[index] as Column).type,
        format,
        site,
      ),
  };
}
