import type { Type } from "../../runtime/values/type.js";
import { binary, type Code, call, cast, chain, code, conditional, type Part } from "../emit/code.js";
import { kept } from "../emit/table.js";
import { typeOf } from "../emit/types.js";
import { type Signature, variable } from "../types/signature.js";
import { required, withNullability } from "../types/type.js";
import { ordering } from "./comparison.js";

/** The fields that an aggregate keeps for one group in one bucket. The methods get them in this order. */
export interface Accumulator {
  readonly fields: readonly { readonly role: string; readonly type: Code; readonly initial: Part }[];
  /** Statements that take in a value, which is not NULL. */
  add(fields: readonly Code[], value: Code): Code[];
  merge(a: readonly Code[], b: readonly Code[]): Code[];
  result(fields: readonly Code[], fault: () => Code): Code;
}

export interface AggregateDefinition {
  readonly name: string;
  readonly help: string;
  readonly signature: Signature;
  /** `result` is the type of the call, and so, for all but count, that of its argument. */
  accumulator(result: Type): Accumulator;
}

type Pair = readonly [Code, Code];
type Triple = readonly [Code, Code, Code];

const COUNTER = { role: "count", type: code`number`, initial: 0 };

const COUNT: Accumulator = {
  fields: [{ ...COUNTER, role: "" }],
  add: ([count]) => [code`${count as Code}++;`],
  merge: ([a], [b]) => [binary(a as Code, "+", b as Code)],
  result: ([count]) => count as Code,
};

/** A count, then a total that has no bound. */
function exactSum(type: Type): Omit<Accumulator, "result"> {
  const precise = type.kind === "PRECISE";
  const plus = (a: Code, b: Code): Code => (precise ? binary(a, "+", b) : call("addExactly", a, b));
  return {
    fields: [
      COUNTER,
      precise ? { role: "", type: code`bigint`, initial: 0n } : { role: "", type: code`Long`, initial: 0 },
    ],
    add(fields, value) {
      const [count, total] = fields as Pair;
      return [code`${count}++;`, code`${total} = ${plus(total, value)};`];
    },
    merge: (a, b) => [...COUNT.merge(a, b), plus(a[1] as Code, b[1] as Code)],
  };
}

/** A count, a total, and what rounding has taken from the total. */
const COMPENSATED_SUM: Omit<Accumulator, "result"> = {
  fields: [COUNTER, { ...COUNTER, role: "" }, { ...COUNTER, role: "error" }],
  add(fields, value) {
    const [count, total, error] = fields as Triple;
    return [code`${count}++;`, code`${error} += roundingError(${total}, ${value});`, code`${total} += ${value};`];
  },
  merge(a, b) {
    const [[, totalA, errorA], [, totalB, errorB]] = [a as Triple, b as Triple];
    const error = binary(binary(errorA, "+", errorB), "+", call("roundingError", totalA, totalB));
    return [...COUNT.merge(a, b), binary(totalA, "+", totalB), error];
  },
};

function summing(type: Type, mean: boolean): Accumulator {
  function value(fields: readonly Code[], fault: () => Code): Code {
    const [count, total, error] = fields as Triple;
    if (type.kind === "PRECISE") return mean ? call("preciseMean", total, count) : total;
    if (type.kind === "INT") return mean ? call("intMean", total, count) : call("intTotal", total, fault());
    if (type.kind === "BIGINT") return mean ? call("longMean", total, count) : call("longTotal", total, fault());
    const sum = binary(total, "+", error);
    const double = mean ? binary(sum, "/", count) : sum;
    return type.kind === "FLOAT" ? code`Math.fround(${double})` : double;
  }
  return {
    ...(type.kind === "FLOAT" || type.kind === "DOUBLE" ? COMPENSATED_SUM : exactSum(type)),
    result: (fields, fault) =>
      type.nullable
        ? conditional(binary(fields[0] as Code, "===", 0), null, value(fields, fault))
        : value(fields, fault),
  };
}

function extreme(type: Type, beats: "<" | ">"): Accumulator {
  const replaces = (value: Code, best: Code): Code =>
    chain("||", [binary(best, "===", null), ordering(value, beats, best, type)]);
  return {
    fields: [{ role: "", type: typeOf(withNullability(type, true)), initial: null }],
    add(fields, value) {
      const [best] = fields as Pair;
      return [code`if (${replaces(value, best)}) ${best} = ${kept(value, type)};`];
    },
    merge(first, second) {
      const [[a], [b]] = [first as Pair, second as Pair];
      return [conditional(chain("&&", [binary(b, "!==", null), replaces(b, a)]), b, a)];
    },
    result: ([best]) => (type.nullable ? (best as Code) : cast(best as Code, typeOf(type))),
  };
}

const NUMBER = variable("a", "NUMERIC");
const ORDERED = variable("a", "COMPARABLE");

const DEFINITIONS: readonly AggregateDefinition[] = [
  {
    name: "avg",
    help: "The mean. That of integers is truncated, and cannot overflow",
    signature: { parameters: [NUMBER], result: NUMBER },
    accumulator: (type) => summing(type, true),
  },
  {
    name: "count",
    help: "How many values there are; `count(*)` counts events",
    signature: { parameters: [variable("a", "ANY")], result: required("BIGINT") },
    accumulator: () => COUNT,
  },
  {
    name: "max",
    help: "The greatest value",
    signature: { parameters: [ORDERED], result: ORDERED },
    accumulator: (type) => extreme(type, ">"),
  },
  {
    name: "min",
    help: "The least value",
    signature: { parameters: [ORDERED], result: ORDERED },
    accumulator: (type) => extreme(type, "<"),
  },
  {
    name: "sum",
    help: "The total; a bad value if an integer one overflows its type",
    signature: { parameters: [NUMBER], result: NUMBER },
    accumulator: (type) => summing(type, false),
  },
];

export const AGGREGATES: ReadonlyMap<string, AggregateDefinition> = new Map(
  DEFINITIONS.map((definition) => [definition.name, definition]),
);
