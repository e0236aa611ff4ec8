import { TIME_UNITS } from "../../../../runtime/core/calendar/parts.js";
import { findZone } from "../../../../runtime/core/calendar/zone.js";
import { parseInterval } from "../../../../runtime/core/values/interval-text.js";
import type { Value } from "../../../../runtime/core/values/type.js";
import { constant, constantsOf } from "../../../ir/expr.js";
import type { Expr } from "../../../ir/plan.js";
import { namedChoice } from "../../../library/calendar/functions.js";
import {
  AGE,
  BUCKET_FROM_ORIGIN,
  BUCKET_WITH_OFFSET,
  DATE_DIFF,
  DATE_SUB,
  INTERVAL_PART,
  LAST_DAY,
  MAKE_DATE,
  MAKE_TIMESTAMP,
  TIME_BUCKET,
} from "../../../library/calendar/primitives.js";
import type { Callable, FunctionDefinition } from "../../../library/implementation.js";
import { FUNCTIONS } from "../../../library/index.js";
import type { Expression } from "../../../parse/ast.js";
import { isInteger, nullable, required } from "../../../types/type.js";
import { checkAtTimeZone } from "../at-time-zone.js";
import { checkCalendarArithmetic, withDouble } from "../calendar-arithmetic.js";
import { checkCall } from "../call.js";
import { checkCast, converted } from "../cast.js";
import type { Operand } from "../literals.js";
import {
  builtIn,
  callBest,
  type Form,
  type FormCall,
  impliedOperand,
  impliedText,
  namedForms,
  siteOf,
} from "./form.js";

const STRING = nullable("STRING");
const TIMESTAMP = nullable("TIMESTAMP");
const DATE = nullable("DATE");
const INTERVAL = nullable("INTERVAL");
const INT = nullable("INT");
const DOUBLE = nullable("DOUBLE");

export const NOW: Expr = { kind: "call", name: "current_timestamp", args: [], type: required("TIMESTAMP") };
export const TODAY: Expr = { kind: "cast", args: [NOW], type: required("DATE") };

function direct(names: string, help: string, callable: Callable): Form[] {
  return namedForms(names, { help, signature: callable.signature, check: (call) => callBest(call, [callable]) });
}

function extract(call: FormCall, operands: readonly Operand[] = call.operands): Expr | undefined {
  const isInterval = operands[1]?.expr.type.kind === "INTERVAL";
  return callBest(call, [isInterval ? INTERVAL_PART : builtIn("extract")], operands);
}

/** DuckDB's `second` and `millisecond` are whole numbers. */
function fieldForms(name: string): Form[] {
  const isCut = name === "second" || name === "millisecond";
  return namedForms(name, {
    help: isCut ? `The whole ${name}s since the minute began` : `\`extract('${name}', t)\``,
    signature: { parameters: [TIMESTAMP], result: name === "epoch" ? DOUBLE : INT },
    aliasOf: isCut ? undefined : "extract",
    check(call) {
      const field = extract(call, [impliedText(isCut ? "microsecond" : name, call), ...call.operands]);
      if (field === undefined || !isCut) return field;
      const divisor = constant(name === "second" ? 1_000_000 : 1000, required("INT"));
      return { kind: "call", name: "/", args: [field, divisor], type: field.type };
    },
  });
}

/** Flink, SQL Server and MySQL write the unit with no quotes. */
function withQuotedUnit([unit, ...others]: readonly Expression[]): Expression[] {
  const isUnit = unit?.kind === "column" && unit.qualifier === null && namedChoice([unit.name.value], TIME_UNITS);
  return [isUnit ? { kind: "string", ...unit.name } : (unit as Expression), ...others];
}

function timeBucket(call: FormCall): Expr | undefined {
  const [, time, third] = call.operands;
  // An offset such as '+01:00' would spell an interval too.
  const isZone = third?.node.kind === "string" && findZone(third.node.value) !== undefined;
  const bucket = callBest(
    call,
    third === undefined || isZone ? [TIME_BUCKET] : [BUCKET_FROM_ORIGIN, BUCKET_WITH_OFFSET, TIME_BUCKET],
  );
  return bucket && time?.expr.type.kind === "DATE" && bucket.args[2]?.type.kind !== "STRING"
    ? converted(bucket, DATE)
    : bucket;
}

function lengthOf(unit: string, amount: Operand, call: FormCall): Expr | undefined {
  const one = impliedOperand(constant(parseInterval(`1 ${unit}`) as Value, required("INTERVAL")), call);
  return checkCalendarArithmetic([one, amount], { ...siteOf(call), label: "*" });
}

