// The steps of a query whose result changes.

import { formatDuration } from "../../runtime/core/duration.js";
import type { ChangelogNode, GroupLifetime, Presence } from "../ir/plan.js";
import { quoteName } from "../parse/words.js";

export function describeKeep(keep: number | null): string {
  return keep === null ? "for ever" : `until idle for ${formatDuration(keep)}`;
}

export function describePresence({ from, until, step }: Presence): string {
  const after = (millis: number): string =>
    `${formatDuration(Math.abs(millis))} ${millis < 0 ? "before" : "after"} ${step === 1 ? "its time" : `the start of its ${formatDuration(step)}`}`;
  return `each row counts${from === null ? "" : ` from ${after(from)}`} ${until === null ? "for ever" : `until ${after(until)}`}`;
}

export function describeLifetime(lifetime: GroupLifetime): string {
  if (lifetime.kind === "range") return describePresence(lifetime);
  if (lifetime.kind === "idle") return `keeps the totals of each group ${describeKeep(lifetime.keep)}`;
  const unit = lifetime.kind === "window" ? "window" : `session, with a gap of ${formatDuration(lifetime.gap)},`;
  return `keeps the totals of each ${unit} ${lifetime.keep === null ? "for ever" : `for ${formatDuration(lifetime.keep)} after its end`}`;
}

export function describeChangelog({ projections, key, wait, every }: ChangelogNode): [string, ...string[]] {
  const names = key?.map((place) => quoteName(projections[place]?.column.name as string));
  return [
    wait === null ? `emit changes every ${formatDuration(every)}` : `alert after ${formatDuration(wait)}`,
    names === undefined
      ? "no key, so a change is a delete and an insert"
      : names.length === 0
        ? "one row at most"
        : `key ${names.join(", ")}`,
  ];
}
