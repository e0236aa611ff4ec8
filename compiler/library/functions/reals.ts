// The functions that take any number as a DOUBLE.
import type { MathName } from "../../../runtime/core/functions/reals.js";
import { code, literal, type RuntimeName } from "../../codegen/code.js";
import type { Signature } from "../../types/signature.js";
import { nullable, required } from "../../types/type.js";
import { type FunctionDefinition, fallible } from "../implementation.js";
import { partial, total } from "./definitions.js";

const DOUBLE = nullable("DOUBLE");
const ONE_NUMBER: Signature = { parameters: [DOUBLE], result: DOUBLE };
const CONSTANT: Signature = { parameters: [], result: required("DOUBLE") };

const OF_MATH: Readonly<Record<MathName, string>> = {
  exp: "e raised to the number",
  log10: "The logarithm to the base 10",
  log2: "The logarithm to the base 2",
  cbrt: "The cube root",
  sin: "The sine of an angle in radians",
  cos: "The cosine",
  tan: "The tangent",
  asin: "The angle with that sine",
  acos: "The angle with that cosine",
  atan: "The angle with that tangent",
  sinh: "The hyperbolic sine",
  cosh: "The hyperbolic cosine",
  tanh: "The hyperbolic tangent",
};

function test(name: string, runtimeName: RuntimeName, help: string): FunctionDefinition {
  return total(name, runtimeName, { parameters: [DOUBLE], result: nullable("BOOLEAN") }, help);
}

const IN_DOUBLES: readonly FunctionDefinition[] = [
  ...Object.entries(OF_MATH).map(([name, help]) => ({
    name,
    help,
    signature: ONE_NUMBER,
    implement: () => fallible("realFunction", name),
  })),
  {
    name: "log",
    help: "The logarithm to the base 10, or to the base that is given first",
    signature: { ...ONE_NUMBER, optional: [DOUBLE] },
    implement: ({ length }) => (length > 1 ? fallible("logarithmTo") : fallible("realFunction", "log10")),
  },
  total("cot", "cotangent", ONE_NUMBER, "The cotangent"),
  total("atan2", "angleOf", { parameters: [DOUBLE, DOUBLE], result: DOUBLE }, "The angle of the point (x, y)"),
  total("degrees", "toDegrees", ONE_NUMBER, "Radians as degrees"),
  total("radians", "toRadians", ONE_NUMBER, "Degrees as radians"),
  test("isnan", "isNotANumber", "Whether the number is NaN"),
  test("isinf", "isInfinite", "Whether the number is infinite"),
  test("isfinite", "isFiniteNumber", "Whether the number is neither infinite nor NaN"),
  partial(
    "width_bucket",
    "bucketOfWidth",
    { parameters: [DOUBLE, DOUBLE, DOUBLE, nullable("INT")], result: nullable("INT") },
    "Which of n equal buckets from `low` to `high` the number is in, counted from 1; 0 before them, and n + 1 after",
  ),
];

export const REAL_FUNCTIONS: readonly FunctionDefinition[] = [
  ...IN_DOUBLES.map((definition) => ({ ...definition, inDoubles: true })),
  {
    name: "pi",
    help: "π",
    signature: CONSTANT,
    implement: () => ({ emit: () => literal(Math.PI), evaluate: () => Math.PI }),
  },
  {
    name: "random",
    help: "A number from 0 up to 1, which differs for each call and each run",
    signature: CONSTANT,
    // Like the clock, it is not a function of the row, so no rewrite may move it to where it is called less often.
    implement: () => ({ readsClock: true, emit: () => code`Math.random()` }),
  },
];
