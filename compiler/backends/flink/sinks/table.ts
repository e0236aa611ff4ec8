// The table of one sink: its columns, what goes into each, and its connector.

import { resolve } from "node:path";
import { keyColumnOf, type LeafSinkSpec, type RemoteSinkOf } from "../../../../runtime/connectors/sink-spec.js";
import { distinctNames } from "../../../../runtime/formats/writing/row-writer.js";
import type { OutputNode } from "../../../ir/plan.js";
import { nullable } from "../../../types/type.js";
import type { Site } from "../expressions/call.js";
import { jsonOf, objectOf } from "../expressions/nested.js";
import { dateText, millisOf } from "../expressions/time-text.js";
import { TIME_COLUMN } from "../extras.js";
import type { Options } from "../job.js";
import { connectorOptions, ENVELOPE, keyOptions } from "../kafka.js";
import { isPlainText, name, type Sql, sql, token } from "../sql/fragment.js";
import { Names } from "../sql/names.js";
import { flinkType, isBuilt } from "../sql/types.js";
import { formatOf } from "./formats.js";
import { jsonCell } from "./json.js";
import { type Cell, type LineFormat, lineOf, spelt } from "./lines.js";

/** A column of a sink's table, and what is inserted into it. */
type Field = readonly [name: Sql, type: Sql, value: Sql];

interface Table {
  readonly fields: readonly Field[];
  readonly options: Options;
}

interface Row {
  readonly cells: readonly Cell[];
  /** The names of the cells, made distinct. */
  readonly keys: readonly string[];
  /** The names that the table's columns have taken. */
  readonly names: Names;
  readonly site: Site;
}

export function tableFor(
  node: OutputNode,
  sink: LeafSinkSpec,
  cells: readonly Cell[],
  folder: string,
  site: Site,
): Table {
  const format = formatOf(sink);
  const keys = distinctNames(node.columns.map((column) => column.name));
  const row = { cells, keys, names: new Names(format === "json" ? keys.map(name) : []), site };
  const prints =
    sink.kind === "console" ? { connector: "print", "print-identifier": node.name } : { connector: "blackhole" };
  if (sink.kind === "null" || (sink.kind === "console" && format === "table"))
    return { fields: typedFields(row, format === "table"), options: prints };
  if (format === "avro" || format === "parquet" || format === "table") {
    site.refuse(`Flink cannot write the ${format} format as a flow does`, "write 'json' or 'delimited'");
    return { fields: [], options: {} };
  }
  if (sink.kind === "kafka") return topicTable(sink, row, format, cells[keyColumnOf(sink, node.columns) ?? -1], folder);
  if (sink.kind !== "file") return { fields: asLine(row, format).fields, options: prints };
  const { fields, options } = bare(row, format);
  site.warn(`the job adds files, with no header, to a folder called ${sink.path}`);
  return { fields, options: { connector: "filesystem", path: `file://${resolve(folder, sink.path)}`, ...options } };
}

function topicTable(
  sink: RemoteSinkOf<"kafka">,
  row: Row,
  format: LineFormat | "json",
  keyCell: Cell | undefined,
  folder: string,
): Table {
  const { names, site } = row;
  const body = sink.envelope ? enveloped(row, format) : bare(row, format);
  const key: Field | undefined = keyCell && [
    names.fresh("record_key"),
    token("STRING"),
    spelt(asText(keyCell), keyCell.type.kind === "BINARY" ? "csv" : "text", site),
  ];
  return {
    fields: [...body.fields, ...(key ? [key] : []), ...(sink.envelope ? [] : [timeHeader(row)])],
    options: {
      ...connectorOptions(sink, folder),
      "properties.compression.type": sink.compression === "none" ? undefined : sink.compression,
      ...body.options,
      ...(key && keyOptions(key[0])),
    },
  };
}

function typedFields({ cells, keys, names }: Row, withTime: boolean): Field[] {
  const time: Field[] = withTime ? [[names.fresh("time"), token("TIMESTAMP(3)"), TIME_COLUMN]] : [];
  const own = cells.map(({ value, type }, index): Field => {
    const column = names.fresh(keys[index] as string);
    return type.kind === "DATE" ? [column, token("STRING"), dateText(value)] : [column, flinkType(type), value];
  });
  return [...time, ...own];
}

/** Flink's own JSON format serves wherever each key can be a column's name. */
function bare(row: Row, format: LineFormat | "json"): Table {
  const { cells, keys, site } = row;
  if (format !== "json" || !keys.every(isPlainText) || cells.some(({ type }) => isBuilt(type)))
    return asLine(row, format);
  const fields = cells
    .map((cell) => jsonCell(cell, site))
    .map(({ value, type }, index): Field => [name(keys[index] as string), flinkType(type), value]);
  return { fields, options: { format: "json", "json.encode.decimal-as-plain-number": "true" } };
}

function asLine(row: Row, format: LineFormat | "json"): Table {
  return { fields: [[row.names.fresh("line"), token("STRING"), textOf(row, format)]], options: { format: "raw" } };
}

function enveloped(row: Row, format: LineFormat | "json"): Table {
  const values = [sql`MAP['timestamp', ${millisText(row)}]`, sql`CAST(${textOf(row, format)} AS BYTES)`];
  return {
    fields: ENVELOPE.map(([field, type], index) => [row.names.fresh(field), type, values[index] as Sql]),
    options: { format: "avro" },
  };
}

function timeHeader(row: Row): Field {
  const value = sql`MAP['timestamp', CAST(${millisText(row)} AS BYTES)]`;
  return [row.names.fresh("record_headers"), sql`MAP<STRING, BYTES> METADATA FROM 'headers'`, value];
}

function textOf({ cells, keys, site }: Row, format: LineFormat | "json"): Sql {
  if (format !== "json") return lineOf(cells.map(asText), format, site);
  if (cells.some(({ type }) => isBuilt(type)))
    return objectOf(cells.map(({ value, type }, index) => [keys[index] as string, jsonOf(value, type, site)]));
  const pairs = cells.map((cell, index) => sql`${keys[index] as string} VALUE ${jsonCell(cell, site).value}`);
  return sql`JSON_OBJECT(${pairs})`;
}

function millisText({ site }: Row): Sql {
  return sql`CAST(${millisOf(TIME_COLUMN, site)} AS STRING)`;
}

function asText(cell: Cell): Cell {
  return isBuilt(cell.type) ? { ...cell, type: nullable("STRING") } : cell;
}
