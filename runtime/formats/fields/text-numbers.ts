// Numbers as people write them: with a decimal comma, or with the thousands in groups.
import type { Bytes } from "../../core/values/binary.js";

export type DecimalSeparator = "," | ".";

/** Between groups may also stand a space, an apostrophe, or the UTF-8 of a no-break space or a curly apostrophe. */
const GROUPED = /^([+-]?[1-9]\d{0,2}(?:([.,' ]|\xc2\xa0|\xe2\x80[\xaf\x99])(?:\d\d\2)*\d{3}(?:\2\d{3})*))([.,]\d*)?$/;

/** The number with a point and no groups. Undefined if it has a point or a comma where none can be. */
export function withPlainPoint(text: Bytes, separator: DecimalSeparator): Bytes | undefined {
  const [, whole, mark, fraction = ""] = GROUPED.exec(text) ?? [];
  if (whole !== undefined && mark !== separator && (fraction === "" || fraction.startsWith(separator))) {
    return whole.replaceAll(mark as string, "") + fraction.replace(",", ".");
  }
  const other = separator === "," ? "." : ",";
  if (text.includes(other) || text.indexOf(separator) !== text.lastIndexOf(separator)) return undefined;
  return text.replace(",", ".");
}

/** Which `decimal.separator` would make a number of the text, if any. */
export function separatorHint(text: Bytes, column: "integer" | "fraction"): string | undefined {
  const choices = ([",", "."] as const).flatMap((separator) => {
    const plain = withPlainPoint(text, separator) ?? "";
    if (plain === text || !/^[+-]?\d*\.?\d+(?:e[+-]?\d+)?$/i.test(plain)) return [];
    const widen = column === "integer" && plain.includes(".") ? " and declare the column as DOUBLE" : "";
    return [`'decimal.separator' = '${separator}'${widen} if it means ${plain.slice(0, 40)}`];
  });
  return choices.length === 0 ? undefined : `Set ${choices.join(", or ")}.`;
}
