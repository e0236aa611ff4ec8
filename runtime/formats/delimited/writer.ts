import { showBytes } from "../../core/values/binary.js";
import { millisOf, nanosOf, timestampToIso } from "../../core/values/timestamp.js";
import { type TextStyle, valueToText } from "../../core/values/to-text.js";
import type { Type, Value } from "../../core/values/type.js";
import { LineWriter } from "../writing/line-writer.js";
import type { WriterFactory } from "../writing/row-writer.js";

const NULL = "\\N";
const STYLE: TextStyle = {
  timestamp: (time) => (nanosOf(time) === 0 ? String(millisOf(time)) : timestampToIso(time)),
  binary: showBytes,
};

function textOf(value: Value, type: Type): string {
  if (value === null) return NULL;
  if (type.writer || type.kind !== "LIST") return valueToText(value, type, STYLE);
  return (value as readonly Value[]).map((item) => textOf(item, type.element)).join("|");
}

function field(text: string): string {
  return text === NULL || /^"|[,\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** What a stream reads by default: commas, `\N` for NULL, and no header. */
export const delimitedWriter: WriterFactory = ({ name, columns }, labelled) => {
  // A row of nothing but delimiters and spaces would be read as blank.
  const mayBeBlank = columns.every(({ type: { kind } }) => kind === "STRING" || kind === "BINARY" || kind === "LIST");
  const cell = (text: string): string => (mayBeBlank && text.trim() === "" ? `"${text}"` : field(text));
  return new LineWriter({
    header: "",
    opening: labelled ? `${field(name)},` : "",
    timed: false,
    prefixes: columns.map((_, index) => (index === 0 ? "" : ",")),
    types: columns.map(({ type }) => type),
    spell: (value, type) => (value === null ? NULL : cell(textOf(value, type))),
    marks: mayBeBlank ? undefined : '",\\',
    times: "millis",
    closing: "\n",
  });
};
