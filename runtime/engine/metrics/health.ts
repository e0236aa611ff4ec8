// Whether a flow is doing its job, and if not, why.

import { roughSeconds } from "../../core/duration.js";
import { plural } from "../../core/printable.js";
import { withoutSecrets } from "./messages.js";
import type { RejectionStreak } from "./rejection-streak.js";
import type { Summary } from "./report.js";
import { describeOutage, nameOf, outagesOf, refusedBy } from "./sink-status.js";
import type { Watched } from "./watched.js";

/** A folder of logs can have a problem for each. */
const MOST_PROBLEMS = 5;

export function healthOf(
  { executor, sources, queues, timeoutMillis }: Watched,
  streaks: readonly RejectionStreak[],
  isStopping: boolean,
): Pick<Summary, "trouble" | "warnings"> {
  const { waited } = executor;
  const behind = queues.filter(({ backlog }) => backlog.waited > timeoutMillis);
  const slowest = firstFew(behind.flatMap(({ buffer }) => nameOf(buffer.sinkWriter) || []))
    .map((name) => `, ${name}`)
    .join("");
  const troubles = [
    ...(isStopping ? ["it is stopping"] : []),
    ...(waited > timeoutMillis ? [`rows have waited ${roughSeconds(waited)} for their sink${slowest}`] : []),
    ...firstFew(sources.flatMap(({ problems }) => problems?.() ?? [])),
    ...streaks.flatMap((streak) => streak.trouble(timeoutMillis) ?? []),
  ];
  const outages = queues.flatMap(({ buffer }) => outagesOf(buffer.sinkWriter));
  const refusals = queues.flatMap(({ output, buffer }) => {
    const count = refusedBy(buffer.sinkWriter);
    return count === 0 ? [] : `${nameOf(buffer.sinkWriter)} has refused ${plural(count, "row")} of ${output}`;
  });
  const warnings = firstFew([
    ...outages.map((outage) => describeOutage({ ...outage, cause: withoutSecrets(outage.cause) })),
    ...refusals,
  ]);
  return { trouble: troubles.map(withoutSecrets).join("; ") || null, warnings };
}

function firstFew(sentences: readonly string[]): string[] {
  const distinct = [...new Set(sentences)];
  const more = distinct.length - MOST_PROBLEMS;
  return more > 0 ? [...distinct.slice(0, MOST_PROBLEMS), `and ${more} more`] : distinct;
}
