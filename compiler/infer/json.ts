import { plural } from "../../runtime/core/printable.js";
import { showBytes } from "../../runtime/core/values/binary.js";
import { jsonFraming } from "../../runtime/formats/json/framing.js";
import { type Part, partsOf, textOf } from "../../runtime/formats/json/parts.js";
import { NULL, OPEN_ARRAY, OPEN_OBJECT, passDocument, passSpace, QUOTE } from "../../runtime/formats/json/scan.js";
import { MAX_KEY_DOTS } from "../library/formats/json.js";
import { type ColumnSample, chooseColumns } from "./columns.js";
import type { Draft } from "./draft.js";
import { eventsOf, extentOf, type Sample } from "./sample.js";

/** An object with more keys than this in the sample has data for keys. */
const MOST_INNER_KEYS = 100;
const DEEPEST_OBJECT = 8;
const DEEPEST_LIST = 4;
const AS_TEXT = { type: "STRING", note: "JSON text, for json_value" };
const AS_TEXTS = { type: "STRING", note: "JSON texts, for UNNEST and json_value" };

interface Value extends Part {
  readonly bytes: Buffer;
}

function partsIn({ bytes, start, end }: Value): Value[] {
  return partsOf(bytes, start, end).map((part) => ({ ...part, bytes }));
}

function begins(byte: number): (value: Value) => boolean {
  return ({ bytes, start }) => bytes[start] === byte;
}

/** The values of each key. Keys that differ in letter case stay apart, since a column takes its own spelling first. */
function membersOf(objects: readonly Value[]): Map<string, Value[]> {
  const members = new Map<string, Value[]>();
  for (const member of objects.flatMap(partsIn)) {
    const key = showBytes(member.key ?? "");
    if (!members.has(key)) members.set(key, []);
    if (!begins(NULL)(member)) members.get(key)?.push(member);
  }
  return members;
}

/** Objects give a column for each key. A name may be reached both through objects and as a key with dots. */
function gather(objects: readonly Value[], path: readonly string[], found: Map<string, Value[]>): boolean {
  const members = membersOf(objects);
  const tooDeep = (key: string): boolean => [...path, key].join(".").split(".").length > MAX_KEY_DOTS + 1;
  if (path.length > 0 && (members.size === 0 || members.size > MOST_INNER_KEYS || [...members.keys()].some(tooDeep))) {
    return false;
  }
  for (const [key, values] of members) {
    const isNest = path.length < DEEPEST_OBJECT && values.length > 0 && values.every(begins(OPEN_OBJECT));
    if (tooDeep(key) || (isNest && gather(values, [...path, key], found))) continue;
    const name = [...path, key].join(".");
    found.set(name, (found.get(name) ?? []).concat(values));
  }
  return true;
}

function sampleOf(name: string, values: readonly Value[], depth: number = 0): ColumnSample {
  if (values.length > 0 && values.every(begins(OPEN_ARRAY)) && depth < DEEPEST_LIST) {
    const items = values.flatMap(partsIn).filter((item) => !begins(NULL)(item));
    return sampleOf(name, items, depth + 1);
  }
  if (values.some(begins(OPEN_OBJECT)) || values.some(begins(OPEN_ARRAY))) {
    return { name, values: [], depth, choice: depth > 0 ? AS_TEXTS : AS_TEXT };
  }
  // A writer that quotes an identifier or a version means it as text.
  const isLabel = /(?:\b|_)(?:[iI][dD]|[vV]ersion)$|[a-z](?:Id|ID|Version)$/.test(name) && values.some(begins(QUOTE));
  const texts = values.map(({ bytes, start, end }) => showBytes(textOf(bytes.toString("latin1", start, end)) ?? "?"));
  return { name, values: texts, depth, choice: isLabel ? { type: "STRING" } : undefined };
}

export interface JsonSample {
  readonly objects: readonly Value[];
  /** How many events are not objects. */
  readonly others: number;
}

/** Undefined unless at least half of the events are objects. */
export async function jsonIn(sample: Sample): Promise<JsonSample | undefined> {
  const events = await eventsOf(sample, jsonFraming({}));
  const objects = events.flatMap((body) => {
    const bytes = Buffer.from(body, "latin1");
    const [start, end] = [passSpace(bytes, 0, bytes.length), passDocument(bytes, 0, bytes.length)];
    return end >= 0 && bytes[start] === OPEN_OBJECT ? [{ key: undefined, bytes, start, end }] : [];
  });
  if (events.length === 0 && /^\s*\{/.test(sample.bytes.toString("latin1", 0, 1000)) && sample.bytes.length > 1000) {
    const hint = "If it wraps an array of records, take them out first, for example with jq -c '.[] | arrays[]'";
    throw new Error(`${sample.name} begins with an object that is larger than an event may be. ${hint}`);
  }
  if (objects.length === 0 || 2 * objects.length < events.length) return undefined;
  return { objects, others: events.length - objects.length };
}

export function draftJson(files: readonly Sample[], contents: readonly JsonSample[]): Draft {
  const objects = contents.flatMap((each) => each.objects);
  const found = new Map<string, Value[]>();
  gather(objects, [], found);
  const samples = [...found].map(([name, values]) => sampleOf(name, values));
  const others = contents.reduce((sum, each) => sum + each.others, 0);
  return {
    summary: `JSON, judged by ${extentOf(files, objects.length, "object")}.`,
    format: "json",
    ...chooseColumns(samples, objects.length, "json"),
    notes: others === 0 ? [] : [`${plural(others, "event")} in the sample will be rejected, as no JSON object.`],
  };
}
