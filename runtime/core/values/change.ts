// Converts a value that release 0.1.0 stored into the type that its expression has now.
import { parseDouble, parseSingle } from "./float-text.js";
import { toLong } from "./long.js";
import { parsePrecise } from "./precise.js";
import { parseTimestampLiteral, timestampToIso } from "./timestamp.js";
import { valueToText } from "./to-text.js";
import type { Type, Value } from "./type.js";

/** The version of the language under which stored values were calculated. Release 0.1.0 stored none. */
export const LANGUAGE_VERSION = 2;

/** For a list, the types are those of its innermost items. From STRING to STRING, the text has a time in it. */
export type Change = readonly [from: Type, to: Type];

/** Milliseconds and nanoseconds. Within other text, a time before 2001 can be told from a number only if it has no nanoseconds. */
const TIME_TEXT = /^-?\d{1,13}\.\d{6}$|\d{13}\.\d{6}|(?<![\d.])\d{1,12}\.0{6}(?!\d)/g;

/** For each column of a row; null where its values can stay as they are. */
export type RowChange = readonly (Change | null)[];

export function changedRow(values: readonly Value[], changes: RowChange): Value[] {
  return values.map((value, index) => (changes[index] ? (changed(value, changes[index]) ?? null) : value));
}

/** Undefined for text that is no number. */
export function changed(value: Value, change: Change): Value | undefined {
  if (value === null) return null;
  if (Array.isArray(value)) return value.map((item) => changed(item, change) ?? null);
  const [from, to] = change;
  const text = valueToText(value, from);
  switch (to.kind) {
    case "STRING":
      return text.replace(TIME_TEXT, (time) => timestampToIso(parseTimestampLiteral(time) as number));
    case "DOUBLE":
      return typeof value === "number" ? value : parseDouble(text.trim());
    case "FLOAT":
      return parseSingle(text.trim());
    case "PRECISE":
      return parsePrecise(text.trim(), to.scale);
    default: {
      const whole = parsePrecise(text.trim(), 0);
      return whole === undefined ? undefined : toLong(whole);
    }
  }
}
