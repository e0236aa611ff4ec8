import { valueToText } from "../../core/values/to-text.js";
import { isNumeric, type Type, type Value } from "../../core/values/type.js";
import { EXCHANGE_STYLE } from "../delimited/csv-writer.js";
import { LineWriter } from "../writing/line-writer.js";
import { distinctNames, type WriterFactory } from "../writing/row-writer.js";

export function toJson(value: Value, type: Type): string {
  if (value === null) return "null";
  if (type.kind === "LIST")
    return `[${(value as readonly Value[]).map((item) => toJson(item, type.element)).join(",")}]`;
  const text = valueToText(value, type, EXCHANGE_STYLE);
  // JSON has no NaN or Infinity, so they are strings.
  const bare =
    type.writer?.isJson ||
    type.kind === "BOOLEAN" ||
    (isNumeric(type) && (typeof value !== "number" || Number.isFinite(value)));
  return bare ? text : JSON.stringify(text);
}

export const jsonWriter: WriterFactory = ({ name, columns }, labelled) => {
  const keys = distinctNames([...columns.map((column) => column.name), "_stream"]).map((key) => JSON.stringify(key));
  const opening = labelled ? `{${keys.at(-1)}:${JSON.stringify(name)},` : "{";
  return new LineWriter({
    header: "",
    opening,
    timed: false,
    prefixes: columns.map((_, index) => `${index === 0 ? "" : ","}${keys[index]}:`),
    types: columns.map(({ type }) => type),
    spell: toJson,
    marks: '"\\',
    times: "iso",
    quotes: true,
    closing: "}\n",
  });
};
