import { DAY } from "../../core/calendar/civil.js";
import { commonScanner } from "../../core/calendar/common-forms.js";
import { CENTURY, epochDigits, isInCentury, parseCount, parseEpoch } from "../../core/calendar/epoch.js";
import { ABSENT, TimeFields, type TimeScanner } from "../../core/calendar/fields.js";
import { LEAD, YearTracker, yearStart, yearUntil } from "../../core/calendar/missing-year.js";
import { RepeatedHour } from "../../core/calendar/repeated-hour.js";
import { patternScanner } from "../../core/calendar/scan-pattern.js";
import { firstInstantAt, instantsAt, machineZone, UTC, type Zone, zoneNamed } from "../../core/calendar/zone.js";
import { excerpt } from "../../core/printable.js";
import { type Bytes, encodeUtf8, showBytes } from "../../core/values/binary.js";
import type { Fault } from "../../core/values/fault.js";
import { type Timestamp, timestampOf } from "../../core/values/timestamp.js";
import type { EventBatch, Origin } from "../events/batch.js";
import {
  assumedYear,
  doubtAbout,
  hintForImpossible,
  type Listener,
  misfit,
  mixedUnits,
  OnceNotices,
  unclearClocks,
  whyImpossible,
  yearInDoubt,
} from "./messages.js";

/** The properties `timestamp.format`, `timestamp.zone` and `timestamp.year`, once the compiler has checked them. */
export interface TimeOptions {
  readonly format?: string;
  readonly zone?: string;
  readonly year?: string;
  /** With no `zone`, times are in that of the machine that runs the flow, and not in UTC. */
  readonly local?: true;
}

/** What the earlier times of one file or connection say about the next. */
interface Log {
  readonly origin: Origin;
  readonly hours: RepeatedHour;
  readonly years: YearTracker;
}

/** Counts between these are of milliseconds in our own times. Others may be in another unit. */
const USUAL_MILLIS = { from: 1e12, to: 1e13 };
const MOST_DOUBTS = 100;

/** Reads the times of one column. Each reading of a file has its own, and so comes to the same answers. */
export class TimeReader {
  private readonly fields = new TimeFields();
  private readonly zone: Zone;
  private readonly unitDigits: number | undefined;
  private readonly scan: TimeScanner | undefined;
  /** What a count of few digits is multiplied by to give milliseconds; 0 if it must take the long way. */
  private readonly countScale: number;
  private readonly remarks: OnceNotices;
  private readonly yearStart: number | undefined;
  private log: Log | undefined;
  private doubtsLeft: number;
  /** The last value was a count. The next is tried as one first, since ruling out every calendar form is slow. */
  private expectsCount = false;
  /** The first count that was read as seconds, and the first that was milliseconds before this century. */
  private firstSeconds: number | undefined;
  private firstEarly: number | undefined;

  constructor(
    private readonly column: string,
    private readonly options: TimeOptions,
    listener: Listener,
  ) {
    const { format, zone, local } = options;
    if (zone !== undefined) this.zone = zoneNamed(zone);
    else this.zone = local ? machineZone() : UTC;
    this.unitDigits = format === undefined ? undefined : epochDigits(format);
    if (format === undefined) this.scan = commonScanner();
    else if (this.unitDigits === undefined) this.scan = patternScanner(format, { encode: encodeUtf8 });
    this.countScale = format === "epoch_s" ? 1000 : Number(format === undefined || format === "epoch_ms");
    this.doubtsLeft = format === undefined ? MOST_DOUBTS : 0;
    this.yearStart = yearStart(options.year ?? "");
    this.remarks = new OnceNotices(listener);
  }

  /** For a value that is all digits, which is the commonest case. Undefined leaves it to `parse`. */
  fromCount(count: number): number | undefined {
    const guesses = this.options.format === undefined;
    if (guesses && isInCentury(count)) return this.firstSeconds === undefined ? undefined : 1000 * count;
    const millis = count * this.countScale;
    const takesEarly = !guesses || (this.doubtsLeft === 0 && this.firstEarly !== undefined);
    const isSure = millis >= USUAL_MILLIS.from || (takesEarly && millis > 0);
    return isSure && millis < USUAL_MILLIS.to ? millis : undefined;
  }

  /** For a calendar time, in place. Undefined leaves it to `parse`. */
  read(text: Bytes, start: number, end: number, events: EventBatch): Timestamp | undefined {
    if (this.expectsCount || !this.scan?.(text, start, end, this.fields)) return undefined;
    const instant = this.instant(events);
    return Number.isNaN(instant) ? undefined : timestampOf(instant, this.fields.spareNanos());
  }

  /** Whether all the seconds of the minute that `read` has just given can be read with no thought of other times. */
  hasSteadyMinute(): boolean {
    const { year, hour, offset, abbreviation, zone } = this.fields;
    const isFixed = offset !== undefined || (abbreviation === undefined && (zone ?? this.zone) === UTC);
    return this.options.format === undefined && year !== ABSENT && hour < 24 && isFixed;
  }

