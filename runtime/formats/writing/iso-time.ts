import { MINUTE, SECOND } from "../../core/calendar/civil.js";
import type { ByteSink } from "./byte-sink.js";
import { Snippet } from "./snippet.js";

const POINT = 46;
const ZULU = 90;
const SECONDS_LENGTH = "00.000Z".length;

/** Writes a column's times as `toISOString` does, which is too slow to call for more than each new minute. */
export class IsoTimes {
  private minute = Number.NaN;
  private beginning = new Snippet("");

  write(sink: ByteSink, time: number): void {
    if (!(time >= this.minute && time < this.minute + MINUTE)) this.moveTo(time);
    const millis = (time - this.minute) | 0;
    const seconds = (millis / SECOND) | 0;
    sink.copy(this.beginning);
    sink.digits(seconds, 2);
    sink.byte(POINT);
    sink.digits(millis - seconds * SECOND, 3);
    sink.byte(ZULU);
  }

  private moveTo(time: number): void {
    this.minute = Math.floor(time / MINUTE) * MINUTE;
    this.beginning = new Snippet(new Date(time).toISOString().slice(0, -SECONDS_LENGTH));
  }
}
