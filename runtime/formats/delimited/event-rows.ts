// Finds the rows of an event that is a whole table.

import type { Bytes } from "../../core/values/binary.js";
import type { FramingError } from "../events/batch.js";
import { type EventBatch, isBlank } from "../events/batch.js";
import { fitOf, fits, takesAnyLine } from "./declared.js";
import { columnsUnder } from "./header.js";
import { type Table, textOf } from "./table.js";

/**
 * An event is a table if its first line is whole and its second is a row too, which a stack trace's is not. A header
 * is left out. One with another order cannot be followed, and so the event stays as it is.
 */
export function rowsOfEvent(event: Bytes, table: Table): number[] | undefined {
  const { splitter, declared, width } = table;
  if (takesAnyLine(declared) || declared.grouping !== undefined) return undefined;
  const rows: number[] = [];
  let records = 0;
  for (let start = 0; start < event.length; start = splitter.next) {
    if (!splitter.splitLines(event, start, width) || splitter.stray) splitter.splitLines(event, start);
    if (isBlank(event, start, splitter.end)) continue;
    records++;
    if (records === 1 && splitter.count < width) return undefined;
    if (records === 2 && !fits(fitOf(splitter.fields().map(textOf), declared))) return undefined;
    const header = table.headerAt(event, start);
    if (header === undefined) rows.push(start, splitter.end);
    else if (!isInOrder(header, table)) return undefined;
  }
  return records > 1 ? rows : undefined;
}

const OTHER_ORDER: FramingError = { problem: "it is a header in another order", hint: "Post the columns in order." };
const OBJECT: FramingError = { problem: "it is JSON", hint: "Declare the stream with EVENT FORMAT 'json'." };

/**
 * Looks at the first line of what was posted. A header is left out. One that cannot be followed is rejected, to tell
 * the user, and so is JSON.
 */
export function checkPostedStart(events: EventBatch, table: Table): EventBatch {
  const { bounds = [], flumeEvents } = events.layout;
  if (!events.origin.postsFiles || takesAnyLine(table.declared)) return events;
  const line = `${events.originalAt(0)}\n`;
  table.splitter.splitLines(line, 0);
  const header = table.headerAt(line, 0);
  if (header === undefined && !/^\{\s*".*\}\s*$/s.test(line)) return events;
  return events.reshaped(
    events.bytes,
    header !== undefined && isInOrder(header, table)
      ? { bounds: bounds.slice(2), flumeEvents: { at: (index) => flumeEvents?.at(index + 1) } }
      : { flaws: new Map([[0, header === undefined ? OBJECT : OTHER_ORDER]]) },
  );
}

function isInOrder(header: readonly string[], { declared }: Table): boolean {
  return columnsUnder(header, declared).order.every((field, column) => field === column);
}
