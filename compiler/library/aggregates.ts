import type { Type } from "../../runtime/core/values/type.js";
import { type Code, call, cast, code, conditional } from "../codegen/code.js";
import { typeOf } from "../codegen/types.js";
import { constantsOf } from "../ir/expr.js";
import type { Expr } from "../ir/plan.js";
import { PORTABLE_SCALE } from "../language/limits.js";
import type { Pattern } from "../types/signature.js";
import { variable } from "../types/signature.js";
import { isInteger, nullable, required } from "../types/type.js";
import {
  bitwise,
  COUNT,
  COUNT_OF_TRUE,
  DISTINCT_SKETCH,
  endmost,
  extreme,
  extremeBy,
  summing,
} from "./accumulators.js";
import { COLLECTING_AGGREGATES, choosing } from "./aggregates/collecting.js";
import type { AggregateDefinition, MultisetAggregate } from "./aggregates/definition.js";
import { DISTINCT_COUNT, unlessDistinct } from "./aggregates/distinct.js";
import { CHECK_SHARE, QUANTILE_AGGREGATES } from "./aggregates/quantiles.js";
import { STATISTICS } from "./aggregates/statistics.js";

export type { AggregateDefinition, MultisetAggregate } from "./aggregates/definition.js";

const NUMBER = variable("a", "NUMERIC");
const ORDERED = variable("a", "COMPARABLE");
const ANYTHING = variable("a", "ANY");
const BOOLEAN = nullable("BOOLEAN");
const INTERVAL = nullable("INTERVAL");
const DOUBLE = nullable("DOUBLE");

const MEAN_DIGITS = 6;

function meanType(type: Type): Type {
  if (type.kind === "PRECISE")
    return { ...type, scale: Math.max(type.scale, Math.min(type.scale + MEAN_DIGITS, PORTABLE_SCALE)) };
  return isInteger(type) ? { kind: "DOUBLE", nullable: type.nullable } : type;
}

function ranked(name: string, superlative: string, beats: "<" | ">"): AggregateDefinition {
  return {
    name,
    help: `The first argument of the event whose second is the ${superlative}; of several such, the earliest`,
    signature: { parameters: [ANYTHING, variable("b", "COMPARABLE")], result: ANYTHING },
    nullWhen: "arguments",
    takesPairs: true,
    order: "is refused",
    method: (type, { by }) => extremeBy(type, (by as Expr).type, beats),
  };
}

function byTime(end: "first" | "last", help: string): AggregateDefinition {
  return {
    name: `${end}_value`,
    help,
    signature: { parameters: [ANYTHING], result: ANYTHING },
    order: "orders",
    method: (type, { order }) => (order === undefined ? endmost(type, end) : choosing(type, end, order)),
  };
}

function extremeOf(name: string, values: Pattern, beats: "<" | ">", help: string): AggregateDefinition {
  const signature = { parameters: [values], result: values };
  return { name, help, signature, nullWhen: "arguments", distinct: "nothing", method: (type) => extreme(type, beats) };
}

function ofBits(name: string, operator: "&" | "|" | "^", help: string): AggregateDefinition {
  return {
    name,
    help,
    signature: { parameters: [NUMBER], result: NUMBER },
    validate: ({ result, refuse }) => (isInteger(result) ? result : refuse(0, `${name} needs an integer`)),
    distinct: operator === "^" ? "drops repeats" : "nothing",
    method: (type, aggregate) => unlessDistinct(bitwise(type, operator), aggregate),
  };
}

/** For `sum` and `avg`. */
function ofIntervals(name: string): AggregateDefinition["overloadFor"] {
  const signature = { parameters: [INTERVAL], result: INTERVAL };
  return ([type]) => (type?.kind === "INTERVAL" ? { name, signature, nullWhen: "arguments" } : undefined);
}

const DEFINITIONS: readonly AggregateDefinition[] = [
  {
    name: "approx_count_distinct",
    help: "About how many different values there are: exact up to 2,048, and then with a standard error of 0.8%",
    signature: { parameters: [ANYTHING], result: required("BIGINT") },
    distinct: "nothing",
    method: () => DISTINCT_SKETCH,
  },
  {
    name: "approx_percentile",
    aliases: ["approx_quantile"],
    help: "The least value with at least the share `p` of all at or below it, to three significant digits",
    signature: { parameters: [NUMBER, DOUBLE], result: DOUBLE },
    nullWhen: "arguments",
    inDoubles: true,
    validate: CHECK_SHARE,
    method: (type, { parameter = 0, rest }): MultisetAggregate => ({
      role: "histogram",
      isRanked: true,
      key: ({ value }) => call("histogramBin", value),
      result(tally, group) {
        const at = (share: unknown): Code => call("percentileOf", tally, group, share as number);
        if (rest === undefined) return type.nullable ? at(parameter) : cast(at(parameter), typeOf(type));
        const list = conditional(code`${tally}.distinct(${group}) === 0`, null, code`[${constantsOf(rest).map(at)}]`);
        return cast(list, typeOf(type));
      },
    }),
  },
  {
    name: "avg",
    aliases: ["mean"],
    help: "The mean. That of integers is a DOUBLE, and that of a PRECISE has six more digits, up to 17",
    signature: { parameters: [NUMBER], result: NUMBER },
    widened: meanType,
    overloadFor: ofIntervals("avg"),
    distinct: "drops repeats",
    method: (type, aggregate) => unlessDistinct(summing((aggregate.argument as Expr).type, type, true), aggregate),
  },
  {
    name: "count",
    help: "How many values there are; `count(*)` counts events, and `count(DISTINCT x)` different values",
    signature: { parameters: [ANYTHING], result: required("BIGINT") },
    distinct: "drops repeats",
    method: (_, { distinct }) => (distinct ? DISTINCT_COUNT : COUNT),
  },
  {
    name: "count_if",
    aliases: ["countif"],
    help: "How many values are true",
    signature: { parameters: [BOOLEAN], result: required("BIGINT") },
    method: () => COUNT_OF_TRUE,
  },
  byTime("first", "The value of the earliest event"),
  byTime("last", "The value of the latest event"),
  extremeOf("max", ORDERED, ">", "The greatest value"),
  extremeOf("min", ORDERED, "<", "The least value"),
  extremeOf("bool_or", BOOLEAN, ">", "Whether any value is true"),
  { ...extremeOf("bool_and", BOOLEAN, "<", "Whether every value is true"), aliases: ["every"] },
  ranked("max_by", "greatest", ">"),
  ranked("min_by", "least", "<"),
  ofBits("bit_and", "&", "The bits that every integer has"),
  ofBits("bit_or", "|", "The bits that any integer has"),
  ofBits("bit_xor", "^", "The bits that an odd number of the integers have"),
  ...COLLECTING_AGGREGATES,
  ...QUANTILE_AGGREGATES,
  ...STATISTICS,
  {
    name: "sum",
    help: "The total. That of integers is a BIGINT, and a bad value if it overflows",
    signature: { parameters: [NUMBER], result: NUMBER },
    widened: (type) => (isInteger(type) ? { kind: "BIGINT", nullable: type.nullable } : type),
    overloadFor: ofIntervals("sum"),
    distinct: "drops repeats",
    method: (type, aggregate) => unlessDistinct(summing(type, type, false), aggregate),
  },
];

/** By each of its names. */
export const AGGREGATES: ReadonlyMap<string, AggregateDefinition> = new Map(
  DEFINITIONS.flatMap((definition) =>
    [definition.name, ...(definition.aliases ?? [])].map((name) => [name, definition]),
  ),
);
