import { showBytes } from "../../core/values/binary.js";
import { timestampToIso } from "../../core/values/timestamp.js";
import { type TextStyle, valueToText } from "../../core/values/to-text.js";
import { isNumeric } from "../../core/values/type.js";
import { type LineLayout, LineWriter } from "../writing/line-writer.js";
import type { WriterFactory } from "../writing/row-writer.js";

export const EXCHANGE_STYLE: TextStyle = { timestamp: timestampToIso, binary: showBytes };

/** As in PostgreSQL, NULL is an empty field and the empty string is `""`. */
function field(text: string): string {
  return text === "" || /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/**
 * A spreadsheet runs a cell that begins with one of these marks, and shows it as text if an apostrophe comes first.
 * One that splits at semicolons or tabs begins a cell after each of those too, whatever the quotes say.
 */
export const FORMULA_START = /(?<=^|[;\t\r\n])(?=[ "]*[=+\-@＝＋－＠])/g;
/** A lone `-`, which logs write for no value, or a signed number. A spreadsheet runs neither. */
export const NO_FORMULA = /-|[+-](?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?/;
const WHOLLY_NO_FORMULA = new RegExp(`^(?:${NO_FORMULA.source})$`);

function guardedField(text: string): string {
  return WHOLLY_NO_FORMULA.test(text) ? text : field(text.replace(FORMULA_START, "'"));
}

function writerWith(cell: (text: string) => string, marks: Pick<LineLayout, "marks" | "firstMarks">): WriterFactory {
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
      ...marks,
      times: "iso",
      closing: "\n",
    });
  };
}

export const csvWriter: WriterFactory = writerWith(guardedField, { marks: '",;', firstMarks: " =+-@" });
export const rawCsvWriter: WriterFactory = writerWith(field, { marks: '",' });
