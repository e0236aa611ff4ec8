// The values in a sample of JSON.

import { showBytes } from "../../runtime/core/values/binary.js";
import { type Part, partsOf, textOf } from "../../runtime/formats/json/parts.js";
import { NULL, QUOTE } from "../../runtime/formats/json/scan.js";
import type { ColumnSample } from "./columns.js";

/** An object with more keys than this in the sample has data for keys. */
export const MOST_INNER_KEYS = 100;

export interface Value extends Part {
  readonly bytes: Buffer;
}

function partsIn({ bytes, start, end }: Value): Value[] {
  return partsOf(bytes, start, end).map((part) => ({ ...part, bytes }));
}

export function begins(byte: number): (value: Value) => boolean {
  return ({ bytes, start }) => bytes[start] === byte;
}

/** The values of each key. Keys that differ in letter case stay apart, since a column takes its own spelling first. */
export function membersOf(objects: readonly Value[]): Map<string, Value[]> {
  const members = new Map<string, Value[]>();
  for (const member of objects.flatMap(partsIn)) {
    const key = showBytes(member.key ?? "");
    if (!members.has(key)) members.set(key, []);
    if (!begins(NULL)(member)) members.get(key)?.push(member);
  }
  return members;
}

export function itemsOf(arrays: readonly Value[]): Value[] {
  return arrays.flatMap(partsIn).filter((item) => !begins(NULL)(item));
}

/** No value is an object or an array. */
export function scalarSample(name: string, values: readonly Value[]): ColumnSample {
  const isQuoted = values.some(begins(QUOTE));
  // A writer that quotes an identifier or a version means it as text.
  const isLabel = /(?:\b|_)(?:[iI][dD]|[vV]ersion)$|[a-z](?:Id|ID|Version)$/.test(name) && isQuoted;
  const texts = values.map(({ bytes, start, end }) => showBytes(textOf(bytes.toString("latin1", start, end)) ?? "?"));
  return { name, values: texts, isQuoted, choice: isLabel ? { type: "STRING" } : undefined };
}
