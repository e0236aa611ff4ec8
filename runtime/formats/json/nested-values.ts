// From a value in an event to a STRUCT, a MAP or JSON.

import { binaryToString } from "../../core/values/binary.js";
import type { Fault } from "../../core/values/fault.js";
import type { Entries } from "../../core/values/nested.js";
import type { Type } from "../../core/values/type.js";
import type { EventBatch } from "../events/batch.js";
import { compactJson } from "./documents.js";
import type { FieldKeys } from "./field-keys.js";
import { notObject, partsOf } from "./parts.js";
import { OPEN_OBJECT } from "./scan.js";
import { withKeys } from "./typed.js";
import { isNull, type Place, shown } from "./values.js";

function withObject<T, F>(events: EventBatch, place: Place, fault: Fault<F>, read: () => T): T | F {
  if (isNull(events, place)) return fault.absent();
  if (events.bytes[place.start] === OPEN_OBJECT) return read();
  return notObject(shown(events, place), fault);
}

export function jsonStruct<T, F>(
  events: EventBatch,
  place: Place,
  fault: Fault<F>,
  keys: FieldKeys,
  readFields: (places: readonly Place[]) => T,
): T | F {
  return withObject(events, place, fault, () => readFields(keys.find(events.bytes, place.start, place.end)));
}

export function jsonMap<K, V, F>(
  events: EventBatch,
  place: Place,
  fault: Fault<F>,
  keys: { readonly type: Type; readonly fault: Fault<null> },
  readValue: (value: Place) => V,
): Entries<K, V> | F {
  return withObject(events, place, fault, () => {
    const entries = partsOf(events.bytes, place.start, place.end).map((part) => [part.key, readValue(part)] as const);
    return withKeys<K, V>(entries, keys.type, keys.fault);
  });
}

export function jsonWhole<F>(events: EventBatch, place: Place, fault: Fault<F>): string | F {
  return isNull(events, place)
    ? fault.absent()
    : binaryToString(compactJson(events.bytes, place.start, place.end), fault);
}
