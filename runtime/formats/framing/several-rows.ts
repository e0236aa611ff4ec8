// An event that comes whole may hold many rows, as when a file is posted. Each then becomes an event of its own.

import type { Bytes } from "../../core/values/binary.js";
import { CARRIAGE_RETURN, type EventBatch, type FramingError, isBlank, NEWLINE } from "../events/batch.js";

/** For an event with several lines: a start and an end for each of its rows, or undefined if it is one row. */
export type RowFinder = (event: Bytes) => readonly number[] | undefined;

/** The rows of an event share its headers. */
export function splitRows(events: EventBatch, findRows: RowFinder): EventBatch {
  return asRows(events, rowsByEvent(events, findRows));
}

/** `found` has, by an event's index, a start and an end within it for each of its rows. */
export function asRows(events: EventBatch, found: ReadonlyMap<number, readonly number[]>): EventBatch {
  if (found.size === 0) return events;
  const { bounds: whole = [], flumeEvents, lines, flaws: wholeFlaws } = events.layout;
  const [bounds, owners, flaws] = [[] as number[], [] as number[], new Map<number, FramingError>()];
  for (let index = 0; 2 * index < whole.length; index++) {
    const [start, end] = [whole[2 * index] as number, whole[2 * index + 1] as number];
    const [rows, flaw] = [found.get(index) ?? [0, end - start], wholeFlaws?.get(index)];
    if (flaw !== undefined) flaws.set(owners.length, flaw);
    for (const place of rows) bounds.push(start + place);
    while (2 * owners.length < bounds.length) owners.push(index);
  }
  const ownerOf = (row: number): number => owners[row] as number;
  return events.reshaped(events.bytes, {
    bounds,
    flaws,
    flumeEvents: flumeEvents && { at: (row) => flumeEvents.at(ownerOf(row)) },
    lines: lines && owners.map((owner) => lines[owner] as number),
    original: (row) =>
      found.has(ownerOf(row))
        ? events.text.slice(bounds[2 * row], bounds[2 * row + 1])
        : events.originalAt(ownerOf(row)),
  });
}

function rowsByEvent({ bytes, layout }: EventBatch, findRows: RowFinder): Map<number, readonly number[]> {
  const { bounds = [] } = layout;
  const found = new Map<number, readonly number[]>();
  for (let index = 0, newline = bytes.indexOf(NEWLINE); 2 * index < bounds.length && newline >= 0; index++) {
    const [start, end] = [bounds[2 * index] as number, bounds[2 * index + 1] as number];
    if (newline < start) newline = bytes.indexOf(NEWLINE, start);
    const rows = newline >= 0 && newline < end - 1 ? findRows(bytes.toString("latin1", start, end)) : undefined;
    if (rows !== undefined) found.set(index, rows);
  }
  return found;
}

/** Each line that is not blank. */
export function eachLineOf(event: Bytes): number[] {
  const rows: number[] = [];
  for (let start = 0, next = 0; start < event.length; start = next + 1) {
    next = event.indexOf("\n", start);
    if (next < 0) next = event.length;
    const end = event.charCodeAt(next - 1) === CARRIAGE_RETURN ? next - 1 : next;
    if (!isBlank(event, start, end)) rows.push(start, end);
  }
  return rows;
}
