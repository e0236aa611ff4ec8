// The file that holds one save: a line with the version, a record of JSON, and then that JSON's arrays in pieces.
import { existsSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { StateDamage, StateMismatch } from "../api/state-errors.js";
import { RecordReader, RecordWriter, syncFolder, withReader } from "../connectors/common/files/records.js";
import { attempt } from "../core/errors.js";
import { MIB } from "../core/limits.js";
import { fromJson, toJson } from "../core/values/exact-json.js";
import type { Series } from "../operators/collections/copier.js";

export const FORMAT_VERSION = 1;
const NAME = "snapshot";
const MOST_VALUES = 4096;
const MOST_BYTES = MIB;
/** Writing a snapshot yields to the flow after about this long. */
const BUSY_MILLIS = 10;
/** How a piece holds its values: as 32-bit integers, as doubles, or as JSON. */
const [INTEGERS, DOUBLES, JSON_TEXT] = ["i", "d", "j"] as const;

/** Takes the series out of the data, and leaves the length of each in its place. */
function outline(value: unknown, series: Series<unknown>[]): unknown {
  if (typeof value !== "object" || value === null) return value;
  const isList = Array.isArray(value);
  if (isList ? !value.every(isRecord) : typeof (value as Partial<Series<unknown>>).at === "function") {
    return { $values: (series[series.push(value as Series<unknown>) - 1] as Series<unknown>).length };
  }
  if (isList) return value.map((item) => outline(item, series));
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, outline(item, series)]));
}

function isRecord(value: unknown): boolean {
  return value?.constructor === Object;
}

/** The reverse. The series are read in the order in which they stand. */
function fill(value: unknown, readSeries: (length: number) => unknown[]): unknown {
  if (Array.isArray(value)) return value.map((item) => fill(item, readSeries));
  if (typeof value !== "object" || value === null) return value;
  if ("$values" in value) return readSeries(value.$values as number);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, fill(item, readSeries)]));
}

function weightOf(value: unknown): number {
  if (Array.isArray(value)) return value.reduce((sum: number, item) => sum + weightOf(item), 1);
  return typeof value === "string" || value instanceof Uint8Array ? value.length : 8;
}

/** Each piece is overwritten by the next. */
function* piecesOf(series: Series<unknown>, scratch: Buffer): Generator<readonly [kind: string, Buffer | string]> {
  const view = new DataView(scratch.buffer, scratch.byteOffset);
  for (let at = 0; at < series.length; ) {
    const values: unknown[] = [];
    let [numbers, integers] = [true, true];
    for (let weight = 0; at < series.length && values.length < MOST_VALUES && weight < MOST_BYTES; at++) {
      const value = series.at(at);
      numbers &&= typeof value === "number";
      integers &&= numbers && Object.is((value as number) | 0, value);
      weight += weightOf(value);
      values.push(value);
    }
    for (let index = 0; numbers && index < values.length; index++) {
      if (integers) view.setInt32(4 * index, values[index] as number, true);
      else view.setFloat64(8 * index, values[index] as number, true);
    }
    if (!numbers) yield [JSON_TEXT, toJson(values)];
    else yield [integers ? INTEGERS : DOUBLES, scratch.subarray(0, (integers ? 4 : 8) * values.length)];
  }
}

function valuesIn(piece: Buffer): unknown[] {
  const kind = piece.toString("latin1", 0, 1);
  if (kind === JSON_TEXT) return fromJson(piece.toString("utf8", 1));
  const values: number[] = [];
  if (kind === INTEGERS) for (let at = 1; at < piece.length; at += 4) values.push(piece.readInt32LE(at));
  else for (let at = 1; at < piece.length; at += 8) values.push(piece.readDoubleLE(at));
  return values;
}

/**
 * Replaces the snapshot, whole or not at all. `beforeReplacing` puts on disk what the data refers to.
 * Resolves to how long it kept the processor, in milliseconds.
 */
export async function writeSnapshot(
  folder: string,
  data: object,
  beforeReplacing: () => Promise<void>,
): Promise<number> {
  const [path, draft] = [join(folder, NAME), join(folder, `${NAME}.new`)];
  const file = new RecordWriter(draft, "", 0, path);
  let [busy, since] = [0, performance.now()];
  try {
    const series: Series<unknown>[] = [];
    const scratch = Buffer.allocUnsafe(8 * MOST_VALUES);
    file.write(Buffer.from(`rtsqlc state ${FORMAT_VERSION}\n`));
    file.append(toJson(outline(data, series)));
    for (const each of series) {
      for (const piece of piecesOf(each, scratch)) {
        file.append(...piece);
        if (performance.now() - since < BUSY_MILLIS) continue;
        busy += performance.now() - since;
        await new Promise(setImmediate);
        since = performance.now();
      }
    }
    busy += performance.now() - since;
    await file.sync();
    await beforeReplacing();
    attempt(`write ${path}`, () => renameSync(draft, path));
  } catch (error) {
    rmSync(draft, { force: true });
    throw error;
  } finally {
    file.close();
  }
  await syncFolder(folder);
  return busy;
}

/** Gives undefined if the folder has no snapshot. */
export function readSnapshot(folder: string): unknown {
  const path = join(folder, NAME);
  if (!existsSync(path)) return undefined;
  return withReader(new RecordReader(path, ""), (reader) => {
    const [line, version] = /^rtsqlc state ([1-9]\d*)\n/.exec(reader.read(0, 32).toString("latin1")) ?? [];
    if (line === undefined) throw new StateDamage(`${path} does not begin as a snapshot does`);
    if (Number(version) > FORMAT_VERSION) {
      const problem = `it has version ${version} of the format, and this flow knows none after ${FORMAT_VERSION}`;
      throw new StateMismatch(problem, "Compile the query with a newer rtsqlc");
    }
    reader.position = line.length;
    const data = fill(fromJson(reader.expect().toString()), (length) => {
      const values: unknown[] = new Array(length);
      for (let at = 0; at < length; ) for (const value of valuesIn(reader.expect())) values[at++] = value;
      return values;
    });
    if (reader.position < reader.size) throw reader.damage();
    return data;
  });
}
