// An alert's notices in the form of Alertmanager's API v2.
import { SpecError } from "../../api/specs/syntax.js";
import { shorten } from "../../core/printable.js";
import { millisOf, type Timestamp } from "../../core/values/timestamp.js";
import type { Value } from "../../core/values/type.js";
import type { OutputDefinition } from "../../formats/writing/row-writer.js";
import { labelNames, labelValue, plainText } from "../common/delivery/labels.js";

const LONGEST_ANNOTATION = 10_000;

/** Gives a function from a notice to its JSON. A firing alert is valid for `lifeMillis` after `now`. */
export function alertBodies(
  { name, columns, changes }: OutputDefinition,
  lifeMillis: number,
): (values: readonly Value[], now: number) => string {
  if (changes?.kind !== "alert") {
    throw new SpecError(
      "alertmanager takes only an alert, whose rows fire and resolve; write CREATE ALERT name AS SELECT …",
    );
  }
  const names = labelNames(
    columns.map((column) => column.name),
    ["alertname"],
  );
  const own = columns.map(({ type }, place) => ({ label: names[place] as string, type, place })).slice(changes.leading);
  const keys = own.filter(({ place }) => changes.key?.includes(place));
  const measures = own.filter((column) => !keys.includes(column));

  return (values, now) => {
    const [state, since, at] = values as [string, Timestamp, Timestamp];
    // Alertmanager goes by its clock, so an event from the future must not keep an alert from starting or ending.
    const start = Math.max(0, Math.min(millisOf(since), now));
    const end = state === "firing" ? now + lifeMillis : Math.max(start, Math.min(millisOf(at), now));
    const labels = keys.map(({ label, type, place }) => [label, labelValue(values[place] ?? null, type)]);
    const annotations = measures
      .filter(({ place }) => values[place] !== null)
      .map(({ label, type, place }) => [label, shorten(plainText(values[place] ?? null, type), LONGEST_ANNOTATION)]);
    return JSON.stringify({
      labels: Object.fromEntries([["alertname", name.toWellFormed()], ...labels]),
      annotations: Object.fromEntries(annotations),
      startsAt: new Date(start),
      endsAt: new Date(end),
    });
  };
}
