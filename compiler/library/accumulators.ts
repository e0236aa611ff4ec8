import type { Type } from "../../runtime/core/values/type.js";
import { binary, type Code, call, cast, chain, code, conditional, not, type Part } from "../codegen/code.js";
import type { Row } from "../codegen/row.js";
import { detached, fieldType, kept, keyOf } from "../codegen/stored-values.js";
import { typeOf } from "../codegen/types.js";
import { scaleOf } from "../types/promotion.js";
import { isFloating, isInteger, withNullability } from "../types/type.js";
import { ordering } from "./comparison.js";
import type { Site } from "./implementation.js";

/** A value, which is not NULL unless the aggregate `keepsNull`, and the row that it is from. */
export interface Sample {
  readonly value: Code;
  readonly type: Type;
  /** Only for an accumulator that `readsTime`. */
  readonly timestamp: Code;
  /** The second argument of an aggregate that `takesPairs`, which is not NULL either. */
  readonly by: Code;
  /** The values of the call's ORDER BY. */
  readonly keys: readonly Code[];
  /** The statement that sets the accumulator's field of this index. One that `isText` needs it. */
  assign(field: number, value: Code): Code;
}

/** Where a result is read. It may put statements in the row's block. */
export interface ResultSite extends Site {
  readonly row: Row;
}

interface AccumulatorBase {
  readonly fields: readonly {
    readonly role: string;
    readonly type: Code;
    /** The field and the sample's value may be an InPlace, except in `result`. Only the first field, the result, can be text. */
    readonly isText?: boolean;
    readonly initial: Part;
    readonly copy?: Code;
  }[];
  readonly readsTime?: boolean;
  add(fields: readonly Code[], sample: Sample): Code[];
  result(fields: readonly Code[], site: ResultSite): Code;
}

/** In `merge` and `takesSecond`, the events of `a` came before those of `b`. */
interface MergingAccumulator extends AccumulatorBase {
  merge(a: readonly Code[], b: readonly Code[]): Code[];
}

/** Keeps the fields of one side. */
interface SelectingAccumulator extends AccumulatorBase {
  takesSecond(a: readonly Code[], b: readonly Code[]): Code;
}

/** The fields that an aggregate keeps for one group in one bucket. The methods get them in this order. */
export type Accumulator = MergingAccumulator | SelectingAccumulator;

type Pair = readonly [Code, Code];
type Triple = readonly [Code, Code, Code];

export const COUNTER = { role: "count", type: code`number`, initial: 0 };

export const COUNT: MergingAccumulator = {
  fields: [{ ...COUNTER, role: "" }],
  add: ([count]) => [code`${count as Code}++;`],
  merge: ([a], [b]) => [binary(a as Code, "+", b as Code)],
  result: ([count]) => count as Code,
};

/** A count, then a total that has no bound. */
function exactSum(type: Type): Omit<MergingAccumulator, "result"> {
  const precise = type.kind === "PRECISE";
  const plus = (a: Code, b: Code): Code =>
    precise ? binary(a, "+", b) : call(type.kind === "INTERVAL" ? "addIntervalTotals" : "addExactly", a, b);
  const total = type.kind === "INTERVAL" ? code`Interval` : code`Long`;
  return {
    fields: [COUNTER, precise ? { role: "", type: code`bigint`, initial: 0n } : { role: "", type: total, initial: 0 }],
    add(fields, { value }) {
      const [count, total] = fields as Pair;
      return [code`${count}++;`, code`${total} = ${plus(total, value)};`];
    },
    merge: (a, b) => [...COUNT.merge(a, b), plus(a[1] as Code, b[1] as Code)],
  };
}

/** A count, a total, and what rounding has taken from the total. */
const COMPENSATED_SUM: Omit<MergingAccumulator, "result"> = {
  fields: [COUNTER, { ...COUNTER, role: "" }, { ...COUNTER, role: "error" }],
  add(fields, { value }) {
    const [count, total, error] = fields as Triple;
    return [code`${count}++;`, code`${error} += roundingError(${total}, ${value});`, code`${total} += ${value};`];
  },
  merge(a, b) {
    const [[, totalA, errorA], [, totalB, errorB]] = [a as Triple, b as Triple];
    const error = binary(binary(errorA, "+", errorB), "+", call("roundingError", totalA, totalB));
    return [...COUNT.merge(a, b), binary(totalA, "+", totalB), error];
  },
};

/** `type` is that of the values. Integers are summed exactly, though their mean is a DOUBLE. */
export function summing(type: Type, result: Type, mean: boolean): Accumulator {
  function value(fields: readonly Code[], fault: () => Code): Code {
    const [count, total, error] = fields as Triple;
    if (type.kind === "PRECISE") return mean ? call("preciseMean", total, count, scaleOf(result) - type.scale) : total;
    if (type.kind === "INTERVAL")
      return mean ? call("intervalMean", total, count, fault()) : call("intervalTotal", total, fault());
    if (isInteger(type)) return mean ? call("integerMean", total, count) : call("longTotal", total, fault());
    const sum = binary(total, "+", error);
    const double = mean ? binary(sum, "/", count) : sum;
    return type.kind === "FLOAT" ? code`Math.fround(${double})` : double;
  }
  return {
    ...(isFloating(type) ? COMPENSATED_SUM : exactSum(type)),
    result: (fields, { fault }) =>
      result.nullable
        ? conditional(binary(fields[0] as Code, "===", 0), null, value(fields, fault))
        : value(fields, fault),
  };
}

