// The keys of a query's records, and which of them are tombstones.
import type { Row } from "../../api/sink.js";
import type { SinkOptions, Transport } from "../../api/transport.js";
import type { Bytes } from "../../core/values/binary.js";
import { valueToText } from "../../core/values/to-text.js";
import type { Type } from "../../core/values/type.js";
import { toJson } from "../../formats/json/writer.js";
import { distinctNames, type OutputDefinition } from "../../formats/writing/row-writer.js";
import { placeOfColumn } from "../common/delivery/columns.js";
import type { ValueOfRow } from "./packed-rows.js";
import type { KafkaSinkSpec } from "./spec.js";
import type { RecordValue } from "./wire/output.js";

type KeyOf = (row: Row) => Buffer | undefined;

/** The body of a record that has no value. It is known by its identity. */
export const TOMBSTONE = Buffer.alloc(0);

export function keying(
  sink: KafkaSinkSpec,
  options: SinkOptions,
  encode: ValueOfRow,
): Pick<Transport<RecordValue>, "keyOf" | "encode"> {
  const { output } = options;
  const { changes, columns } = output;
  const place = sink.keyColumn === undefined ? undefined : placeOfColumn("keyColumn", sink.keyColumn, columns);
  const keyOf = place === undefined ? usualKeys(options) : columnKeys(output, place);
  // A tombstone removes all that has its key, so the key must be the table's. Flume's channel cannot read one.
  const isWholeKey = changes?.key?.length === 1 && changes.key[0] === place;
  if (changes?.kind !== "changes" || !(place === undefined ? changes.key : isWholeKey) || sink.envelope)
    return { keyOf, encode };
  return { keyOf, encode: (row) => (row.values[0] === "delete" && keyOf?.(row) ? TOMBSTONE : encode(row)) };
}

function usualKeys({ output, started }: SinkOptions): KeyOf | undefined {
  const { changes, columns, name } = output;
  if (changes === undefined) return undefined;
  if (changes.key !== null) return objectKeys(output, changes.key);
  // A row's delete must follow its insert into one partition. A query that only inserts keeps no table, and needs no key.
  const wholeRow = objectKeys(output, [...columns.keys()].slice(changes.leading));
  let mayDelete = true;
  void started.then(({ tables }) => (mayDelete = tables?.has(name) === true));
  return (row) => (mayDelete ? wholeRow(row) : undefined);
}

/** A JSON object of these columns. An alert's begins with its name, since alerts often share a topic. */
function objectKeys({ name, columns, changes }: OutputDefinition, places: readonly number[]): KeyOf {
  const names = distinctNames(columns.map((column) => column.name)).map((each) => JSON.stringify(each));
  const opening = changes?.kind === "alert" ? [`"_alert":${JSON.stringify(name)}`] : [];
  return ({ values }) => {
    const fields = places.map((at) => `${names[at]}:${toJson(values[at] ?? null, columns[at]?.type as Type)}`);
    return Buffer.from(`{${[...opening, ...fields].join()}}`);
  };
}

/** A column's value as text, or as its own bytes. NULL is no key. */
function columnKeys({ columns }: OutputDefinition, place: number): KeyOf {
  const type = columns[place]?.type as Type;
  return ({ values }) => {
    const value = values[place] ?? null;
    if (value === null) return undefined;
    return type.kind === "BINARY" ? Buffer.from(value as Bytes, "latin1") : Buffer.from(valueToText(value, type));
  };
}
