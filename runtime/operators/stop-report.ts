import type { Value } from "../core/values/type.js";
import type { OutputColumn } from "../formats/writing/row-writer.js";

/** An event of an outer join, as far as the join has kept it. */
export interface WaitingEvent {
  readonly side: "left" | "right";
  readonly time: number;
  readonly columns: readonly OutputColumn[];
  readonly values: readonly Value[];
}

/** Where an operator says what a stop has left incomplete. */
export interface StopReport {
  /** The window [start, end) is given, though more of its events could have come. */
  cutShort(start: number, end: number): void;
  /** The event is not given as unmatched, since its partner could still have come. */
  withheld(event: WaitingEvent): void;
}
