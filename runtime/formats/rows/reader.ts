import { changedRow, type RowChange } from "../../core/values/change.js";
import { fromJson } from "../../core/values/exact-json.js";
import type { Value } from "../../core/values/type.js";
import type { EventBatch } from "../events/batch.js";

/** The values of a row that another flow has published. */
export function publishedRow({ bytes, start, end }: EventBatch): readonly unknown[] {
  return fromJson(bytes.toString("utf8", start, end));
}

/** Reads a row of a flow whose columns had other types in release 0.1.0. Later rows end with the language's version. */
export function upgradedRow(events: EventBatch, changes: RowChange): readonly unknown[] {
  const values = publishedRow(events);
  return values.length > changes.length ? values : changedRow(values as Value[], changes);
}
