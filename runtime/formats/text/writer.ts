import { escapeBreaks } from "../../core/printable.js";
import { valueToText } from "../../core/values/to-text.js";
import { LineWriter } from "../writing/line-writer.js";
import type { WriterFactory } from "../writing/row-writer.js";

/** FlumeBase's console format. */
export const textWriter: WriterFactory = ({ name, columns }, labelled) => {
  const label = labelled ? `${escapeBreaks(name)}\t` : "";
  return new LineWriter({
    header: `${label}timestamp\t${columns.map((column) => escapeBreaks(column.name)).join("\t")}\n`,
    opening: label,
    timed: true,
    prefixes: columns.map(() => "\t"),
    types: columns.map(({ type }) => type),
    spell: (value, type) => escapeBreaks(valueToText(value, type)),
    marks: "",
    times: "millis and nanos",
    closing: "\n",
  });
};
