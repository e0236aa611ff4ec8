import type { EventBatch } from "../events/batch.js";
import { fromJson } from "../state/exact-json.js";

/** The values of a row that another flow has published. */
export function publishedRow({ bytes, start, end }: EventBatch): readonly unknown[] {
  return fromJson(bytes.toString("utf8", start, end));
}
