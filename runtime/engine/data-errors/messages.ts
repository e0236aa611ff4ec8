// The wording of late events, and of the summary at the end of a run.

import { plural } from "../../core/printable.js";
import { IDLE_TIME, SLACK_TIME } from "../../core/settings.js";
import { timestampToIso } from "../../core/values/timestamp.js";
import type { DataErrorCounts, DataErrorKind } from "./counts.js";
import { whereKept } from "./rejects.js";

/** When an event is this far behind the newest, the newest may be the one at fault. */
const SUSPECT_LEAD_MILLIS = 30_000;

/** The data errors of one place in the query that have one outcome. */
export interface SiteTotal {
  readonly subject: string;
  readonly outcome: string;
  readonly kind: DataErrorKind;
  count: number;
  /** For late events: the least slack that would have caught all that any slack could. */
  slack: number;
}

export function describeLate(time: number, slack: number | undefined): [problem: string, hint: string] {
  const event = `the event of ${timestampToIso(time)} is late`;
  if (slack === undefined) {
    return [
      `${event}, since time had moved on while a source was quiet`,
      `A longer --set ${IDLE_TIME} would have caught it.`,
    ];
  }
  const suspicion =
    slack > SUSPECT_LEAD_MILLIS ? `, unless the event of ${timestampToIso(time + slack)} has a wrong time` : "";
  return [`${event} by ${slack} ms`, `--set ${SLACK_TIME}=${slack} would have caught it${suspicion}.`];
}

export function summaryOf(sites: readonly SiteTotal[], counts: DataErrorCounts, rejects: string | undefined): string[] {
  const [bad, rejected, late] = [counts.of("bad"), counts.of("rejected"), counts.of("late")];
  const totals = [
    ...(bad + rejected > 0 ? [plural(bad, "bad value"), `${plural(rejected, "event")} rejected`] : []),
    ...(late > 0 ? [plural(late, "late event")] : []),
  ];
  const details = sites.map(({ subject, count, outcome, kind, slack }) => {
    const hint = slack > 0 ? `; the latest needed --set ${SLACK_TIME}=${slack}` : "";
    return `  ${subject}: ${kind === "late" ? `${count} late${hint}` : `${outcome} ${plural(count, "time")}`}`;
  });
  return [`summary: ${totals.join(", ")}${rejected + late > 0 ? whereKept(rejects) : ""}`, ...details];
}
