// Events that come whole, and that were not meant as one delimited row.
import type { EventBatch, FramingError } from "../events/batch.js";
import { findAttribute, SCHEMA_HEADER } from "../events/flume-event.js";
import type { Table } from "./table.js";

const AVRO: FramingError = {
  problem: "its header says that it is an Avro record",
  outcome: "read it as text",
  hint: "Declare the stream with EVENT FORMAT 'avro', or have the sender use --format delimited.",
};
const SEVERAL_ROWS: FramingError = {
  problem: "it holds several lines, with more fields than one row",
  outcome: "left out the further fields",
  hint: "Send one row an event; over HTTP, Content-Type: application/x-ndjson makes an event of each line.",
};

/** By the event's index. */
export function misfitsIn({ text, layout }: EventBatch, table: Table): Map<number, FramingError> {
  const { bounds = [], flumeEvents } = layout;
  const flaws = new Map<number, FramingError>();
  const isAvro = (index: number): boolean =>
    findAttribute(flumeEvents?.at(index)?.attributes ?? [], SCHEMA_HEADER) !== null;
  // Asking every event for its headers would slow the usual case.
  const mayBeAvro = bounds.length > 0 && isAvro(0);
  for (let index = 0, newline = text.indexOf("\n"); 2 * index < bounds.length && (mayBeAvro || newline >= 0); index++) {
    const [start, end] = [bounds[2 * index] as number, bounds[2 * index + 1] as number];
    if (newline >= 0 && newline < start) newline = text.indexOf("\n", start);
    if (mayBeAvro && isAvro(index)) flaws.set(index, AVRO);
    else if (newline >= 0 && newline < end - 1 && holdsRows(text.slice(start, end), table))
      flaws.set(index, SEVERAL_ROWS);
  }
  return flaws;
}

function holdsRows(event: string, table: Table): boolean {
  const { splitter } = table;
  const lines = `${event}\n`;
  splitter.splitLines(lines, 0);
  // A first line that is whole and a delimiter after it: what follows would be taken for further fields.
  return !splitter.stray && splitter.count >= table.width && event.includes(table.delimiter, splitter.next);
}
