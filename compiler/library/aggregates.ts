import type { Type } from "../../runtime/core/values/type.js";
import { type Code, call, code } from "../codegen/code.js";
import { keyOf } from "../codegen/stored-values.js";
import type { AggregateCall, Expr } from "../ir/plan.js";
import { PORTABLE_SCALE } from "../language/limits.js";
import { variable } from "../types/signature.js";
import { isInteger, nullable, required } from "../types/type.js";
import {
  type Accumulator,
  COUNT,
  DEVIATION,
  DISTINCT_SKETCH,
  endmost,
  extreme,
  extremeBy,
  type Sample,
  summing,
} from "./accumulators.js";
import type { Callable } from "./implementation.js";

/** An aggregate that is read off a Tally of its values. Those with one key share the tally. */
export interface MultisetAggregate {
  readonly role: string;
  key(sample: Sample): Code;
  result(tally: Code, group: Code): Code;
}

export interface AggregateDefinition extends Omit<Callable, "implement"> {
  readonly help: string;
  /** The argument is converted to DOUBLE. */
  readonly inDoubles?: boolean;
  /** The result's type, where that is wider than the signature says. */
  widened?(argument: Type): Type;
  /** The second argument is a value of each event, and not a constant. */
  readonly ranks?: boolean;
  /** `result` is the type of the call. */
  method(result: Type, call: AggregateCall): Accumulator | MultisetAggregate;
}

const NUMBER = variable("a", "NUMERIC");
const ORDERED = variable("a", "COMPARABLE");
const ANYTHING = variable("a", "ANY");
const DOUBLE = nullable("DOUBLE");

const DISTINCT_COUNT: MultisetAggregate = {
  role: "values",
  key: ({ value, type }) => keyOf([value], [type]),
  result: (tally, group) => code`${tally}.distinct(${group})`,
};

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
    ranks: true,
    method: (type, { by }) => extremeBy(type, (by as Expr).type, beats),
  };
}

const DEFINITIONS: readonly AggregateDefinition[] = [
  {
    name: "approx_count_distinct",
    help: "About how many different values there are: exact up to 2,048, and then with a standard error of 0.8%",
    signature: { parameters: [ANYTHING], result: required("BIGINT") },
    method: () => DISTINCT_SKETCH,
  },
  {
    name: "approx_percentile",
    help: "The least value with at least the share `p` of all at or below it, to three significant digits",
    signature: { parameters: [NUMBER, DOUBLE], result: DOUBLE },
    nullWhen: "arguments",
    inDoubles: true,
    validate({ constants: [, share], result, refuse }) {
      if (typeof share === "number" && share >= 0 && share <= 1) return result;
      return refuse(1, "the share must be a constant from 0 to 1", "the 99th percentile is 0.99");
    },
    method: (_, { parameter = 0 }): MultisetAggregate => ({
      role: "histogram",
      key: ({ value }) => call("histogramBin", value),
      result: (tally, group) => call("percentileOf", tally, group, parameter),
    }),
  },
  {
    name: "avg",
    help: "The mean. That of integers is a DOUBLE, and that of a PRECISE has six more digits, up to 17",
    signature: { parameters: [NUMBER], result: NUMBER },
    widened: meanType,
    method: (type, { argument }) => summing((argument as Expr).type, type, true),
  },
  {
    name: "count",
    help: "How many values there are; `count(*)` counts events, and `count(DISTINCT x)` different values",
    signature: { parameters: [ANYTHING], result: required("BIGINT") },
    method: (_, { distinct }) => (distinct ? DISTINCT_COUNT : COUNT),
  },
  {
    name: "first_value",
    help: "The value of the earliest event",
    signature: { parameters: [ANYTHING], result: ANYTHING },
    method: (type) => endmost(type, "first"),
  },
  {
    name: "last_value",
    help: "The value of the latest event",
    signature: { parameters: [ANYTHING], result: ANYTHING },
    method: (type) => endmost(type, "last"),
  },
  {
    name: "max",
    help: "The greatest value",
    signature: { parameters: [ORDERED], result: ORDERED },
    method: (type) => extreme(type, ">"),
  },
  ranked("max_by", "greatest", ">"),
  {
    name: "min",
    help: "The least value",
    signature: { parameters: [ORDERED], result: ORDERED },
    method: (type) => extreme(type, "<"),
  },
  ranked("min_by", "least", "<"),
  {
    name: "stddev",
    help: "The standard deviation of a sample; NULL for fewer than two values",
    signature: { parameters: [NUMBER], result: DOUBLE },
    inDoubles: true,
    method: () => DEVIATION,
  },
  {
    name: "sum",
    help: "The total. That of integers is a BIGINT, and a bad value if it overflows",
    signature: { parameters: [NUMBER], result: NUMBER },
    widened: (type) => (isInteger(type) ? { kind: "BIGINT", nullable: type.nullable } : type),
    method: (type) => summing(type, type, false),
  },
];

export const AGGREGATES: ReadonlyMap<string, AggregateDefinition> = new Map(
  DEFINITIONS.map((definition) => [definition.name, definition]),
);
