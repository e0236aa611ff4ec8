// The ways of writing a time that have only one reading, and so need no pattern.
import type { TimeFields, TimeScanner } from "./fields.js";
import { MONTHS } from "./names.js";
import { FRACTION_SCALES, patternScanner } from "./scan-pattern.js";
import { isDigit, LOWER, nameIndex, scanOffset, twoDigits, ZERO } from "./scan-words.js";

const SPACE = 32;
const COMMA = 44;
const HYPHEN = 45;
const POINT = 46;
const SLASH = 47;
const COLON = 58;
const OPENING_BRACKET = 91;
const CLOSING_BRACKET = 93;
const LETTER_T = 116;

/** The patterns of every common form, those that are also scanned by hand included. */
function commonPatterns(): string[] {
  // H can stand with `a` here, and is then the hour of the half day.
  const time = "H:mm[:ss[.S|,S]][[ ]a]";
  const zone = "[[ ]XXX[ z|'['VV']']|[ ]z]";
  const then = (...marks: string[]): string => `[${marks.map((mark) => mark + time + zone).join("|")}]`;
  const weekday = "[EEE[,] ]";
  return [
    `MMM d ${time}${zone}`,
    `yyyy MMM d ${time}${zone}`,
    `yyyy-M-d${then(" ", "'T'")}`,
    `yyyy/M/d${then(" [- ]", "'T'", "-")}`,
    `yyyy.M.d${then(" ")}`,
    `yyyyMMdd'T'HHmm[ss[.S|,S]]${zone}`,
    `d/MMM/yyyy${then(":", " ")}`,
    `${weekday}d-MMM-yyyy${then(" ")}`,
    `${weekday}d MMM yyyy${then("[,] ['at' ]")}`,
    `${weekday}MMM d[,] yyyy${then("[,] ['at' ]")}`,
    `${weekday}MMM d ${time} yyyy${zone}`,
    `${weekday}MMM d ${time} z yyyy`,
    `EEE d MMM ${time}[ z] yyyy`,
  ];
}

/** The scanner takes each form bare or in square brackets. */
export function commonScanner(): TimeScanner {
  let others: TimeScanner[] | undefined;
  let recent = 0;
  function scanOthers(text: string, start: number, end: number, fields: TimeFields): boolean {
    others ??= commonPatterns().map((pattern) => patternScanner(pattern, { alternatives: true }));
    for (let tries = 0; tries < others.length; tries++, recent = (recent + 1) % others.length) {
      if ((others[recent] as TimeScanner)(text, start, end, fields)) return true;
    }
    return false;
  }
  return (text, from, to, fields) => {
    const bracketed = text.charCodeAt(from) === OPENING_BRACKET && text.charCodeAt(to - 1) === CLOSING_BRACKET;
    const start = bracketed ? from + 1 : from;
    const end = bracketed ? to - 1 : to;
    return (
      scanIso(text, start, end, fields) ||
      scanAccessLog(text, start, end, fields) ||
      scanSyslog(text, start, end, fields) ||
      scanOthers(text, start, end, fields)
    );
  };
}

/** `2015-07-29T17:41:44`, or with a space. */
function scanIso(text: string, start: number, end: number, fields: TimeFields): boolean {
  if (end - start < 19 || text.charCodeAt(start + 4) !== HYPHEN || text.charCodeAt(start + 7) !== HYPHEN) return false;
  const between = text.charCodeAt(start + 10);
  if (between !== SPACE && (between | LOWER) !== LETTER_T) return false;
  fields.clear();
  fields.year = twoDigits(text, start) * 100 + twoDigits(text, start + 2);
  fields.month = twoDigits(text, start + 5);
  fields.day = twoDigits(text, start + 8);
  return (fields.year | fields.month | fields.day) >= 0 && scanClock(text, start + 11, end, fields);
}

/** `17/May/2015:10:05:03` */
function scanAccessLog(text: string, start: number, end: number, fields: TimeFields): boolean {
  if (end - start < 20 || text.charCodeAt(start + 2) !== SLASH || text.charCodeAt(start + 6) !== SLASH) return false;
  if (text.charCodeAt(start + 11) !== COLON) return false;
  fields.clear();
  fields.day = twoDigits(text, start);
  fields.month = nameIndex(MONTHS, text, start + 3, start + 6) + 1;
  fields.year = twoDigits(text, start + 7) * 100 + twoDigits(text, start + 9);
  return (fields.year | fields.day) >= 0 && fields.month > 0 && scanClock(text, start + 12, end, fields);
}

/** `Jun  4 15:16:01` */
function scanSyslog(text: string, start: number, end: number, fields: TimeFields): boolean {
  if (end - start !== 15 || text.charCodeAt(start + 3) !== SPACE || text.charCodeAt(start + 6) !== SPACE) return false;
  fields.clear();
  fields.month = nameIndex(MONTHS, text, start, start + 3) + 1;
  const padded = text.charCodeAt(start + 4) === SPACE && isDigit(text.charCodeAt(start + 5));
  fields.day = padded ? text.charCodeAt(start + 5) - ZERO : twoDigits(text, start + 4);
  return fields.day >= 0 && fields.month > 0 && scanClock(text, start + 7, end, fields);
}

/** `17:41:44`, which the caller has left room for, and then any fraction and offset. */
function scanClock(text: string, start: number, end: number, fields: TimeFields): boolean {
  if (text.charCodeAt(start + 2) !== COLON || text.charCodeAt(start + 5) !== COLON) return false;
  fields.hour = twoDigits(text, start);
  fields.minute = twoDigits(text, start + 3);
  fields.second = twoDigits(text, start + 6);
  if ((fields.hour | fields.minute | fields.second) < 0) return false;
  let at = start + 8;
  if (at === end) return true;
  const mark = text.charCodeAt(at);
  if (mark === POINT || mark === COMMA) {
    const first = ++at;
    let fraction = 0;
    for (; at < end && at - first < 9 && isDigit(text.charCodeAt(at)); at++) {
      fraction = fraction * 10 + text.charCodeAt(at) - ZERO;
    }
    if (at === first) return false;
    fields.nanos = fraction * (FRACTION_SCALES[at - first] as number);
    if (at === end) return true;
  }
  return scanOffset(text, text.charCodeAt(at) === SPACE ? at + 1 : at, end, fields) === end;
}
