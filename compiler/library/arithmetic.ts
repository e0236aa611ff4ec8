import type { Type } from "../../runtime/core/values/type.js";
import { binary, type Code, minus } from "../codegen/code.js";
import { scaleOf } from "../types/promotion.js";
import { fallible, type Implementation, viaRuntime } from "./implementation.js";

export type Arithmetic = "+" | "-" | "*" | "/" | "%" | "negate";

/** JavaScript's own operator, which does the same to two numbers or two bigints. */
function native(operator: "+" | "-" | "*"): Implementation {
  return {
    emit: ([a, b]) => binary(a as Code, operator, b as Code),
    evaluate: (args) => {
      const [a, b] = args as [number, number];
      return operator === "+" ? a + b : operator === "-" ? a - b : a * b;
    },
  };
}

const NEGATE: Implementation = { emit: ([a]) => minus(a as Code), evaluate: ([a]) => -(a as number) };

const BY_KIND: Readonly<Record<string, (scale: number) => Record<Arithmetic, Implementation>>> = {
  INT: () => ({
    "+": fallible("addInt"),
    "-": fallible("subtractInt"),
    "*": fallible("multiplyInt"),
    "/": fallible("divideInt"),
    "%": fallible("remainderInt"),
    negate: fallible("negateInt"),
  }),
  BIGINT: () => ({
    "+": fallible("addLong"),
    "-": fallible("subtractLong"),
    "*": fallible("multiplyLong"),
    "/": fallible("divideLong"),
    "%": fallible("remainderLong"),
    negate: fallible("negateLong"),
  }),
  FLOAT: () => ({
    "+": viaRuntime("addFloat"),
    "-": viaRuntime("subtractFloat"),
    "*": viaRuntime("multiplyFloat"),
    "/": fallible("divideFloat"),
    "%": fallible("remainderDouble"),
    negate: NEGATE,
  }),
  DOUBLE: () => ({
    "+": native("+"),
    "-": native("-"),
    "*": native("*"),
    "/": fallible("divideDouble"),
    "%": fallible("remainderDouble"),
    negate: NEGATE,
  }),
  PRECISE: (scale) => ({
    "+": native("+"),
    "-": native("-"),
    "*": viaRuntime("multiplyPrecise", scale),
    "/": fallible("dividePrecise", scale),
    "%": fallible("remainderPrecise"),
    negate: NEGATE,
  }),
};

/** The type must be numeric. */
export function arithmetic(operation: Arithmetic, type: Type): Implementation {
  return BY_KIND[type.kind]?.(scaleOf(type))[operation] as Implementation;
}
