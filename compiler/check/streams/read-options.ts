// The options of `read_csv`, `read_json` and `read_parquet`, which have DuckDB's names and meanings.

import { orNothing } from "../../../runtime/core/errors.js";
import { formatType } from "../../../runtime/core/values/type.js";
import { Diagnostics } from "../../diagnostics/diagnostic.js";
import { suggest } from "../../diagnostics/suggest.js";
import type { Expression, ReferenceOf, Text } from "../../parse/ast.js";
import { parse } from "../../parse/index.js";

export type ReadFormat = "csv" | "json" | "parquet";

export interface ReadOptions {
  /** Absent for a bare path, whose format is found from the file. */
  readonly format?: ReadFormat;
  readonly header?: boolean;
  readonly delimiter?: string;
  readonly quote?: string;
  readonly nullString?: string;
  readonly decimalSeparator?: "," | ".";
  readonly encoding?: string;
  readonly allText?: boolean;
  readonly binaryAsText?: boolean;
  /** The names of the first columns. */
  readonly names?: readonly string[];
  /** The types of some columns, each known by its name or by its place from 0. */
  readonly types?: readonly (readonly [column: string | number, type: string])[];
  /** All the columns. */
  readonly columns?: readonly (readonly [name: string, type: string])[];
}

interface Option {
  /** What it takes, for a message. */
  readonly takes: string;
  /** Undefined if the value is of another kind. */
  read(value: Expression): ReadOptions | undefined;
}

function textOf(value: Expression): string | undefined {
  return value.kind === "string" ? value.value : undefined;
}

function flagOf(value: Expression): boolean | undefined {
  if (value.kind === "boolean") return value.value;
  const word = (value.kind === "number" ? value.text : textOf(value))?.toLowerCase() ?? "";
  return /^(?:true|false|[01])$/.test(word) ? word === "true" || word === "1" : undefined;
}

function encodingOf(value: Expression): string | undefined {
  return orNothing(() => new TextDecoder(textOf(value)?.replace(/^latin-/i, "latin") ?? "").encoding);
}

/** Undefined unless it is a list, and each of its items is of the kind. */
function listOf<Item>(value: Expression, of: (item: Expression) => Item | undefined): Item[] | undefined {
  const items = value.kind === "list" ? value.items.map(of) : [];
  return items.length > 0 && items.every((item) => item !== undefined) ? items : undefined;
}

/** A type in a string, spelt as a CREATE STREAM has it. */
function typeOf(value: Expression): string | undefined {
  const [statement, ...others] =
    orNothing(() => parse(new Diagnostics(`CREATE STREAM s (c ${textOf(value)}) FROM FILE ''`))) ?? [];
  const [column, ...rest] = statement?.kind === "createStream" ? statement.columns : [];
  return column && others.length + rest.length === 0 ? formatType(column.type) : undefined;
}

function namedTypesOf(value: Expression): ReadOptions["columns"] {
  if (value.kind !== "struct" || value.names === null) return undefined;
  const { names, values, span } = value;
  return listOf({ kind: "list", items: values, span }, typeOf)?.map((type, index) => [
    (names[index] as Text).value,
    type,
  ]);
}

function typesOf(value: Expression): ReadOptions["types"] {
  return namedTypesOf(value) ?? listOf(value, typeOf)?.map((type, index) => [index, type]);
}

function option<Value>(takes: string, of: (value: Expression) => Value | undefined, key?: keyof ReadOptions): Option {
  return {
    takes,
    read(given) {
      const value = of(given);
      return value === undefined ? undefined : key === undefined ? {} : { [key]: value };
    },
  };
}

function flag(key: keyof ReadOptions): Option {
  return option("true or false", flagOf, key);
}

function text(takes: string, form: RegExp, key?: keyof ReadOptions): Option {
  return option(takes, (value) => form.exec(textOf(value) ?? "\0")?.[0], key);
}

