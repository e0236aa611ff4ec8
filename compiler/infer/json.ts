import { plural } from "../../runtime/core/printable.js";
import { textFraming } from "../../runtime/formats/framing/text-framing.js";
import { jsonFraming } from "../../runtime/formats/json/framing.js";
import { OPEN_ARRAY, OPEN_OBJECT, passDocument, passSpace } from "../../runtime/formats/json/scan.js";
import { MAX_KEY_DOTS } from "../library/formats/json.js";
import { type ColumnSample, type Columns, chooseColumns } from "./columns.js";
import type { Draft, DraftOptions } from "./draft.js";
import { begins, itemsOf, MOST_INNER_KEYS, membersOf, scalarSample, type Value } from "./json-values.js";
import { nestedColumns } from "./nested-json.js";
import { eventsOf, extentOf, type Sample } from "./sample.js";

const DEEPEST_OBJECT = 8;
const DEEPEST_LIST = 4;
const AS_TEXT = { type: "STRING", note: "JSON text, for json_value" };
const AS_TEXTS = { type: "STRING", note: "JSON texts, for UNNEST and json_value" };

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
    return sampleOf(name, itemsOf(values), depth + 1);
  }
  if (values.some(begins(OPEN_OBJECT)) || values.some(begins(OPEN_ARRAY))) {
    return { name, values: [], depth, choice: depth > 0 ? AS_TEXTS : AS_TEXT };
  }
  return { ...scalarSample(name, values), depth };
}

export interface JsonSample {
  readonly objects: readonly Value[];
  /** How many events are not objects. */
  readonly others: number;
  /** The path to the array that holds them, if objects wrap them. */
  readonly records?: string | undefined;
}

/** Undefined unless at least half of the events are objects. */
export async function jsonIn(
  sample: Sample,
  records: string | undefined,
  isByLines: boolean,
): Promise<JsonSample | undefined> {
  const events = await eventsOf(sample, isByLines ? textFraming({}) : jsonFraming({ records }));
  if (records !== undefined && events.length === 0) return { objects: [], others: 0, records };
  const objects = events.flatMap((body) => {
    const bytes = Buffer.from(body, "latin1");
    const [start, end] = [passSpace(bytes, 0, bytes.length), passDocument(bytes, 0, bytes.length)];
    return end >= 0 && bytes[start] === OPEN_OBJECT ? [{ key: undefined, bytes, start, end }] : [];
  });
  if (events.length === 0 && /^\s*\{/.test(sample.bytes.toString("latin1", 0, 1000)) && sample.bytes.length > 1000) {
    const hint = "If it wraps an array of records, declare a stream that names that, as in 'records' = 'Records'";
    throw new Error(`${sample.name} begins with an object that is larger than an event may be. ${hint}`);
  }
  if (objects.length === 0 || 2 * objects.length < events.length) return undefined;
  return { objects, others: events.length - objects.length, records };
}

function dottedColumns(objects: readonly Value[]): Columns {
  const found = new Map<string, Value[]>();
  gather(objects, [], found);
  const samples = [...found].map(([name, values]) => sampleOf(name, values));
  return chooseColumns(samples, objects.length, "json");
}

export function draftJson(files: readonly Sample[], contents: readonly JsonSample[], options: DraftOptions): Draft {
  const objects = contents.flatMap((each) => each.objects);
  const others = contents.reduce((sum, each) => sum + each.others, 0);
  const { columns, properties } = options.nested ? nestedColumns(objects, options) : dottedColumns(objects);
  const records = contents[0]?.records;
  const wrapping =
    records === undefined ? [] : [{ key: "records", value: records, note: "each item of this array is an event" }];
  return {
    summary: `JSON, judged by ${extentOf(files, objects.length, "object")}.`,
    format: "json",
    columns,
    properties: [...wrapping, ...properties],
    notes: others === 0 ? [] : [`${plural(others, "event")} in the sample will be rejected, as no JSON object.`],
  };
}
