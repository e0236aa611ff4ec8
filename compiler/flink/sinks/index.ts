// An output: a table for each of its sinks, and an INSERT into that.

import { resolve } from "node:path";
import { distinctNames } from "../../../runtime/output/row-writer.js";
import {
  describeSink,
  isLocal,
  keyColumnOf,
  type LeafSink,
  leavesOf,
  type SinkSpec,
} from "../../../runtime/sinks/spec.js";
import { quoteName } from "../../parse/words.js";
import { columnRef } from "../../plan/expr.js";
import { placeOf } from "../../plan/place.js";
import type { OutputNode } from "../../plan/plan.js";
import type { Site } from "../expressions/call.js";
import { siteAt } from "../expressions/index.js";
import { millisOf } from "../expressions/time-text.js";
import { TIME_COLUMN } from "../extras.js";
import type { Options } from "../job.js";
import { connectorOptions, ENVELOPE, keyOptions } from "../kafka.js";
import { clauses, isPlainText, name, type Sql, sql, token } from "../sql/fragment.js";
import { Names } from "../sql/names.js";
import { flinkType } from "../sql/types.js";
import type { StepContext } from "../steps/context.js";
import { View } from "../view.js";
import { formatOf } from "./formats.js";
import { jsonCell } from "./json.js";
import { type Cell, lineOf, spelt } from "./lines.js";

/** A column of a sink's table, and what is inserted into it. */
type Field = readonly [name: Sql, type: Sql, value: Sql];

interface Layout {
  readonly fields: readonly Field[];
  readonly options: Options;
}

function hasFailover(spec: SinkSpec): boolean {
  return "parts" in spec && (spec.kind === "failover" || spec.parts.some(hasFailover));
}

export function output(node: OutputNode, { job, rowsOf }: StepContext): void {
  const spec = node.sink as SinkSpec;
  const { refuse } = job.at(placeOf(node));
  const cure = `compile with --output '${node.name}=kafka("HOST:PORT", "TOPIC")', and let a flow pass on the topic's rows`;
  if (hasFailover(spec)) refuse("Flink has no failover between sinks", cure);
  for (const sink of leavesOf(spec)) {
    if (!isLocal(sink) && sink.kind !== "kafka") {
      refuse(`Flink writes to topics, files and its console, and not to ${describeSink(sink)}`, cure);
      continue;
    }
    const view = new View(job, rowsOf(node.input));
    const site = siteAt(placeOf(node), view);
    const cells = node.columns.map((column) => ({ ...column, value: view.value(columnRef(column)) }));
    const { fields, options } = layoutOf(node, sink, cells, job.folder, site);
    job.remark(`the rows of ${quoteName(node.name)}, for ${describeSink(sink)}`);
    const declarations = fields.map(([column, type]) => clauses([column, type]));
    job.insert(job.table(`${node.name}_rows`, declarations, options), view.select(fields.map(([, , value]) => value)));
  }
}

function layoutOf(node: OutputNode, sink: LeafSink, cells: readonly Cell[], folder: string, site: Site): Layout {
  const format = formatOf(sink);
  const keys = distinctNames(node.columns.map((column) => column.name));
  const fresh = new Names(format === "json" ? keys.map(name) : []);
  const prints =
    sink.kind === "console" ? { connector: "print", "print-identifier": node.name } : { connector: "blackhole" };
  if (sink.kind === "null" || (sink.kind === "console" && format === "table")) {
    const time: Field[] = format === "table" ? [[fresh.fresh("time"), token("TIMESTAMP(3)"), TIME_COLUMN]] : [];
    const own = cells.map(
      ({ value, type }, index): Field => [fresh.fresh(keys[index] as string), flinkType(type), value],
    );
    return { fields: [...time, ...own], options: prints };
  }
  if (format === "avro" || format === "table") {
    site.refuse(`Flink cannot write the ${format} format as a flow does`, "write 'json' or 'delimited'");
    return { fields: [], options: {} };
  }

  const isEnveloped = sink.kind === "kafka" && sink.envelope;
  const json = (): Cell[] => cells.map((cell) => jsonCell(cell, site));
  const line = (): Sql =>
    format === "json"
      ? sql`JSON_OBJECT(${json().map(({ value }, index) => sql`${keys[index] as string} VALUE ${value}`)})`
      : lineOf(cells, () => TIME_COLUMN, format, site);
  const millis = (): Sql => sql`CAST(${millisOf(TIME_COLUMN, site)} AS STRING)`;
  let body: Layout;
  if (isEnveloped) {
    const values = [sql`MAP['timestamp', ${millis()}]`, sql`CAST(${line()} AS BYTES)`];
    body = {
      fields: ENVELOPE.map(([field, type], index) => [fresh.fresh(field), type, values[index] as Sql]),
      options: { format: "avro" },
    };
  } else if (format === "json" && sink.kind !== "console" && keys.every(isPlainText)) {
    const fields = json().map(({ value, type }, index): Field => [name(keys[index] as string), flinkType(type), value]);
    body = { fields, options: { format: "json", "json.encode.decimal-as-plain-number": "true" } };
  } else {
    body = { fields: [[fresh.fresh("line"), token("STRING"), line()]], options: { format: "raw" } };
  }

  if (sink.kind === "file") {
    site.warn(`the job adds files, with no header, to a folder called ${sink.path}`);
    return {
      ...body,
      options: { connector: "filesystem", path: `file://${resolve(folder, sink.path)}`, ...body.options },
    };
  }
  if (sink.kind !== "kafka") return { ...body, options: prints };
  const keyCell = cells[keyColumnOf(sink, node.columns) ?? -1];
  const key: Field[] = keyCell
    ? [
        [
          fresh.fresh("record_key"),
          token("STRING"),
          spelt(keyCell, keyCell.type.kind === "BINARY" ? "csv" : "text", site),
        ],
      ]
    : [];
  const headers: Field[] = isEnveloped
    ? []
    : [
        [
          fresh.fresh("record_headers"),
          sql`MAP<STRING, BYTES> METADATA FROM 'headers'`,
          sql`MAP['timestamp', CAST(${millis()} AS BYTES)]`,
        ],
      ];
  return {
    fields: [...body.fields, ...key, ...headers],
    options: {
      ...connectorOptions(sink, folder),
      "properties.compression.type": sink.compression === "none" ? undefined : sink.compression,
      ...body.options,
      ...(key[0] && keyOptions(key[0][0])),
    },
  };
}
