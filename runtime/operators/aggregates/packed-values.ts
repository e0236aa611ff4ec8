// A LIST, a STRUCT or a MAP as a key that it can be made of again.
import { fromJson, toJson } from "../../core/values/exact-json.js";
import type { Value } from "../../core/values/type.js";

export function packValue(value: Value): string {
  return toJson(value);
}

export function unpackValue<T extends Value>(key: string): T {
  return fromJson<T>(key);
}