function addUnits(call: FormCall): Expr | undefined {
  const [unit, amount, time] = call.operands as [Operand, Operand, Operand];
  const name = namedChoice(constantsOf([unit.expr]), TIME_UNITS);
  if (name === undefined) {
    const message = `${call.name} needs a unit first, such as MINUTE`;
    return call.catalog.diagnostics.error("bad-argument", unit.node.span, message);
  }
  const length = lengthOf(name, amount, call);
  return length && checkCalendarArithmetic([time, impliedOperand(length, call)], { ...siteOf(call), label: "+" });
}

/** With a whole number, DuckDB's `epoch_ms` goes the other way. */
function epochMillis(call: FormCall): Expr | undefined {
  const value = call.operands[0] as Operand;
  return isInteger(value.expr.type)
    ? checkCast(value, { type: TIMESTAMP, span: call.span }, call.catalog.diagnostics)
    : checkCall(call.operands, { ...siteOf(call), callable: builtIn("epoch_ms") });
}

function lengthForms(unit: string): Form[] {
  return namedForms(`to_${unit}s`, {
    help: `\`n * INTERVAL '1 ${unit}'\``,
    signature: { parameters: [DOUBLE], result: INTERVAL },
    check: (call) => lengthOf(unit, call.operands[0] as Operand, call),
  });
}

const FIELD_NAMES =
  "year quarter month week day hour minute second millisecond microsecond dayofweek dayofmonth dayofyear isodow isoyear epoch";

export const CALENDAR_FORMS: readonly Form[] = [
  ...namedForms("extract date_part datepart", {
    help: "One field of the time, such as its hour",
    signature: builtIn("extract").signature,
    check: (call) => extract(call),
  }),
  ...FIELD_NAMES.split(" ").flatMap(fieldForms),
  ...["day", "hour", "minute", "second", "millisecond"].flatMap(lengthForms),
  ...namedForms("epoch_ms", {
    help: (FUNCTIONS.get("epoch_ms") as FunctionDefinition).help,
    signature: builtIn("epoch_ms").signature,
    check: epochMillis,
  }),
  ...namedForms("now", {
    help: "Another name for `current_timestamp`",
    signature: { parameters: [], result: NOW.type },
    check: () => NOW,
  }),
  ...namedForms("current_date today", {
    help: "The date of `current_timestamp`, in UTC",
    signature: { parameters: [], result: TODAY.type },
    check: () => TODAY,
  }),
  ...namedForms("date", {
    help: "`CAST(x AS DATE)`",
    signature: { parameters: [TIMESTAMP], result: DATE },
    check: ({ operands, span, catalog }) =>
      checkCast(operands[0] as Operand, { type: DATE, span }, catalog.diagnostics),
  }),
  ...namedForms("timezone", {
    help: "`t AT TIME ZONE zone`, with the zone first",
    signature: { parameters: [STRING, TIMESTAMP], result: TIMESTAMP },
    check: (call) => checkAtTimeZone(call.operands.toReversed(), siteOf(call), call.catalog),
  }),
  ...namedForms("time_bucket", {
    help: "The start of the bucket of that width that holds the time. A zone, an origin or an offset may follow",
    signature: TIME_BUCKET.signature,
    check: timeBucket,
  }),
  ...direct("date_bin", "`time_bucket` with an origin", BUCKET_FROM_ORIGIN),
  ...[
    ...direct("date_diff datediff", "How many times the unit begins between the first time and the second", DATE_DIFF),
    ...direct(
      "date_sub datesub timestampdiff",
      "How many whole units lie between the first time and the second",
      DATE_SUB,
    ),
    ...namedForms("timestampadd", {
      help: "The time, later by so many of the unit",
      signature: { parameters: [STRING, DOUBLE, TIMESTAMP], result: TIMESTAMP },
      check: addUnits,
    }),
  ].map((form) => ({ ...form, prepare: withQuotedUnit })),
  ...namedForms("date_add", {
    help: "`t + interval`",
    signature: { parameters: [TIMESTAMP, INTERVAL], result: TIMESTAMP },
    check: (call) => checkCalendarArithmetic(call.operands, { ...siteOf(call), label: "+" }),
  }),
  ...namedForms("age", {
    help: "The first time less the second, in years, months and days; or today less the only one",
    signature: { parameters: [TIMESTAMP], optional: [TIMESTAMP], result: INTERVAL },
    check: (call) => callBest(call, [AGE], [impliedOperand(TODAY, call), ...call.operands].slice(-2)),
  }),
  ...direct("last_day", "The last day of the time's month", LAST_DAY),
  ...direct("make_date", "The DATE of a year, a month and a day", MAKE_DATE),
  ...namedForms("make_timestamp", {
    help: "The time of a year, a month, a day, an hour, a minute and seconds",
    signature: MAKE_TIMESTAMP.signature,
    check: (call) =>
      callBest(
        call,
        [MAKE_TIMESTAMP],
        call.operands.map((each, index) => (index < 5 ? each : withDouble(each))),
      ),
  }),
];
