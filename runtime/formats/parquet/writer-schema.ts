// How each SQL type is laid out in a Parquet file.

import type { ParquetWriter } from "hyparquet-writer/src/parquet-writer.js";
import { intervalToText } from "../../core/values/interval-text.js";
import type { Entries } from "../../core/values/nested.js";
import type { Timestamp } from "../../core/values/timestamp.js";
import { millisOf, nanosOf } from "../../core/values/timestamp.js";
import type { Type, Value } from "../../core/values/type.js";
import { distinctNames } from "../writing/row-writer.js";

type SchemaElement = ParquetWriter["schema"][number];

export interface ColumnLayout {
  /** The column's element, and then those of its parts. */
  readonly elements: SchemaElement[];
  /** Gives a value that is not NULL as the library takes it. */
  readonly convert: (value: never) => unknown;
}

/** The most that Spark, Arrow and DuckDB hold as a decimal. */
const USUAL_PRECISION = 38;
const TEXT = { type: "BYTE_ARRAY", converted_type: "UTF8", logical_type: { type: "STRING" } } as const;

const same = (value: unknown): unknown => value;

function microsOf(time: Timestamp): bigint {
  return BigInt(millisOf(time)) * 1000n + BigInt(Math.floor(nanosOf(time) / 1000));
}

export function converted({ convert }: ColumnLayout, value: Value): unknown {
  return value === null ? null : convert(value as never);
}

export function layoutOf(name: string, type: Type, repetition: "OPTIONAL" | "REQUIRED" = "OPTIONAL"): ColumnLayout {
  const head = { name, repetition_type: repetition };
  const leaf = (element: Omit<SchemaElement, "name">, convert: ColumnLayout["convert"] = same): ColumnLayout => ({
    elements: [{ ...head, ...element }],
    convert,
  });
  const repeated = (kind: "LIST" | "MAP", entry: string, parts: readonly ColumnLayout[]): SchemaElement[] => [
    { ...head, converted_type: kind, logical_type: { type: kind }, num_children: 1 },
    { name: entry, repetition_type: "REPEATED", num_children: parts.length },
    ...parts.flatMap(({ elements }) => elements),
  ];

  switch (type.kind) {
    case "BOOLEAN":
    case "FLOAT":
    case "DOUBLE":
      return leaf({ type: type.kind });
    case "INT":
      return leaf({ type: "INT32" });
    case "BIGINT":
      return leaf({ type: "INT64" }, BigInt);
    case "PRECISE":
      return decimalLayout(head, type.scale);
    case "STRING":
    case "NULL":
      return leaf(TEXT);
    case "INTERVAL":
      return leaf(TEXT, intervalToText);
    case "BINARY":
      return leaf({ type: "BYTE_ARRAY" }, (bytes: string) => Buffer.from(bytes, "latin1"));
    case "JSON":
      return leaf({ type: "BYTE_ARRAY", logical_type: { type: "JSON" } }, (text: string) => Buffer.from(text));
    case "DATE":
      return leaf({ type: "INT32", converted_type: "DATE", logical_type: { type: "DATE" } });
    case "TIMESTAMP": {
      const logical = { type: "TIMESTAMP", isAdjustedToUTC: true, unit: "MICROS" } as const;
      return leaf({ type: "INT64", converted_type: "TIMESTAMP_MICROS", logical_type: logical }, microsOf);
    }
    case "LIST": {
      const element = layoutOf("element", type.element);
      return {
        elements: repeated("LIST", "list", [element]),
        convert: (items: readonly Value[]) => items.map((item) => converted(element, item)),
      };
    }
    case "MAP": {
      const [key, value] = [layoutOf("key", type.key, "REQUIRED"), layoutOf("value", type.value)];
      return {
        elements: repeated("MAP", "key_value", [key, value]),
        convert: (entries: Entries) =>
          entries.map(([a, b]) => ({ key: converted(key, a), value: converted(value, b) })),
      };
    }
    case "STRUCT": {
      const names = distinctNames(type.fields.map((field) => field.name));
      const fields = type.fields.map((field, at) => layoutOf(names[at] as string, field.type));
      return {
        elements: [{ ...head, num_children: fields.length }, ...fields.flatMap(({ elements }) => elements)],
        convert: (values: readonly Value[]) =>
          Object.fromEntries(fields.map((field, at) => [names[at], converted(field, values[at] as Value)])),
      };
    }
  }
}

/** Each value has a length of its own, so the precision, which is in the footer, can grow to fit the widest. */
function decimalLayout(head: SchemaElement, scale: number): ColumnLayout {
  const logical = { type: "DECIMAL" as const, scale, precision: Math.max(USUAL_PRECISION, scale) };
  const element: SchemaElement = {
    ...head,
    type: "BYTE_ARRAY",
    type_length: bytesFor(logical.precision),
    converted_type: "DECIMAL",
    logical_type: logical,
    scale,
    precision: logical.precision,
  };
  let limit = 10n ** BigInt(logical.precision);
  function convert(units: bigint): bigint {
    while (units >= limit || -units >= limit) {
      element.precision = ++logical.precision;
      limit *= 10n;
      element.type_length = bytesFor(logical.precision);
    }
    return units;
  }
  return { elements: [element], convert };
}

/** In whole words of eight, since DuckDB misreads other lengths above the usual precision. */
function bytesFor(precision: number): number {
  return 8 * Math.ceil((precision * Math.log2(10) + 1) / 64);
}

/** The footer's schema differs from the one by which the library encodes. */
export function finishSchema(schema: readonly SchemaElement[]): void {
  for (const element of schema) {
    // Older readers know JSON only by this mark, with which the library would have quoted the text.
    if (element.logical_type?.type === "JSON") element.converted_type = "JSON";
    delete element.type_length;
  }
}