/** The result is the first field, which is NULL only until there has been a value. */
export function firstField(type: Type): AccumulatorBase["result"] {
  return ([best]) => (type.nullable ? (best as Code) : cast(best as Code, typeOf(type)));
}

export function extreme(type: Type, beats: "<" | ">"): Accumulator {
  const replaces = (value: Code, best: Code): Code =>
    chain("||", [binary(best, "===", null), ordering(value, beats, best, type)]);
  return {
    fields: [{ role: "", type: typeOf(withNullability(type, true)), initial: null }],
    add(fields, { value }) {
      const [best] = fields as Pair;
      return [code`if (${replaces(value, best)}) ${best} = ${detached(value, type)};`];
    },
    merge(first, second) {
      const [[a], [b]] = [first as Pair, second as Pair];
      return [conditional(chain("&&", [binary(b, "!==", null), replaces(b, a)]), b, a)];
    },
    result: firstField(type),
  };
}

/** Events with equal times are taken in the order of their arrival. */
export function endmost(type: Type, end: "first" | "last"): Accumulator {
  const replaces = (time: Code, [best, bestTime]: Pair): Code =>
    chain("||", [
      binary(best, "===", null),
      binary(call("compareTimestamps", time, bestTime), end === "first" ? "<" : ">=", 0),
    ]);
  return {
    readsTime: true,
    fields: [
      { role: "", ...fieldType(withNullability(type, true)), initial: null },
      { role: "time", type: code`Timestamp`, initial: 0 },
    ],
    add(fields, { value, timestamp, assign }) {
      const [best, time] = fields as Pair;
      return [
        code`if (${replaces(timestamp, [best, time])}) {\n  ${assign(0, kept(value, type))}\n  ${time} = ${timestamp};\n}`,
      ];
    },
    takesSecond: ([a], [b]) => (end === "first" ? binary(a as Code, "===", null) : binary(b as Code, "!==", null)),
    result: firstField(type),
  };
}

/** A value, what it is ranked by, and its event's time. */
export function extremeBy(type: Type, rankType: Type, beats: "<" | ">"): Accumulator {
  function replaces(rank: Code, time: Code, [, bestRank, bestTime]: Triple): Code {
    const isEarlier = binary(call("compareTimestamps", time, bestTime), "<", 0);
    const winsTie = chain("&&", [not(ordering(bestRank, beats, rank, rankType)), isEarlier]);
    return chain("||", [binary(bestRank, "===", null), ordering(rank, beats, bestRank, rankType), winsTie]);
  }
  return {
    readsTime: true,
    fields: [
      { role: "", ...fieldType(withNullability(type, true)), initial: null },
      { role: "rank", type: typeOf(withNullability(rankType, true)), initial: null },
      { role: "time", type: code`Timestamp`, initial: 0 },
    ],
    add(fields, { value, by, timestamp, assign }) {
      const [keep, rank, time] = [kept(value, type), detached(by, rankType), timestamp].map((to, at) => assign(at, to));
      return [
        code`if (${replaces(by, timestamp, fields as Triple)}) {\n  ${keep as Code}\n  ${rank as Code}\n  ${time as Code}\n}`,
      ];
    },
    takesSecond(first, second) {
      const [, rank, time] = second as Triple;
      return chain("&&", [binary(rank, "!==", null), replaces(rank, time, first as Triple)]);
    },
    result: firstField(type),
  };
}

export const DISTINCT_SKETCH: Accumulator = {
  fields: [{ role: "", type: code`DistinctSketch | null`, initial: null, copy: code`copySketch` }],
  add: ([sketch], { value, type }) => [
    code`${sketch as Code} = ${call("addToSketch", sketch as Code, keyOf([value], [type]))};`,
  ],
  merge: ([a], [b]) => [call("mergeSketches", a as Code, b as Code)],
  result: ([sketch]) => call("estimateDistinct", sketch as Code),
};

export const COUNT_OF_TRUE: Accumulator = {
  ...COUNT,
  add: ([count], { value }) => [code`if (${value}) ${count as Code}++;`],
};

export function bitwise(type: Type, operator: "&" | "|" | "^"): Accumulator {
  const combined = (a: Code, b: Code): Code =>
    code`combineBits<${typeOf(withNullability(type, false))}>(${a}, ${operator}, ${b})`;
  return {
    fields: [{ role: "", type: typeOf(withNullability(type, true)), initial: null }],
    add: ([bits], { value }) => [code`${bits as Code} = ${combined(bits as Code, value)};`],
    merge: ([a], [b]) => [combined(a as Code, b as Code)],
    result: firstField(type),
  };
}
