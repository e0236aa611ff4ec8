// Variances, and the statistics of pairs.
import { binary, type Code, call, code } from "../../codegen/code.js";
import { variable } from "../../types/signature.js";
import { nullable } from "../../types/type.js";
import { type Accumulator, COUNT, COUNTER } from "../accumulators.js";
import type { AggregateDefinition } from "./definition.js";
import { unlessDistinct } from "./distinct.js";

const NUMBER = variable("a", "NUMERIC");
const DOUBLE = nullable("DOUBLE");

type Triple = readonly [Code, Code, Code];

/** A count, a mean, and the sum of the squared distances from it: sums of squares would cancel. */
const SQUARES = {
  fields: [COUNTER, { ...COUNTER, role: "mean" }, { ...COUNTER, role: "squares" }],
  add(fields, { value }): Code[] {
    const [count, mean, squares] = fields as Triple;
    return [
      code`${squares} += ${call("squaresBetween", count, mean, 1, value)};`,
      code`${mean} = ${call("jointMean", count, mean, 1, value)};`,
      code`${count}++;`,
    ];
  },
  merge(a: readonly Code[], b: readonly Code[]): Code[] {
    const [[countA, meanA, squaresA], [countB, meanB, squaresB]] = [a as Triple, b as Triple];
    const both = [countA, meanA, countB, meanB];
    const squares = binary(binary(squaresA, "+", squaresB), "+", call("squaresBetween", ...both));
    return [...COUNT.merge(a, b), call("jointMean", ...both), squares];
  },
} satisfies Partial<Accumulator>;

interface Moments {
  readonly count: Code;
  readonly meanY: Code;
  readonly meanX: Code;
  readonly squaresY: Code;
  readonly squaresX: Code;
  readonly products: Code;
}

const MOMENT_ROLES = ["count", "mean y", "mean x", "squares y", "squares x", "products"];

function momentsOf([count, meanY, meanX, squaresY, squaresX, products]: readonly Code[]): Moments {
  return { count, meanY, meanX, squaresY, squaresX, products } as Moments;
}

/** The fields of two samples of pairs, taken together. */
function jointMoments(first: readonly Code[], second: readonly Code[]): Code[] {
  const [a, b] = [momentsOf(first), momentsOf(second)];
  const [y, x] = [binary(b.meanY, "-", a.meanY), binary(b.meanX, "-", a.meanX)];
  const sum = (field: keyof Moments, ...distances: Code[]): Code =>
    binary(binary(a[field], "+", b[field]), "+", call("productsBetween", a.count, b.count, ...distances));
  return [
    binary(a.count, "+", b.count),
    call("jointMean", a.count, a.meanY, b.count, b.meanY),
    call("jointMean", a.count, a.meanX, b.count, b.meanX),
    sum("squaresY", y, y),
    sum("squaresX", x, x),
    sum("products", x, y),
  ];
}

function ofValues(
  name: string,
  aliases: readonly string[],
  help: string,
  result: (count: Code, squares: Code) => Code,
): AggregateDefinition {
  const accumulator: Accumulator = {
    ...SQUARES,
    result: ([count, , squares]) => result(count as Code, squares as Code),
  };
  return {
    name,
    aliases,
    help,
    signature: { parameters: [NUMBER], result: DOUBLE },
    inDoubles: true,
    distinct: "drops repeats",
    method: (_, aggregate) => unlessDistinct(accumulator, aggregate),
  };
}

/** An aggregate of `(y, x)`. */
function ofPairs(name: string, help: string, result: (moments: Moments) => Code): AggregateDefinition {
  const zero = code`0`;
  return {
    name,
    help,
    signature: { parameters: [NUMBER, variable("b", "NUMERIC")], result: DOUBLE },
    inDoubles: true,
    takesPairs: true,
    method: (): Accumulator => ({
      fields: MOMENT_ROLES.map((role) => ({ ...COUNTER, role })),
      // A field is made of those before it, so the last is assigned first.
      add: (fields, { value, by, assign }) =>
        jointMoments(fields, [code`1`, value, by, zero, zero, zero])
          .map((joint, index) => assign(index, joint))
          .reverse(),
      merge: jointMoments,
      result: (fields: readonly Code[]) => result(momentsOf(fields)),
    }),
  };
}

export const STATISTICS: readonly AggregateDefinition[] = [
  ofValues("stddev", ["stddev_samp"], "The standard deviation of a sample; NULL for fewer than two values", (...sums) =>
    call("sampleDeviation", ...sums),
  ),
  ofValues("stddev_pop", [], "The standard deviation of a whole population", (...sums) =>
    call("populationDeviation", ...sums),
  ),
  ofValues("variance", ["var_samp"], "The square of `stddev`", (...sums) => call("meanProduct", ...sums, 1)),
  ofValues("var_pop", [], "The square of `stddev_pop`", (...sums) => call("meanProduct", ...sums, 0)),
  ofPairs("corr", "Pearson's correlation; NULL if x or y never changes", ({ squaresY, squaresX, products }) =>
    call("correlation", squaresY, squaresX, products),
  ),
  ofPairs("covar_samp", "The covariance of a sample", ({ count, products }) => call("meanProduct", count, products, 1)),
  ofPairs("covar_pop", "The covariance of a whole population", ({ count, products }) =>
    call("meanProduct", count, products, 0),
  ),
  ofPairs("regr_slope", "The slope of the line that fits best; NULL if x never changes", ({ squaresX, products }) =>
    call("slopeOfLine", squaresX, products),
  ),
  ofPairs("regr_intercept", "That line's y where x is 0", ({ meanY, meanX, squaresX, products }) =>
    call("interceptOfLine", meanY, meanX, squaresX, products),
  ),
  ofPairs("regr_r2", "The share of y's variance that the line explains", ({ squaresY, squaresX, products }) =>
    call("determination", squaresY, squaresX, products),
  ),
];
