// The properties that say how a text format writes its times.
import { epochDigits } from "../../../runtime/core/calendar/epoch.js";
import { yearStart } from "../../../runtime/core/calendar/missing-year.js";
import { isFixed, zoneNamed } from "../../../runtime/core/calendar/zone.js";
import type { TimeOptions } from "../../../runtime/formats/times/time-reader.js";
import type { TextOptions } from "../../ir/format.js";
import type { Text } from "../../parse/ast.js";
import type { FormatDeclaration } from "../formats/definition.js";
import { checkTimePattern, literalZ } from "./check-pattern.js";
import { type Problem, zoneProblem } from "./check-zone.js";

export const TIME_PROPERTIES = {
  "timestamp.format": "The pattern of every TIMESTAMP column, or `epoch_s`, `epoch_ms`, `epoch_us` or `epoch_ns`",
  "timestamp.zone": "The zone of times that name none; UTC by default, and for `syslog` the machine's",
  "timestamp.year": "For times without a year: that of each file's first line, such as `2024`",
  "date.format": "The pattern of every DATE column",
};

export function dateOptions({ properties, diagnostics }: FormatDeclaration): Pick<TextOptions, "dateFormat"> {
  const format = properties.get("date.format");
  if (format === undefined) return {};
  const { error, yearless } = checkTimePattern(format.value, "read");
  if (error !== undefined) diagnostics.error("bad-property", format.span, error.message, error.hint);
  else if (yearless || epochDigits(format.value) !== undefined)
    diagnostics.error("bad-property", format.span, "this pattern reads no year", "write it like 'dd/MM/yyyy'");
  return { dateFormat: format.value };
}

/** Undefined if none of the properties is set. */
export function timeOptions({ properties, diagnostics }: FormatDeclaration): TimeOptions | undefined {
  const [format, zone, year] = Object.keys(TIME_PROPERTIES).map((key) => properties.get(key));
  function report(severity: "error" | "warn", given: Text | undefined, problem: Problem | undefined): void {
    if (given === undefined || problem === undefined) return;
    diagnostics[severity](
      severity === "error" ? "bad-property" : "doubtful-time",
      given.span,
      problem.message,
      problem.hint,
    );
  }

  const verdict = format && checkTimePattern(format.value, "read");
  report("error", format, verdict?.error);
  report("warn", format, format && literalZ(format.value, zone?.value));
  report("error", zone, zone && zoneProblem(zone.value));
  if (year !== undefined && yearStart(year.value) === undefined) {
    const hint = "write it like '2024', or '2024-07' for files that begin in the twelve months from that July";
    report("error", year, { message: "'timestamp.year' is not a year", hint });
  } else if (verdict !== undefined && verdict.error === undefined && !verdict.yearless) {
    report("warn", year, { message: "'timestamp.year' has no effect, since 'timestamp.format' gives the year" });
  }
  if ((format ?? zone ?? year) === undefined) return undefined;
  return {
    ...(format && { format: format.value }),
    ...(zone && { zone: zone.value }),
    ...(year && { year: year.value }),
  };
}

/** Whether a time's year, or its side of a repeated hour, is found from the times before it. */
export function followsOrder({ zone, year, local }: TimeOptions): boolean {
  return year !== undefined || (zone === undefined ? local === true : !isFixed(zoneNamed(zone)));
}
