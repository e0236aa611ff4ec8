// What a query asks to have inferred: a path in FROM, or a call of `read_csv` or `read_json`.

import type { Diagnostics } from "../../diagnostics/diagnostic.js";
import { suggest } from "../../diagnostics/suggest.js";
import type { ReferenceOf, Text } from "../../parse/ast.js";
import { quoteName, quoteString } from "../../parse/words.js";
import type { ReadFormat } from "./read-options.js";
import { checkReadOptions, type ReadOptions } from "./read-options.js";

export type FileReference = ReferenceOf<"file" | "function">;

export interface FileRequest {
  /** Its name among the inferred files: the path, or else the call with its options. */
  readonly key: string;
  readonly path: Text;
  readonly options: ReadOptions;
}

const READERS: ReadonlyMap<string, ReadFormat> = new Map([
  ["read_csv", "csv"],
  ["read_csv_auto", "csv"],
  ["read_json", "json"],
  ["read_json_auto", "json"],
  ["read_ndjson", "json"],
  ["read_ndjson_auto", "json"],
  ["read_parquet", "parquet"],
  ["parquet_scan", "parquet"],
]);

const ANY_FILE = "FROM 'path' finds the format of a CSV, JSON, Avro, Parquet, log or other text file";

export function requestOf(reference: FileReference, diagnostics: Diagnostics): FileRequest | undefined {
  if (reference.kind === "file") {
    const { path } = reference;
    return { key: path.value, path, options: {} };
  }
  const { name, args } = reference;
  const format = READERS.get(name.value);
  if (format === undefined) return refuseFunction(name, diagnostics);
  const [first, ...others] = args;
  if (first?.name !== null || first.value.kind !== "string") {
    const message = `${name.value} takes one path first, in single quotes`;
    const hint = "a glob names several files: 'logs/*.csv', or '{a,b}.csv'";
    return diagnostics.error("bad-source", first?.value.span ?? reference.span, message, hint);
  }
  const given = checkReadOptions(name.value, format, others, diagnostics);
  if (given === undefined) return undefined;
  const listed = Object.entries(given).map(([key, value]) => `, ${key} = ${JSON.stringify(value)}`);
  const key = `read_${format}(${quoteString(first.value.value)}${listed.sort().join("")})`;
  return { key, path: first.value, options: { format, ...given } };
}

/** PostgreSQL's functions that give rows, and how to have those here. */
const UNNESTED: readonly (readonly [name: RegExp, hint: string])[] = [
  [/^jsonb?_array_elements/, "write UNNEST(j::JSON[]), or UNNEST(j::TEXT[]) for text"],
  [/^jsonb?_each/, "write UNNEST(map_entries(j::MAP(TEXT, JSON)))"],
  [/^jsonb?_object_keys$/, "write UNNEST(json_keys(j))"],
  [/^regexp_split_to_table$/, "write UNNEST(regexp_split_to_array(s, pattern))"],
  [/^string_to_table$/, "write UNNEST(string_to_array(s, separator))"],
];

function refuseFunction({ value, span }: Text, diagnostics: Diagnostics): undefined {
  const hint = /^read_(?:text|blob|avro|xlsx)$/.test(value)
    ? ANY_FILE
    : (UNNESTED.find(([name]) => name.test(value))?.[1] ??
      suggest(value, [...READERS.keys(), "generate_series", "range"], "table functions"));
  return diagnostics.error(
    "unknown-function",
    span,
    `there is no table function ${quoteName(value)}`,
    hint ?? ANY_FILE,
  );
}
