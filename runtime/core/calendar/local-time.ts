// AT TIME ZONE. A local time is held as the TIMESTAMP at which the clocks of UTC show the same.

import { roundHalfEven } from "../values/casts.js";
import { makeDate } from "../values/date.js";
import type { Fault } from "../values/fault.js";
import type { Long } from "../values/long.js";
import type { Timestamp } from "../values/timestamp.js";
import { isValidMillis, millisOf, nanosOf, timestampOf } from "../values/timestamp.js";
import { DAY, HOUR, MINUTE, SECOND } from "./civil.js";
import type { Zone } from "./zone.js";
import { firstInstantAt, instantsAt } from "./zone.js";

export function checkedTimestamp<F>(millis: number, nanos: number, fault: Fault<F>): Timestamp | F {
  return isValidMillis(millis)
    ? timestampOf(millis, nanos)
    : fault.raise("the result is beyond every TIMESTAMP", "Check the input's times.");
}

export function toLocalTime<F>(time: Timestamp, fault: Fault<F>, zone: Zone): Timestamp | F {
  const millis = millisOf(time);
  return checkedTimestamp(millis + zone.offsetAt(millis), nanosOf(time), fault);
}

/** As in PostgreSQL, a time that happened twice is the second, and one that was skipped is read by the earlier offset. */
export function fromLocalTime<F>(time: Timestamp, fault: Fault<F>, zone: Zone): Timestamp | F {
  const local = millisOf(time);
  const repeated = zone.steadyOffset(local) === undefined ? instantsAt(local, zone)[1] : undefined;
  return checkedTimestamp(repeated ?? firstInstantAt(local, zone), nanosOf(time), fault);
}

/** Rounded to microseconds, since a DOUBLE of this size holds no more. */
export function secondsToTimestamp<F>(seconds: number, fault: Fault<F>): Timestamp | F {
  const micros = roundHalfEven((seconds - Math.floor(seconds)) * 1e6);
  return checkedTimestamp(Math.floor(seconds) * SECOND + Math.floor(micros / 1000), (micros % 1000) * 1000, fault);
}

export function makeTimestamp<F>(
  year: Long,
  month: Long,
  day: Long,
  hour: Long,
  minute: Long,
  seconds: number,
  fault: Fault<F>,
): Timestamp | F {
  const days = makeDate(year, month, day, fault);
  if (typeof days !== "number") return days;
  const ofDay = Number(hour) * HOUR + Number(minute) * MINUTE;
  if (hour < 0 || minute < 0 || minute > 59 || !(seconds >= 0 && seconds <= 60) || ofDay + seconds * SECOND > DAY)
    return fault.raise(`a day has no time ${hour}:${minute}:${seconds}`, "Check the order of the arguments.");
  const micros = roundHalfEven(seconds * 1e6);
  return checkedTimestamp(days * DAY + ofDay + Math.floor(micros / 1000), (micros % 1000) * 1000, fault);
}
