// From a logfmt value to a column's. The slot is undefined for a key that the event lacks.

import type { Bytes } from "../../core/values/binary.js";
import type { Long } from "../../core/values/long.js";
import type { Timestamp } from "../../core/values/timestamp.js";
import type { EventBatch } from "../events/batch.js";
import type { InPlace } from "../events/in-place.js";
import { digitsAt, intAt, NOT_DIGITS } from "../fields/digits.js";
import type { TextField, TimeField } from "../fields/text-field.js";
import type { PairSlot } from "./keys.js";
import { unquoted } from "./scan.js";

function contentOf(events: EventBatch, { start, end, plain }: PairSlot): Bytes {
  return plain ? events.slice(start, end) : unquoted(events.slice(start, end));
}

/** For a STRING or a BINARY column. */
export function logfmtText<F>(events: EventBatch, slot: PairSlot | undefined, field: TextField<string, F>): string | F {
  if (slot === undefined || slot.form === "flag") return field.fault.absent();
  const content = contentOf(events, slot);
  return content === "" || (events.ascii && slot.plain && content !== field.nullSequence)
    ? content
    : field.parse(content);
}

/** `logfmtText` for a STRING that is only written, or looked up. */
export function logfmtInPlace<F>(
  events: EventBatch,
  slot: PairSlot | undefined,
  field: TextField<string, F>,
): InPlace | string | F {
  return (slot?.plain ? field.inPlace(events, slot.start, slot.end) : undefined) ?? logfmtText(events, slot, field);
}

/** Go's writers give `null` or `<nil>` for a value that is absent, which no type but text could hold. */
export function logfmtValue<T, F>(events: EventBatch, slot: PairSlot | undefined, field: TextField<T, F>): T | F {
  if (slot === undefined || slot.form === "flag") return field.fault.absent();
  const content = contentOf(events, slot);
  return field.parse(content === "null" || content === "<nil>" ? undefined : content);
}

/** A key with no value is a flag that is set. */
export function logfmtBoolean<F>(
  events: EventBatch,
  slot: PairSlot | undefined,
  field: TextField<boolean, F>,
): boolean | F {
  return slot?.form === "flag" || logfmtValue(events, slot, field);
}

export function logfmtInt<F>(events: EventBatch, slot: PairSlot | undefined, field: TextField<number, F>): number | F {
  const value = slot === undefined ? NOT_DIGITS : intAt(events, slot.start, slot.end);
  return value === NOT_DIGITS ? logfmtValue(events, slot, field) : value;
}

export function logfmtLong<F>(events: EventBatch, slot: PairSlot | undefined, field: TextField<Long, F>): Long | F {
  const value = slot === undefined ? NOT_DIGITS : digitsAt(events, slot.start, slot.end);
  return value === NOT_DIGITS ? logfmtValue(events, slot, field) : value;
}

export function logfmtTime<F>(events: EventBatch, slot: PairSlot | undefined, field: TimeField<F>): Timestamp | F {
  const isUsual = slot?.plain && slot.end - slot.start > "<nil>".length;
  return isUsual ? field.read(events, slot.start, slot.end) : logfmtValue(events, slot, field.at(events));
}
