// Intervals as PostgreSQL reads and prints them.

import { HOUR, MINUTE, SECOND } from "../calendar/civil.js";
import { excerpt } from "../printable.js";
import type { Fault } from "./fault.js";
import type { Interval } from "./interval.js";
import { addIntervalTotals, intervalOf, intervalParts, isValidInterval, negateInterval, unitsOf } from "./interval.js";
import { NANOS_PER_MILLI } from "./timestamp.js";

type Unit = readonly [months: number, days: number, millis: number];

const SPELLINGS: readonly (readonly [names: string, unit: Unit])[] = [
  ["millennium millennia mil", [12_000, 0, 0]],
  ["century centuries c cent", [1200, 0, 0]],
  ["decade dec", [120, 0, 0]],
  ["year y yr", [12, 0, 0]],
  ["quarter qtr", [3, 0, 0]],
  ["month mon mo", [1, 0, 0]],
  ["week w wk", [0, 7, 0]],
  ["day d", [0, 1, 0]],
  ["hour h hr", [0, 0, HOUR]],
  ["minute m min", [0, 0, MINUTE]],
  ["second s sec", [0, 0, SECOND]],
  ["millisecond ms msec", [0, 0, 1]],
  ["microsecond us µs μs usec", [0, 0, 0.001]],
];
const UNITS: ReadonlyMap<string, Unit> = /* @__PURE__ */ unitsByName();
const LONGEST_TEXT = 200;
/** A sign, and then a time of day, years and months, or a number with or without its unit. */
const TERM =
  /([+-]?) ?(?:(\d+):([0-5]?\d)(?::(60|[0-5]?\d)(?:\.(\d+))?)?(?!\d)|(\d+)-(1[01]|0?\d)(?= |$)|(\d+(?:\.\d*)?|\.\d+)(?!\d) ?([a-zµμ]*))(?![:.]),? ?/y;
const ISO_8601 = /^(-?)p(?=.)((?:-?[\d.,]+[ymwd])*)(?:t((?:-?[\d.,]+[hms])+))?$/;

function unitsByName(): Map<string, Unit> {
  return new Map(SPELLINGS.flatMap(([names, unit]) => names.split(" ").map((name) => [name, unit])));
}

function unitNamed(word: string): Unit | undefined {
  return UNITS.get(word) ?? (word.length > 2 && word.endsWith("s") ? UNITS.get(word.slice(0, -1)) : undefined);
}

/** `P1Y2MT3H` as `1Y 2mon 3H`. Any other text is left as it is. */
function withoutIso(text: string): string {
  const [, sign, date, time = ""] = ISO_8601.exec(text) ?? [];
  if (date === undefined) return text;
  return `${date.replace("m", "mon")}${time}${sign && " ago"}`.replaceAll(",", ".");
}

/** A number with no unit is of days before a time of day, and of seconds at the end. */
function termOf(match: RegExpExecArray, rest: string): Interval | undefined {
  const [, , hours, minutes, seconds = 0, fraction = "", years, months, amount, word = ""] = match;
  if (years !== undefined) return intervalOf(Number(years) * 12 + Number(months), 0, 0, 0);
  if (hours !== undefined) {
    const millis = Number(hours) * HOUR + Number(minutes) * MINUTE + Number(seconds) * SECOND;
    return intervalOf(0, 0, millis, Number(fraction.slice(0, 9).padEnd(9, "0")));
  }
  if (/^(?:ns|nanoseconds?)$/.test(word)) return intervalOf(0, 0, 0, Math.round(Number(amount)));
  const unit = unitNamed(word || (rest === "" ? "second" : /^[+-]?\d+:/.test(rest) ? "day" : ""));
  return unit && unitsOf(Number(amount), ...unit);
}

export function parseInterval(given: string): Interval | undefined {
  if (given.length > LONGEST_TEXT) return undefined;
  const whole = withoutIso(given.toLowerCase().replace(/\s+/g, " ").trim()).replace(/^@ ?/, "");
  const text = whole.replace(/ ago$/, "");
  let total: Interval = 0;
  TERM.lastIndex = 0;
  do {
    const match = TERM.exec(text);
    const term = match === null ? undefined : termOf(match, text.slice(TERM.lastIndex));
    if (term === undefined) return undefined;
    total = addIntervalTotals(total, match?.[1] === "-" ? negateInterval(term) : term);
  } while (TERM.lastIndex < text.length);
  if (!isValidInterval(total)) return undefined;
  return text === whole ? total : negateInterval(total);
}

export function textToInterval<F>(text: string, fault: Fault<F>): Interval | F {
  const hint = "An interval is written like '1 hour 30 minutes' or '01:30:00'.";
  return parseInterval(text) ?? fault.raise(`${excerpt(text)} is not an INTERVAL`, hint);
}

function clockText(time: Interval): string {
  const [, , millis, nanos] = intervalParts(time);
  const clock = [millis / HOUR, (millis / MINUTE) % 60, (millis / SECOND) % 60];
  const fraction = String((millis % SECOND) * NANOS_PER_MILLI + nanos).padStart(9, "0");
  return (
    clock.map((part) => String(Math.floor(part)).padStart(2, "0")).join(":") + `.${fraction}`.replace(/\.?0*$/, "")
  );
}

/** Such as `1 year 2 mons 3 days 04:05:06.5`. A positive part has a sign where it follows a negative one. */
export function intervalToText(interval: Interval): string {
  const [months, days, millis, nanos] = intervalParts(interval);
  const words: string[] = [];
  let plus = "";
  for (const [count, unit] of [
    [Math.trunc(months / 12), "year"],
    [months % 12, "mon"],
    [days, "day"],
  ] as const) {
    if (count === 0) continue;
    words.push(`${count > 0 ? plus : ""}${count} ${unit}${count === 1 ? "" : "s"}`);
    plus = count < 0 ? "+" : "";
  }
  const time = intervalOf(0, 0, millis, nanos);
  if (time !== 0 || words.length === 0)
    words.push(millis < 0 ? `-${clockText(negateInterval(time))}` : plus + clockText(time));
  return words.join(" ");
}
