import {
  extractPart,
  TIME_FIELDS,
  TIME_UNITS,
  type TimePart,
  type TimeUnit,
  truncateTime,
} from "../../../runtime/core/calendar/parts.js";
import { timeFormatter } from "../../../runtime/core/calendar/write-pattern.js";
import type { Timestamp } from "../../../runtime/core/values/timestamp.js";
import type { Type } from "../../../runtime/core/values/type.js";
import { TimeParser } from "../../../runtime/formats/times/time-parser.js";
import { type Code, call, code } from "../../codegen/code.js";
import { suggest } from "../../diagnostics/suggest.js";
import { quoteString } from "../../parse/words.js";
import { nullable } from "../../types/type.js";
import { type CallValidation, type Constants, type FunctionDefinition, viaRuntime } from "../implementation.js";
import { checkTimePattern, literalZ } from "./check-pattern.js";
import type { PatternUse } from "./pattern-letters.js";
import { validateZone, zoned } from "./zone-argument.js";

const STRING = nullable("STRING");
const TIMESTAMP = nullable("TIMESTAMP");
export const FRACTIONAL_FIELDS: readonly TimePart[] = ["second", "millisecond", "epoch", "julian"];
const OTHER_NAMES: ReadonlyMap<string, string> = new Map(
  Object.entries({
    millennium: "millennia",
    century: "centuries",
    year: "y yr yrs",
    month: "mon mons",
    week: "w weekofyear",
    day: "d dayofmonth",
    hour: "h hr hrs",
    minute: "m min mins",
    second: "s sec secs",
    millisecond: "ms msec msecs",
    microsecond: "us usec usecs",
    dow: "dayofweek",
    doy: "dayofyear",
  }).flatMap(([name, others]) => others.split(" ").map((other) => [other, name])),
);

/** The unit or field that the first argument names, in any letter case, singular or plural. */
export function namedChoice<Name extends string>([given]: Constants, names: readonly Name[]): Name | undefined {
  const word = String(given).toLowerCase();
  return names.find((name) => name === word || `${name}s` === word || name === OTHER_NAMES.get(word));
}

export function validateChoice<Name extends string>(
  call: CallValidation,
  noun: string,
  names: readonly Name[],
  owner: string = "a time",
): Name | undefined {
  const [given] = call.constants;
  if (typeof given !== "string")
    return call.refuse(0, `the ${noun} must be a constant`, "write it in quotes, such as 'hour'");
  const hint = suggest(given, names, `${noun}s`, quoteString);
  return namedChoice(call.constants, names) ?? call.refuse(0, `${owner} has no ${noun} ${quoteString(given)}`, hint);
}

function validatePattern(call: CallValidation, use: PatternUse): Type | undefined {
  const [, pattern, zone] = call.constants;
  const result = validateZone(call);
  if (typeof pattern !== "string")
    return call.refuse(1, "the pattern must be a constant", "write it in quotes, such as 'yyyy-MM-dd HH:mm:ss'");
  const { error, warning, yearless } = checkTimePattern(pattern, use);
  if (error !== undefined) return call.refuse(1, error.message, error.hint);
  if (yearless) {
    const hint =
      "put one before the text, as in parse_timestamp('2024 ' + s, 'yyyy MMM d HH:mm:ss'), or declare the column as TIMESTAMP";
    return call.refuse(1, "this pattern reads no year", hint);
  }
  const doubt = warning ?? literalZ(pattern, typeof zone === "string" ? zone : undefined);
  if (doubt !== undefined) call.warn("doubtful-time", 1, doubt.message, doubt.hint);
  return result;
}

export const TIME_FUNCTIONS: readonly FunctionDefinition[] = [
  {
    name: "parse_timestamp",
    help: "The time that the text spells in a pattern; a bad value if it does not",
    signature: { parameters: [STRING, STRING], optional: [STRING], result: TIMESTAMP },
    validate: (call) => validatePattern(call, "read"),
    implement(types, _, constants) {
      const pattern = constants[1] as string;
      return zoned(types, constants, {
        fails: true,
        emit([text], site, zone) {
          const parser = site.once(
            `time parser ${pattern}`,
            ["time parser"],
            () => code`new TimeParser(${pattern}, flow)`,
          );
          return code`${parser}.parse(${[text as Code, site.fault(), ...zone]})`;
        },
        evaluate([text], fault, zone) {
          // A time that needs a warning is not folded, since only the running flow can give the warning.
          let isPlain = true;
          const time = new TimeParser(pattern, { notice: () => (isPlain = false) }).parse(text as string, fault, zone);
          return isPlain ? time : undefined;
        },
      });
    },
  },
  {
    name: "format_timestamp",
    help: "The time as text, in a pattern",
    signature: { parameters: [TIMESTAMP, STRING], optional: [STRING], result: STRING },
    validate: (call) => validatePattern(call, "write"),
    implement(types, _, constants) {
      const pattern = constants[1] as string;
      return zoned(types, constants, {
        emit([time], site, zone) {
          const format = site.once(`time formatter ${pattern}`, ["format time"], () => call("timeFormatter", pattern));
          return code`${format}(${[time as Code, ...zone]})`;
        },
        evaluate: ([time], _, zone) => timeFormatter(pattern)(time as Timestamp, zone),
      });
    },
  },
  {
    name: "date_trunc",
    help: "The start of the hour, day or other unit that holds the time",
    signature: { parameters: [STRING, TIMESTAMP], optional: [STRING], result: TIMESTAMP },
    validate(call) {
      const [unit, result] = [validateChoice(call, "unit", TIME_UNITS), validateZone(call)];
      return unit && result;
    },
    implement(types, _, constants) {
      const unit = namedChoice(constants, TIME_UNITS) as TimeUnit;
      return zoned(types, constants, {
        fails: true,
        emit: ([, time], site, zone) => call("truncateTime", unit, time as Code, site.fault(), ...zone),
        evaluate: ([, time], fault, zone) => truncateTime(unit, time as Timestamp, fault, zone),
      });
    },
  },
  {
    name: "extract",
    help: "One field of the time, such as its hour",
    signature: { parameters: [STRING, TIMESTAMP], optional: [STRING], result: nullable("INT") },
    validate(call) {
      const [field, result] = [validateChoice(call, "field", TIME_FIELDS), validateZone(call)];
      return field && result && (FRACTIONAL_FIELDS.includes(field) ? nullable("DOUBLE") : result);
    },
    implement(types, _, constants) {
      const field = namedChoice(constants, TIME_FIELDS) as TimePart;
      return zoned(types, constants, {
        emit: ([, time], _, zone) => call("extractPart", field, time as Code, ...zone),
        evaluate: ([, time], _, zone) => extractPart(field, time as Timestamp, zone),
      });
    },
  },
  {
    name: "epoch_ms",
    help: "The whole milliseconds since 1970; or of such a count, its time",
    signature: { parameters: [TIMESTAMP], result: nullable("BIGINT") },
    implement: () => viaRuntime("millisOf"),
  },
];
