import type { Timestamp } from "../../core/values/timestamp.js";
import { millisOf } from "../../core/values/timestamp.js";

/** The time as of which a changing table is calculated. */
export class TableClock {
  now = Number.NEGATIVE_INFINITY;
  /** The first time at which a comparison with `now()` may come out otherwise. All rows are then calculated again. */
  wake = Number.NEGATIVE_INFINITY;

  /** A row compares `now()` with this time. */
  compares(time: Timestamp | null): void {
    const millis = time === null ? Number.NEGATIVE_INFINITY : millisOf(time);
    if (millis >= this.now) this.wake = Math.min(this.wake, Math.max(millis, this.now + 1));
  }
}
