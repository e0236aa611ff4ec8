import { showBytes } from "../values/binary.js";
import { timestampToIso } from "../values/timestamp.js";
import { type TextStyle, valueToText } from "../values/to-text.js";
import { LineWriter } from "./line-writer.js";
import type { WriterFactory } from "./row-writer.js";

export const EXCHANGE_STYLE: TextStyle = { timestamp: timestampToIso, binary: showBytes };

/** As in PostgreSQL, NULL is an empty field and the empty string is `""`. */
function field(text: string): string {
  return text === "" || /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export const csvWriter: WriterFactory = ({ name, columns }, labelled) => {
  const label = labelled ? `${field(name)},` : "";
  return new LineWriter({
    header: `${label}${columns.map((column) => field(column.name)).join(",")}\n`,
    opening: label,
    timed: false,
    prefixes: columns.map((_, index) => (index === 0 ? "" : ",")),
    types: columns.map(({ type }) => type),
    spell: (value, type) => (value === null ? "" : field(valueToText(value, type, EXCHANGE_STYLE))),
    closing: "\n",
  });
};
