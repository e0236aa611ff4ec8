import { sameValue } from "../../runtime/core/values/list.js";
import { withIntervalKeys } from "../../runtime/core/values/nested.js";
import type { Type, TypeKind } from "../../runtime/core/values/type.js";
import { binary, type Code, call, code, identifier, not, type RuntimeName } from "../codegen/code.js";
import { equalityForm } from "../codegen/stored-values.js";
import { innerTypes, isNested } from "../types/type.js";
import { type Implementation, viaRuntime } from "./implementation.js";

export type Comparison = "=" | "!=" | "<" | "<=" | ">" | ">=";

/** For the types that JavaScript's `<` would order wrongly, or TypeScript not let it. */
const COMPARATORS: Readonly<Record<TypeKind, RuntimeName | undefined>> = {
  BOOLEAN: "compareBooleans",
  FLOAT: "compareDoubles",
  DOUBLE: "compareDoubles",
  STRING: "compareStrings",
  TIMESTAMP: "compareTimestamps",
  INTERVAL: "compareIntervals",
  DATE: undefined,
  JSON: undefined,
  STRUCT: undefined,
  MAP: undefined,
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
  const isNative = COMPARATORS[type.kind] === undefined && type.kind !== "STRUCT";
  return isNative ? binary(a, operator, b) : binary(difference(a, b, type), operator, 0);
}

/** Negative, zero or positive. Neither is NULL. */
export function difference(a: Code, b: Code, type: Type): Code {
  if (type.kind !== "STRUCT") return call(COMPARATORS[type.kind] ?? "compareExactly", a, b);
  return call("compareFields", a, b, code`[${innerTypes(type).map(comparatorOf)}]`);
}

export function comparatorOf(type: Type): Code {
  if (type.kind !== "STRUCT") return identifier(COMPARATORS[type.kind] ?? "compareExactly");
  return code`(left, right) => ${difference(code`left`, code`right`, type)}`;
}

/** Whether two values of the type are equal, or both NULL. */
export function sameness(type: Type): Required<Pick<Implementation, "emit" | "evaluate">> {
  return {
    emit: (args) => call("sameValue", ...args.map((arg) => equalityForm(arg, type))),
    evaluate: ([a = null, b = null]) => sameValue(withIntervalKeys(a, type), withIntervalKeys(b, type)),
  };
}

export function comparison(symbol: Comparison, type: Type): Implementation {
  const operator = symbol === "=" ? "===" : symbol === "!=" ? "!==" : symbol;
  const isEquality = symbol === "=" || symbol === "!=";
  if (isNested(type)) {
    return {
      emit(args, site) {
        if (!isEquality) return binary(difference(args[0] as Code, args[1] as Code, type), operator, 0);
        return symbol === "=" ? sameness(type).emit(args, site) : not(sameness(type).emit(args, site));
      },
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
