// Writes a time by a pattern, as Java does in English.
import { millisOf, NANOS_PER_MILLI, nanosOf, type Timestamp } from "../values/timestamp.js";
import { type CivilDate, DAY, dateOf, dayOfYear, HOUR, MINUTE, SECOND, weekdayOf } from "./civil.js";
import { epochDigits, formatEpoch } from "./epoch.js";
import { HALVES, MONTHS, WEEKDAYS } from "./names.js";
import { type Letters, type PatternPart, parsePattern } from "./pattern.js";
import { UTC, type Zone } from "./zone.js";

interface Moment {
  readonly days: number;
  readonly date: CivilDate;
  /** Since midnight. */
  readonly millis: number;
  readonly time: Timestamp;
  readonly offset: number;
  readonly zone: Zone;
}

type Writer = (moment: Moment) => string;

export function timeFormatter(pattern: string): (time: Timestamp, zone?: Zone) => string {
  const unitDigits = epochDigits(pattern);
  if (unitDigits !== undefined) return (time) => formatEpoch(time, unitDigits);
  const writers = parsePattern(pattern).flatMap(writersOf);
  const letters = pattern.replace(/'[^']*'/g, "");
  // The text is the same for all of such a span of local time, and times mostly come in order.
  const span = /[Sn]/.test(letters) ? undefined : letters.includes("s") ? SECOND : MINUTE;
  let last = { spans: Number.NaN, offset: 0, zone: UTC, text: "" };
  return (time, zone = UTC) => {
    const offset = zone.offsetAt(millisOf(time));
    const local = millisOf(time) + offset;
    const spans = span === undefined ? Number.NaN : Math.floor(local / span);
    if (spans === last.spans && offset === last.offset && zone === last.zone) return last.text;
    const days = Math.floor(local / DAY);
    const moment = { days, date: dateOf(days), millis: local - days * DAY, time, offset, zone };
    let text = "";
    for (const write of writers) text += write(moment);
    last = { spans, offset, zone, text };
    return text;
  };
}

function writersOf(part: PatternPart): Writer[] {
  if (part.kind === "optional") return part.parts.flatMap(writersOf);
  if (part.kind === "text") return [() => part.text];
  const write = writerOf(part);
  return [part.padding === 0 ? write : (moment) => write(moment).padStart(part.padding)];
}

function digits(value: number, count: number): string {
  return String(value).padStart(count, "0");
}

function hourOf({ millis }: Moment): number {
  return Math.floor(millis / HOUR);
}

function nanosOfSecond({ millis, time }: Moment): number {
  return (millis % SECOND) * NANOS_PER_MILLI + nanosOf(time);
}

function writerOf({ letter, count }: Letters): Writer {
  const name = (names: readonly string[], place: number): string =>
    (names[place - 1] as string).slice(0, count === 4 ? undefined : 3);
  switch (letter) {
    case "y":
      return ({ date }) => yearText(date.year > 0 ? date.year : 1 - date.year, count);
    case "u":
      return ({ date }) => yearText(date.year, count);
    case "Q":
    case "q":
      return ({ date }) => (count === 3 ? "Q" : "0".repeat(count - 1)) + Math.ceil(date.month / 3);
    case "M":
    case "L":
      return ({ date }) => (count < 3 ? digits(date.month, count) : name(MONTHS, date.month));
    case "d":
      return ({ date }) => digits(date.day, count);
    case "D":
      return ({ days }) => digits(dayOfYear(days), count);
    case "E":
      return ({ days }) => name(WEEKDAYS, weekdayOf(days));
    case "a":
      return (moment) => HALVES[Math.floor(hourOf(moment) / 12)] as string;
    case "H":
      return (moment) => digits(hourOf(moment), count);
    case "k":
      return (moment) => digits(hourOf(moment) || 24, count);
    case "K":
      return (moment) => digits(hourOf(moment) % 12, count);
    case "h":
      return (moment) => digits(hourOf(moment) % 12 || 12, count);
    case "m":
      return ({ millis }) => digits(Math.floor(millis / MINUTE) % 60, count);
    case "s":
      return ({ millis }) => digits(Math.floor(millis / SECOND) % 60, count);
    case "S":
      return (moment) => digits(nanosOfSecond(moment), 9).slice(0, count);
    case "n":
      return (moment) => digits(nanosOfSecond(moment), count);
    case "V":
      return ({ zone }) => zone.name;
    default:
      return ({ offset }) => offsetText(offset, letter, count);
  }
}

function yearText(year: number, count: number): string {
  if (count === 2) return digits(Math.abs(year) % 100, 2);
  return (year < 0 ? "-" : count === 4 && year > 9999 ? "+" : "") + digits(Math.abs(year), count);
}

function offsetText(offset: number, letter: string, count: number): string {
  if (letter === "Z")
    return count < 4 ? offsetText(offset, "x", 2) : offsetText(offset, count === 4 ? "O" : "X", count);
  const size = Math.abs(offset) / SECOND;
  const [hours, minutes] = [Math.floor(size / 3600), Math.floor(size / 60) % 60];
  const seconds = letter === "O" || count >= 4 ? size % 60 : 0;
  const isZero = hours + minutes + seconds === 0;
  if (isZero && letter !== "x") return letter === "O" ? "GMT" : "Z";
  const rest = seconds > 0 ? [minutes, seconds] : minutes > 0 || count > 1 ? [minutes] : [];
  const parts = [digits(hours, letter === "O" && count === 1 ? 1 : 2), ...rest.map((part) => digits(part, 2))];
  const colon = letter === "O" || count === 3 || count === 5 ? ":" : "";
  return `${letter === "O" ? "GMT" : ""}${offset < 0 && !isZero ? "-" : "+"}${parts.join(colon)}`;
}
