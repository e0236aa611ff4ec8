// What a script says of a delimited stream, and how well a line's fields agree with it.

import type { Type } from "../../core/values/type.js";
import type { TextFile } from "../framing/text-framing.js";

export type DeclaredColumn = readonly [name: string, kind: Type["kind"]];

export interface DeclaredTable extends TextFile {
  readonly columns: readonly DeclaredColumn[];
  /** The delimiters that the file may have, the likeliest first. */
  readonly delimiters: readonly string[];
  /** The default is a double quote. */
  readonly quote?: string;
  /** If this is not set, the file shows whether it has a header. */
  readonly header?: boolean;
  readonly nullSequence: string;
  readonly decimalComma?: boolean;
}

export function quoteOf({ quote = '"' }: DeclaredTable): string {
  return quote;
}

const NUMBER = /^[+-]?(?:[.,]?\d[\d.,' \u00a0\u202f]*(?:e[+-]?\d+)?[fd]?|NaN|Infinity)$/i;
const TIME =
  /^[[+-]?(?:(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|mon|tue|wed|thu|fri|sat|sun)[a-z]*[., ]+){0,2}\d[^;|\t]*$/i;
/** Loose, since they only tell rows from titles and one delimiter from another. Any text may be of the other types. */
const LOOKS: Partial<Record<Type["kind"], RegExp>> = {
  BOOLEAN: /^(?:true|false)$/i,
  INT: NUMBER,
  BIGINT: NUMBER,
  FLOAT: NUMBER,
  DOUBLE: NUMBER,
  PRECISE: NUMBER,
  TIMESTAMP: TIME,
  DATE: TIME,
};

export function looksLikeNumber(field: string): boolean {
  return NUMBER.test(field.trim());
}

export function isTyped([, kind]: DeclaredColumn): boolean {
  return LOOKS[kind] !== undefined;
}

/** Any line at all is a row of one text column, even the column's name, so only the first can be a header. */
export function takesAnyLine({ columns, header }: DeclaredTable): boolean {
  return header !== true && columns.length === 1 && !columns.some(isTyped);
}

export interface Fit {
  /** There is a field for each column. */
  readonly complete: boolean;
  /** How many fields are not empty. */
  readonly filled: number;
  /** How many look like values of their column's type, and how many do not. */
  readonly right: number;
  readonly wrong: number;
}

/** `fields` are in the order of the columns. */
export function fitOf(fields: readonly string[], { columns, nullSequence }: DeclaredTable): Fit {
  const verdicts = columns.slice(0, fields.length).map(([, kind], index) => {
    const text = (fields[index] as string).trim();
    return text === "" || text === nullSequence ? undefined : LOOKS[kind]?.test(text);
  });
  return {
    complete: fields.length >= columns.length,
    filled: fields.filter((field) => field.trim() !== "").length,
    right: verdicts.filter((verdict) => verdict === true).length,
    wrong: verdicts.filter((verdict) => verdict === false).length,
  };
}

export function fits({ complete, wrong }: Fit): boolean {
  return complete && wrong === 0;
}
