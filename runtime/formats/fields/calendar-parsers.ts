import { excerpt } from "../../core/printable.js";
import { showBytes } from "../../core/values/binary.js";
import { dateParser, parseDate } from "../../core/values/date.js";
import type { Interval } from "../../core/values/interval.js";
import { parseInterval } from "../../core/values/interval-text.js";
import { scalar, type TextParser } from "./text-parsers.js";

/** `pattern` is the stream's `date.format`. */
export function dateText(pattern?: string): TextParser<number> {
  return pattern === undefined
    ? scalar("a DATE", parseDate, () => "Set 'date.format' to its pattern, such as 'dd/MM/yyyy'.")
    : scalar(`a DATE like ${excerpt(pattern)}`, dateParser(pattern), () => "Check the property 'date.format'.");
}

export function intervalText(): TextParser<Interval> {
  return scalar(
    "an INTERVAL",
    (bytes) => parseInterval(showBytes(bytes)),
    () => "An interval is written like '1 hour 30 minutes' or '01:30:00'.",
  );
}
