import { showBytes } from "../values/binary.js";
import { timestampToIso } from "../values/timestamp.js";
import { type TextStyle, valueToText } from "../values/to-text.js";
import { isNumeric } from "../values/type.js";
import { LineWriter } from "./line-writer.js";
import type { WriterFactory } from "./row-writer.js";

export const EXCHANGE_STYLE: TextStyle = { timestamp: timestampToIso, binary: showBytes };

/** As in PostgreSQL, NULL is an empty field and the empty string is `""`. */
function field(text: string): string {
  return text === "" || /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/**
 * A spreadsheet runs a cell that begins with one of these marks, and shows it as text if an apostrophe comes first.
 * One that splits at semicolons or tabs begins a cell after each of those too, whatever the quotes say.
 */
function safeField(text: string): string {
  return field(text.replace(/(^|[;\t\r\n])(?=[ "]*[=+\-@＝＋－＠])/g, "$1'"));
}

function writerWith(cell: (text: string) => string, marks: string | undefined): WriterFactory {
  return ({ name, columns }, labelled) => {
    const label = labelled ? `${cell(name)},` : "";
    return new LineWriter({
      header: `${label}${columns.map((column) => cell(column.name)).join(",")}\n`,
      opening: label,
      timed: false,
      prefixes: columns.map((_, index) => (index === 0 ? "" : ",")),
      types: columns.map(({ type }) => type),
      spell: (value, type) =>
        value === null ? "" : (isNumeric(type) ? field : cell)(valueToText(value, type, EXCHANGE_STYLE)),
      marks,
      times: "iso",
      closing: "\n",
    });
  };
}

export const csvWriter: WriterFactory = writerWith(field, '",');
export const safeCsvWriter: WriterFactory = writerWith(safeField, undefined);