  /** `text` is not empty, and has no spaces around it. */
  parse<F>(text: Bytes, fault: Fault<F>, events: EventBatch): Timestamp | F {
    const { fields, options } = this;
    const time = this.expectsCount
      ? (this.count(text, events) ?? this.read(text, 0, text.length, events))
      : (this.read(text, 0, text.length, events) ?? this.count(text, events));
    if (time !== undefined) return time;
    const shown = showBytes(text);
    if (!this.scan?.(text, 0, text.length, fields)) return fault.raise(...misfit(shown, options.format));
    const year = fields.year === ABSENT ? this.yearOf(events) : fields.year;
    return fault.raise(whyImpossible(shown, fields, year), hintForImpossible(shown, fields, year, options.format));
  }

  private count(text: Bytes, events: EventBatch): Timestamp | undefined {
    if (this.unitDigits !== undefined) return parseEpoch(text, this.unitDigits);
    const time = this.options.format === undefined ? parseCount(text) : undefined;
    this.expectsCount = time !== undefined;
    if (time !== undefined) this.noteUnit(Number(text), events);
    if (time === undefined || this.doubtsLeft === 0) return time;
    const doubt = doubtAbout(text);
    this.doubtsLeft = doubt === undefined ? this.doubtsLeft - 1 : 0;
    if (doubt !== undefined) this.remarks.once("unit", events, () => `${excerpt(text)} ${doubt}`);
    return time;
  }

  /** Milliseconds that run through 1970 pass for seconds for a month. 0 and -1 mean no time, and so show nothing. */
  private noteUnit(count: number, events: EventBatch): void {
    const isSeconds = isInCentury(count);
    if (isSeconds ? this.firstSeconds : this.firstEarly) return;
    if (isSeconds) this.firstSeconds = count;
    else if (Math.abs(count) > 1 && count < 1000 * CENTURY.from) this.firstEarly = count;
    else return;
    events.origin.remembered?.();
    const { firstSeconds, firstEarly } = this;
    if (firstSeconds === undefined || firstEarly === undefined) return;
    this.remarks.once("units", events, () => mixedUnits(this.column, firstSeconds, firstEarly));
  }

  private logOf({ origin }: EventBatch): Log {
    if (this.log?.origin !== origin) {
      origin.times ??= {};
      const soFar = origin.times[this.column] ?? { previous: NaN, certain: NaN, year: 0, place: NaN };
      origin.times[this.column] = soFar;
      this.log = { origin, hours: new RepeatedHour(soFar), years: new YearTracker(this.yearStart, soFar) };
    }
    return this.log;
  }

  /** NaN if the fields name no time. */
  private instant(events: EventBatch): number {
    const { fields } = this;
    const local = fields.year === ABSENT ? this.localWithYear(events) : fields.localIn(fields.year);
    if (Number.isNaN(local)) return local;
    const stated = fields.statedOffset(local, this.zone);
    if (stated !== undefined) return local - stated;
    const zone = fields.zone ?? this.zone;
    if (zone === UTC) return local;
    const { hours } = this.logOf(events);
    const steady = zone.steadyOffset(local);
    if (steady !== undefined) return hours.follow(local - steady);

    const [first, second] = instantsAt(local, zone);
    if (first !== undefined && second === undefined) return hours.follow(first);
    this.remarks.once(`clocks ${Math.floor(local / DAY)}`, events, () =>
      unclearClocks(local, zone, first !== undefined, "the order of the events decides which is meant"),
    );
    if (first === undefined) return hours.follow(firstInstantAt(local, zone));
    return hours.choose(first, second as number, this.goesByClock(events) ? events.arrival : Number.NaN);
  }

  /** A live source needs no order, since the clock moves with it. */
  private goesByClock(events: EventBatch): boolean {
    return this.options.year === undefined && events.live;
  }

  private yearOf(events: EventBatch): number {
    if (this.goesByClock(events)) return yearUntil(events.arrival, this.fields);
    return this.logOf(events).years.yearOf(this.fields, lastWritten(events));
  }

  private localWithYear(events: EventBatch): number {
    const year = this.yearOf(events);
    const local = this.fields.localIn(year);
    if (Number.isNaN(local) || this.goesByClock(events)) return local;
    const { years } = this.logOf(events);
    const outruns = local > lastWritten(events) + LEAD + DAY;
    if (this.options.year === undefined && (!years.hasBegun || outruns || years.leapsBack(local))) {
      const { origin } = events;
      if (years.hasBegun) this.remarks.once("doubt", events, () => yearInDoubt(local, origin, outruns));
      else this.remarks.once(`year ${year}`, events, () => assumedYear(year, origin));
    }
    years.follow(year, local);
    return local;
  }
}

function lastWritten({ origin, arrival }: EventBatch): number {
  return origin.modified ?? arrival;
}
