import { sameValue } from "../../runtime/core/values/list.js";
import type { Type, TypeKind, Value } from "../../runtime/core/values/type.js";
import { binary, type Code, call, not, type RuntimeName } from "../codegen/code.js";
import { type Implementation, viaRuntime } from "./implementation.js";

export type Comparison = "=" | "!=" | "<" | "<=" | ">" | ">=";

/** For the types that JavaScript's `<` would order wrongly, or TypeScript not let it. */
const COMPARATORS: Readonly<Record<TypeKind, RuntimeName | undefined>> = {
  BOOLEAN: "compareBooleans",
  FLOAT: "compareDoubles",
  DOUBLE: "compareDoubles",
  STRING: "compareStrings",
  TIMESTAMP: "compareTimestamps",
  INT: undefined,
  BIGINT: undefined,
  PRECISE: undefined,
  BINARY: undefined,
  LIST: undefined,
  NULL: undefined,
};

const HOLDS: Readonly<Record<Comparison, (a: number, b: number) => boolean>> = {
  "=": (a, b) => a === b,
  "!=": (a, b) => a !== b,
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
};

/** Whether `a` comes before or after `b`. Neither is NULL. */
export function ordering(a: Code, operator: "<" | ">", b: Code, type: Type): Code {
  const comparator = COMPARATORS[type.kind];
  return comparator === undefined ? binary(a, operator, b) : binary(call(comparator, a, b), operator, 0);
}

/** Negative, zero or positive. Neither is NULL. */
export function difference(a: Code, b: Code, type: Type): Code {
  return call(COMPARATORS[type.kind] ?? "compareExactly", a, b);
}

export function comparison(symbol: Comparison, type: Type): Implementation {
  const operator = symbol === "=" ? "===" : symbol === "!=" ? "!==" : symbol;
  const isEquality = symbol === "=" || symbol === "!=";
  if (type.kind === "LIST") {
    return {
      emit: (args) => (symbol === "=" ? call("sameValue", ...args) : not(call("sameValue", ...args))),
      evaluate: ([a, b]) => sameValue(a as Value, b as Value) === (symbol === "="),
    };
  }
  const hasOneForm = type.kind === "STRING" || type.kind === "TIMESTAMP";
  const comparator = isEquality && hasOneForm ? undefined : COMPARATORS[type.kind];
  if (comparator !== undefined) {
    return {
      emit: (args) => binary(call(comparator, ...args), operator, 0),
      evaluate: (args, fault) => HOLDS[symbol](viaRuntime(comparator).evaluate?.(args, fault) as number, 0),
    };
  }
  return {
    emit: (args, site) => {
      const [a, b] = isEquality ? args.map((arg) => site.widened(arg, type)) : args;
      return binary(a as Code, operator, b as Code);
    },
    evaluate: ([a, b]) => HOLDS[symbol](a as number, b as number),
  };
}
