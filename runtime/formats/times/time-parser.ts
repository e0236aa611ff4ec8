import { DAY } from "../../core/calendar/civil.js";
import { epochDigits, parseEpoch } from "../../core/calendar/epoch.js";
import { ABSENT, TimeFields, type TimeScanner } from "../../core/calendar/fields.js";
import { patternScanner } from "../../core/calendar/scan-pattern.js";
import { findZone, instantsAt, UTC, type Zone } from "../../core/calendar/zone.js";
import { excerpt } from "../../core/printable.js";
import type { Fault } from "../../core/values/fault.js";
import { type Timestamp, timestampOf } from "../../core/values/timestamp.js";
import { type Notices, OnceNotices, unclearClocks, whyImpossible } from "./messages.js";

/** `parse_timestamp` with one pattern. Unlike a column's reader, it goes by the text alone. */
export class TimeParser {
  private readonly fields = new TimeFields();
  private readonly unitDigits: number | undefined;
  private readonly scan: TimeScanner | undefined;
  private readonly remarks: OnceNotices;

  constructor(
    private readonly pattern: string,
    listener: Notices,
  ) {
    this.unitDigits = epochDigits(pattern);
    this.scan = this.unitDigits === undefined ? patternScanner(pattern) : undefined;
    this.remarks = new OnceNotices(listener);
  }

  parse<F>(given: string, fault: Fault<F>, zone: Zone = UTC): Timestamp | F {
    const { fields, scan, unitDigits } = this;
    const text = given.trim();
    if (unitDigits !== undefined) return parseEpoch(text, unitDigits) ?? this.misfit(text, fault);
    if (!scan?.(text, 0, text.length, fields) || fields.year === ABSENT) return this.misfit(text, fault);
    const [local, instant] = [fields.localIn(fields.year), fields.instant(zone)];
    if (Number.isNaN(instant)) {
      const hint = Number.isNaN(local) ? "Check the pattern." : "Give the place that is meant as the third argument.";
      return fault.raise(whyImpossible(text, fields, fields.year), hint);
    }
    if (fields.statedOffset(local, zone) === undefined) this.remarkOnClocks(local, fields.zone ?? zone);
    return timestampOf(instant, fields.spareNanos());
  }

  private misfit<F>(text: string, fault: Fault<F>): F {
    return fault.raise(
      `${excerpt(text)} does not fit ${excerpt(this.pattern)}`,
      "Correct the pattern, or leave out such rows with WHERE.",
    );
  }

  private remarkOnClocks(local: number, zone: Zone): void {
    const readings = zone.steadyOffset(local) === undefined ? instantsAt(local, zone).length : 1;
    if (readings === 1) return;
    const message = (): string => `parse_timestamp: ${unclearClocks(local, zone, readings > 1, "the first is taken")}`;
    this.remarks.once(`${zone.name} ${Math.floor(local / DAY)}`, undefined, message);
  }
}

/** Calls a function of times with a zone that is known only when the row is. */
export function inZoneNamed<T, F>(name: string, fault: Fault<F>, calculate: (zone: Zone) => T): T | F {
  const zone = findZone(name);
  if (zone !== undefined) return calculate(zone);
  return fault.raise(
    `there is no time zone ${excerpt(name)}`,
    "A zone is a place, such as 'Europe/Paris', or an offset.",
  );
}
