import type { Span } from "../../../diagnostics/diagnostic.js";
import { EVENT_TIME, ROWTIME, ROWTIME_COLUMN, TIME_COLUMN } from "../extras.js";
import type { Job } from "../job.js";
import type { Requirements } from "../requirements.js";
import { sql } from "../sql/fragment.js";
import { type Clock, type Rows, View } from "../view.js";

export interface StepContext {
  readonly job: Job;
  /** The requirements that later steps have of this step's rows. */
  readonly needs: Requirements;
  /** The prefix of the names of the step's views. */
  readonly label: string;
  rowsOf(input: number): Rows;
}

/** Begins the view that a window or a join reads. It has both times, in whole milliseconds. */
export function timedView(input: number, place: Span | undefined, { job, rowsOf }: StepContext): View {
  const { clock, ...rows } = rowsOf(input);
  if (clock.lost !== undefined) job.at(place).refuse(...clock.lost);
  const view = new View(job, { ...rows, clock: { ...clock, fine: false, lost: undefined } });
  view.addExtra(ROWTIME, ROWTIME_COLUMN);
  view.addExtra(EVENT_TIME, clock.fine ? sql`CAST(${TIME_COLUMN} AS TIMESTAMP(3))` : TIME_COLUMN);
  return view;
}

/** Refuses a step that sorts by `rowtime` unless that order is also the order of the rows' event times. */
export function checkOrder({ least, most }: Clock, step: string, place: Span | undefined, job: Job): void {
  if (least === most) return;
  const message = `${step} needs rows in time order, and Flink cannot sort those of a join, of a union of windows or of a time that is rounded`;
  job.at(place).refuse(message, "write the rows to a topic, and read that with a second query");
}