/** For an option that only asks for what a flow does in any case. */
const ALWAYS = option("only true", (value) => flagOf(value) || undefined);
const DELIMITER = text("a string of 1 to 4 characters", /^[^\0\r\n]{1,4}$/u, "delimiter");

const NAMED_TYPES = "names and their types, as in {'id': 'BIGINT', 'name': 'VARCHAR'}";
const TYPES = option(`a list of types, or ${NAMED_TYPES}`, typesOf, "types");
const NAMES = option("a list of strings", (value) => listOf(value, textOf), "names");

const COMMON: Readonly<Record<string, Option>> = {
  columns: option(NAMED_TYPES, namedTypesOf, "columns"),
  // Whatever the options leave open is found from the file.
  auto_detect: option("true or false", flagOf),
  union_by_name: ALWAYS,
  ignore_errors: ALWAYS,
  compression: text("'auto', 'gzip', 'zstd' or 'none'", /^(?:auto|auto_detect|gzip|zstd|none|uncompressed)$/i),
};

const OPTIONS: Readonly<Record<ReadFormat, Readonly<Record<string, Option>>>> = {
  csv: {
    header: flag("header"),
    delim: DELIMITER,
    sep: DELIMITER,
    delimiter: DELIMITER,
    quote: text("one mark of punctuation, or ''", /^[!-/:-@[-`{-~]?$/, "quote"),
    escape: text(`only '"', since a quote in a field is doubled`, /^"$/),
    nullstr: text("one string", /^[^\0]*$/, "nullString"),
    decimal_separator: text("',' or '.'", /^[,.]$/, "decimalSeparator"),
    encoding: option("the name of an encoding, such as 'utf-8', 'utf-16' or 'latin-1'", encodingOf, "encoding"),
    names: NAMES,
    column_names: NAMES,
    types: TYPES,
    dtypes: TYPES,
    column_types: TYPES,
    all_varchar: flag("allText"),
    ...COMMON,
  },
  json: {
    format: text(
      "'auto', 'array', 'newline_delimited' or 'unstructured'",
      /^(?:auto|array|newline_delimited|nd|unstructured)$/i,
    ),
    ...COMMON,
  },
  parquet: { union_by_name: ALWAYS, binary_as_string: flag("binaryAsText") },
};

const DECLARE = "rtsqlc infer FILE prints the CREATE STREAM, whose columns and properties can be changed";
const INSTEAD: ReadonlyMap<string, string> = new Map([
  ["skip", "leave it out: title lines above a header are found and skipped"],
  ["sample_size", "name the type of a column that the first rows do not show, with types or columns"],
  ["dateformat", "read the column as text, and convert it with parse_timestamp"],
  ["timestampformat", "read the column as text, and convert it with parse_timestamp"],
  ["filename", "read each file in a SELECT of its own, and join them with UNION ALL"],
]);

/** `args` are those after the path. */
export function checkReadOptions(
  callee: string,
  format: ReadFormat,
  args: ReferenceOf<"function">["args"],
  diagnostics: Diagnostics,
): ReadOptions | undefined {
  const known = new Map(Object.entries(OPTIONS[format]));
  const errorsBefore = diagnostics.errorCount;
  const options: ReadOptions = {};
  for (const { name, value } of args) {
    const definition = name && known.get(name.value);
    const read = definition?.read(value);
    if (name === null) {
      diagnostics.error("bad-property", value.span, `an option of ${callee} needs its name`, "as in header = true");
    } else if (!definition) {
      const near = suggest(name.value, known.keys(), "options");
      const hint = INSTEAD.get(name.value) ?? (near?.startsWith("did you") ? near : DECLARE);
      diagnostics.error("unknown-property", name.span, `${callee} has no option ${name.value} here`, hint);
    } else if (read === undefined) {
      diagnostics.error("bad-property", value.span, `${name.value} takes ${definition.takes}`);
    } else if (Object.keys(read).some((key) => key in options)) {
      diagnostics.error("bad-property", name.span, `${name.value} is given twice`);
    }
    Object.assign(options, read);
  }
  return diagnostics.errorCount === errorsBefore ? options : undefined;
}
