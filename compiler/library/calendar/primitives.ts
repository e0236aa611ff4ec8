// What the functions of check/forms/calendar.ts become, where no other function or operator does the work.

import type { IntervalField } from "../../../runtime/core/calendar/interval-fields.js";
import { extractOfInterval, INTERVAL_FIELDS } from "../../../runtime/core/calendar/interval-fields.js";
import { TIME_UNITS, type TimeUnit } from "../../../runtime/core/calendar/parts.js";
import { bucketInZone, widthProblem } from "../../../runtime/core/calendar/time-bucket.js";
import type { Interval } from "../../../runtime/core/values/interval.js";
import type { Timestamp } from "../../../runtime/core/values/timestamp.js";
import type { Type } from "../../../runtime/core/values/type.js";
import type { Code, RuntimeName } from "../../codegen/code.js";
import { call, literal } from "../../codegen/code.js";
import { nullable } from "../../types/type.js";
import type { Callable, CallValidation, Implementation } from "../implementation.js";
import { fallible, refuseIf, viaRuntime } from "../implementation.js";
import { FRACTIONAL_FIELDS, namedChoice, validateChoice } from "./functions.js";
import { validateZone, zoned } from "./zone-argument.js";

const STRING = nullable("STRING");
const BIGINT = nullable("BIGINT");
const DOUBLE = nullable("DOUBLE");
const TIMESTAMP = nullable("TIMESTAMP");
const DATE = nullable("DATE");
const INTERVAL = nullable("INTERVAL");

function plain(name: string, parameters: readonly Type[], result: Type, implementation: Implementation): Callable {
  return { name, signature: { parameters, result }, implement: () => implementation };
}

function validateWidth(use: CallValidation): Type | undefined {
  const [width] = use.constants;
  return refuseIf(width === undefined || width === null ? undefined : widthProblem(width as Interval), use);
}

export const TIME_BUCKET: Callable = {
  name: "time_bucket",
  signature: { parameters: [INTERVAL, TIMESTAMP], optional: [STRING], result: TIMESTAMP },
  validate: (use) => validateWidth(use) && validateZone(use),
  implement: (types, _, constants) =>
    zoned(types, constants, {
      fails: true,
      emit: ([width, time], site, zone) => call("bucketInZone", width as Code, time as Code, site.fault(), ...zone),
      evaluate: ([width, time], fault, zone) => bucketInZone(width as Interval, time as Timestamp, fault, zone),
    }),
};

export const BUCKET_FROM_ORIGIN: Callable = {
  ...plain("date_bin", [INTERVAL, TIMESTAMP, TIMESTAMP], TIMESTAMP, fallible("bucketFromOrigin")),
  validate: validateWidth,
};

export const BUCKET_WITH_OFFSET: Callable = {
  ...plain("time_bucket_with_offset", [INTERVAL, TIMESTAMP, INTERVAL], TIMESTAMP, fallible("bucketWithOffset")),
  validate: validateWidth,
};

export const INTERVAL_PART: Callable = {
  name: "extract_of_interval",
  signature: { parameters: [STRING, INTERVAL], result: nullable("INT") },
  validate(use) {
    const field = validateChoice(use, "field", INTERVAL_FIELDS, "an INTERVAL");
    return field && (FRACTIONAL_FIELDS.includes(field) ? DOUBLE : use.result);
  },
  implement(_types, _result, constants) {
    const field = namedChoice(constants, INTERVAL_FIELDS) as IntervalField;
    return {
      emit: ([, interval]) => call("extractOfInterval", field, interval as Code),
      evaluate: ([, interval]) => extractOfInterval(field, interval as Interval),
    };
  },
};

function counting(name: string, runtime: RuntimeName): Callable {
  return {
    name,
    signature: { parameters: [STRING, TIMESTAMP, TIMESTAMP], result: BIGINT },
    validate: (use) => validateChoice(use, "unit", TIME_UNITS) && use.result,
    implement(_types, _result, constants) {
      const [unit, count] = [namedChoice(constants, TIME_UNITS) as TimeUnit, fallible(runtime)];
      return {
        fails: true,
        emit: ([, ...times], site) => count.emit([literal(unit), ...times], site),
        evaluate: ([, ...times], fault) => count.evaluate?.([unit, ...times], fault),
      };
    },
  };
}

export const DATE_DIFF = counting("date_diff", "unitsBegun");
export const DATE_SUB = counting("date_sub", "wholeUnits");
export const AGE = plain("age", [TIMESTAMP, TIMESTAMP], INTERVAL, viaRuntime("ageAt"));
export const LAST_DAY = plain("last_day", [TIMESTAMP], DATE, fallible("lastDayOfMonth"));
export const MAKE_DATE = plain("make_date", [BIGINT, BIGINT, BIGINT], DATE, fallible("makeDate"));
export const MAKE_TIMESTAMP = plain(
  "make_timestamp",
  [BIGINT, BIGINT, BIGINT, BIGINT, BIGINT, DOUBLE],
  TIMESTAMP,
  fallible("makeTimestamp"),
);
export const FROM_SECONDS = plain("to_timestamp", [DOUBLE], TIMESTAMP, fallible("secondsToTimestamp"));

export const CALENDAR_PRIMITIVES: readonly Callable[] = [
  TIME_BUCKET,
  BUCKET_FROM_ORIGIN,
  BUCKET_WITH_OFFSET,
  INTERVAL_PART,
  DATE_DIFF,
  DATE_SUB,
  AGE,
  LAST_DAY,
  MAKE_DATE,
  MAKE_TIMESTAMP,
  FROM_SECONDS,
];
