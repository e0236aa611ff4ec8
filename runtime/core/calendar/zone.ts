import { Recent } from "../functions/recent.js";
import { DAY, HOUR, MAX_MILLIS, MINUTE, SECOND } from "./civil.js";

/** No zone changes its offset twice within this. */
const SPAN = 3 * DAY;
const MOST_SPANS = 50_000;
export const LARGEST_OFFSET = 18 * HOUR;
const UNIVERSAL = /^(?:UTC?|GMT|Z)$/i;
const OFFSET = /^(?:UTC?|GMT)?([+\-−])(\d\d?)(?::?([0-5]\d)(?::?([0-5]\d))?)?$/i;
/** Intl takes some of these, but its BST is Bangladesh and its EST has no summer. */
export const ABBREVIATION = /^[a-z]{1,3}t$/i;

/** An instant is milliseconds since 1970, and a local time is an instant plus its offset. */
export interface Zone {
  readonly name: string;
  offsetAt(instant: number): number;
  /** The offset at a local time, or undefined if the clocks change within a day or two of it. */
  steadyOffset(local: number): number | undefined;
}

class FixedZone implements Zone {
  constructor(
    readonly name: string,
    private readonly offset: number,
  ) {}

  offsetAt(): number {
    return this.offset;
  }

  steadyOffset(): number {
    return this.offset;
  }
}

interface Span {
  readonly index: number;
  readonly before: number;
  readonly change: number;
  readonly after: number;
}

/** Intl takes microseconds to give an offset, so it is asked only at the ends of each span, and to find a change. */
class RegionZone implements Zone {
  private readonly spans = new Map<number, Span>();
  private recent: Span | undefined;
  private steadyDay = Number.NaN;
  private steady: number | undefined;

  constructor(
    readonly name: string,
    private readonly lookUp: (instant: number) => number,
  ) {}

  offsetAt(instant: number): number {
    const index = Math.floor(instant / SPAN);
    if (this.recent?.index !== index) this.recent = this.spans.get(index) ?? this.survey(index);
    return instant < this.recent.change ? this.recent.before : this.recent.after;
  }

  steadyOffset(local: number): number | undefined {
    const day = Math.floor(local / DAY);
    if (day !== this.steadyDay) {
      const offset = this.offsetAt((day - 1) * DAY);
      this.steady = offset === this.offsetAt((day + 2) * DAY) ? offset : undefined;
      this.steadyDay = day;
    }
    return this.steady;
  }

  private survey(index: number): Span {
    let [low, change] = [index * SPAN, (index + 1) * SPAN];
    const [before, after] = [this.ask(low), this.ask(change)];
    while (before !== after && change - low > 1) {
      const middle = low + Math.floor((change - low) / 2);
      if (this.ask(middle) === before) low = middle;
      else change = middle;
    }
    if (this.spans.size >= MOST_SPANS) this.spans.clear();
    const span = { index, before, change, after };
    this.spans.set(index, span);
    return span;
  }

  private ask(instant: number): number {
    return this.lookUp(Math.max(-MAX_MILLIS, Math.min(instant, MAX_MILLIS)));
  }
}

function offsetNamed(name: string): number | undefined {
  if (UNIVERSAL.test(name)) return 0;
  const [, sign, hours, minutes = 0, seconds = 0] = OFFSET.exec(name) ?? [];
  const size = Number(hours) * HOUR + Number(minutes) * MINUTE + Number(seconds) * SECOND;
  if (!(size <= LARGEST_OFFSET)) return undefined;
  return sign === "+" ? size : 0 - size;
}

export const UTC: Zone = /* @__PURE__ */ new FixedZone("UTC", 0);
const LONGEST_NAME = 64;
/** `null` is a name that is no zone's, which Intl is as slow to find out. */
const named = /* @__PURE__ */ new Recent(makeZone);

function makeZone(name: string): Zone | null {
  const offset = offsetNamed(name);
  if (offset !== undefined) return new FixedZone(name, offset);
  if (ABBREVIATION.test(name) || !/^[a-z]/i.test(name)) return null;
  try {
    const options = { timeZone: name, timeZoneName: "longOffset", minute: "numeric" } as const;
    const format = new Intl.DateTimeFormat("en-US", options);
    return new RegionZone(name, (instant) => {
      const text = format.format(instant);
      return offsetNamed(text.slice(text.indexOf("GMT"))) as number;
    });
  } catch (error) {
    if (error instanceof RangeError) return null;
    throw error;
  }
}

/** An IANA name or an offset. Only the first loads Intl. */
export function findZone(name: string): Zone | undefined {
  return name.length > LONGEST_NAME ? undefined : (named.get(name) ?? undefined);
}

/** For a name that the compiler has checked, though perhaps with a newer Node. */
export function zoneNamed(name: string): Zone {
  const zone = findZone(name);
  if (zone === undefined) throw new Error(`this Node does not know the time zone ${name}; use a newer one`);
  return zone;
}

/** Date gives its offsets, since a zone that `TZ` or /etc/localtime sets need not have a name. */
export function machineZone(): Zone {
  return new RegionZone("this machine's zone", (instant) => 0 - new Date(instant).getTimezoneOffset() * MINUTE);
}

export function isFixed(zone: Zone): boolean {
  return zone instanceof FixedZone;
}

/** The instants at which the zone's clocks show a time, in order: two if they were put back, none if forward. */
export function instantsAt(local: number, zone: Zone): number[] {
  const [first, second] = [local - zone.offsetAt(local - DAY), local - zone.offsetAt(local + DAY)];
  return (first === second ? [first] : [first, second]).filter((instant) => instant + zone.offsetAt(instant) === local);
}

/** A time that the clocks skipped is read as if they had not yet changed. */
export function firstInstantAt(local: number, zone: Zone): number {
  const offset = zone.steadyOffset(local);
  return offset === undefined ? (instantsAt(local, zone)[0] ?? local - zone.offsetAt(local - DAY)) : local - offset;
}
