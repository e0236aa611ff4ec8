import type { Type } from "../../runtime/values/type.js";
import { binary, type Code, conditional, not } from "../emit/code.js";
import { type Pattern, type Signature, variable } from "../types/signature.js";
import { nullable, required } from "../types/type.js";
import { type Arithmetic, arithmetic, native } from "./arithmetic.js";
import { type Comparison, comparison } from "./comparison.js";
import type { Callable } from "./implementation.js";

/** Operators are typed from signatures, like functions. AND and OR are not here, since they short-circuit. */
export interface OperatorDefinition extends Callable {
  readonly symbol: string;
  readonly position: "prefix" | "infix" | "postfix";
  readonly precedence: number;
}

const NUMBER = variable("a", "NUMERIC");
const ANYTHING = variable("a", "ANY");
const BOOLEAN = nullable("BOOLEAN");
const STRING = nullable("STRING");

function twoOf(operand: Pattern, result: Pattern): Signature {
  return { parameters: [operand, operand], result };
}

function calculation(symbol: Exclude<Arithmetic, "negate">, precedence: number): OperatorDefinition {
  const implement: Callable["implement"] = (_, result) => arithmetic(symbol, result);
  return { name: symbol, symbol, position: "infix", precedence, signature: twoOf(NUMBER, NUMBER), implement };
}

function test(symbol: Comparison, precedence: number, operand: Pattern): OperatorDefinition {
  return {
    name: symbol,
    symbol,
    position: "infix",
    precedence,
    signature: twoOf(operand, BOOLEAN),
    nullWhen: "arguments",
    implement: ([type]) => comparison(symbol, type as Type),
  };
}

function nullTest(symbol: string, wanted: boolean): OperatorDefinition {
  return {
    name: symbol,
    symbol,
    position: "postfix",
    precedence: 8,
    signature: { parameters: [ANYTHING], result: required("BOOLEAN") },
    implement: ([type]) => ({
      takesNull: true,
      // TypeScript refuses to compare an array literal.
      namesArguments: type?.kind === "LIST",
      emit: ([value]) => binary(value as Code, wanted ? "===" : "!==", null),
      evaluate: ([value]) => (value === null) === wanted,
    }),
  };
}

/** The first of two values that is not NULL. A script cannot write it; only rewrites of the plan do. */
export const EITHER = "ELSE";

const DEFINITIONS: readonly OperatorDefinition[] = [
  {
    name: EITHER,
    symbol: EITHER,
    position: "infix",
    precedence: 0,
    signature: twoOf(ANYTHING, ANYTHING),
    implement: () => ({
      takesNull: true,
      namesArguments: true,
      emit: ([a, b]) => conditional(binary(a as Code, "===", null), b as Code, a as Code),
    }),
  },
  nullTest("IS NULL", true),
  nullTest("IS NOT NULL", false),
  {
    name: "unary -",
    symbol: "-",
    position: "prefix",
    precedence: 7,
    signature: { parameters: [NUMBER], result: NUMBER },
    implement: (_, result) => arithmetic("negate", result),
  },
  {
    name: "NOT",
    symbol: "NOT",
    position: "prefix",
    precedence: 7,
    signature: { parameters: [BOOLEAN], result: BOOLEAN },
    nullWhen: "arguments",
    implement: () => ({ emit: ([value]) => not(value as Code), evaluate: ([value]) => !value }),
  },
  ...(["*", "/", "%"] as const).map((symbol) => calculation(symbol, 6)),
  ...(["+", "-"] as const).map((symbol) => calculation(symbol, 5)),
  {
    name: "||",
    symbol: "+",
    position: "infix",
    precedence: 5,
    signature: twoOf(STRING, STRING),
    nullWhen: "arguments",
    implement: () => native("+"),
  },
  ...(["<", "<=", ">", ">="] as const).map((symbol) => test(symbol, 4, variable("a", "COMPARABLE"))),
  ...(["=", "!="] as const).map((symbol) => test(symbol, 3, ANYTHING)),
];

export const OPERATORS: ReadonlyMap<string, OperatorDefinition> = new Map(
  DEFINITIONS.map((operator) => [operator.name, operator]),
);
