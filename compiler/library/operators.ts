import type { Type } from "../../runtime/core/values/type.js";
import { binary, type Code, not } from "../codegen/code.js";
import { type Pattern, type Signature, variable } from "../types/signature.js";
import { isNested, nullable, required } from "../types/type.js";
import { type Arithmetic, arithmetic } from "./arithmetic.js";
import { CALENDAR_OPERATORS } from "./calendar/operators.js";
import { type Comparison, comparison, sameness } from "./comparison.js";
import { ILIKE, LIKE } from "./functions/like.js";
import type { OperatorDefinition } from "./implementation.js";
import { type Callable, fallible } from "./implementation.js";
import { INTERVAL_OPERATORS } from "./intervals.js";
import { BETWEEN, IN, quantified } from "./membership.js";

const NUMBER = variable("a", "NUMERIC");
const ANYTHING = variable("a", "ANY");
const BOOLEAN = nullable("BOOLEAN");
const STRING = nullable("STRING");

function twoOf(operand: Pattern, result: Pattern): Signature {
  return { parameters: [operand, operand], result };
}

function infix(
  symbol: string,
  precedence: number,
): Pick<OperatorDefinition, "name" | "precedence" | "chains" | "spell"> {
  return { name: symbol, precedence, chains: true, spell: (operands) => operands.join(` ${symbol} `) };
}

function calculation(symbol: Exclude<Arithmetic, "negate">, precedence: number): OperatorDefinition {
  const implement: Callable["implement"] = (_, result) => arithmetic(symbol, result);
  return { ...infix(symbol, precedence), signature: twoOf(NUMBER, NUMBER), implement };
}

function test(symbol: Comparison, precedence: number, operand: Pattern): OperatorDefinition {
  return {
    ...infix(symbol, precedence),
    signature: twoOf(operand, BOOLEAN),
    compares: "to test",
    nullWhen: "arguments",
    implement: ([type]) => comparison(symbol, type as Type),
  };
}

function nullTest(symbol: string, wanted: boolean): OperatorDefinition {
  return {
    name: symbol,
    precedence: 4,
    spell: ([operand]) => `${operand} ${symbol}`,
    signature: { parameters: [ANYTHING], result: required("BOOLEAN") },
    implement: ([type]) => ({
      takesNull: true,
      // TypeScript refuses to compare an array literal.
      namesArguments: isNested(type as Type),
      emit: ([value]) => binary(value as Code, wanted ? "===" : "!==", null),
      evaluate: ([value]) => (value === null) === wanted,
    }),
  };
}

function distinctTest(symbol: string, wanted: boolean): OperatorDefinition {
  return {
    ...infix(symbol, 4),
    signature: twoOf(ANYTHING, required("BOOLEAN")),
    compares: "to test",
    implement([type]) {
      const same = sameness(type as Type);
      return {
        takesNull: true,
        emit: (args, site) => (wanted ? not(same.emit(args, site)) : same.emit(args, site)),
        evaluate: (args, fault) => same.evaluate(args, fault) !== wanted,
      };
    },
  };
}

const DEFINITIONS: readonly OperatorDefinition[] = [
  nullTest("IS NULL", true),
  nullTest("IS NOT NULL", false),
  distinctTest("IS DISTINCT FROM", true),
  distinctTest("IS NOT DISTINCT FROM", false),
  ...CALENDAR_OPERATORS,
  ...(["=", "!=", "<", "<=", ">", ">="] as const)
    .flatMap((symbol) => [quantified(symbol, false), quantified(symbol, true)])
    .map((test) => ({
      ...test,
      precedence: 5,
      spell: ([value, list]: readonly string[]) => `${value} ${test.name} (${list})`,
    })),
  {
    name: "unary -",
    precedence: 11,
    spell: ([operand]) => `-${operand}`,
    signature: { parameters: [NUMBER], result: NUMBER },
    implement: (_, result) => arithmetic("negate", result),
  },
  {
    name: "NOT",
    precedence: 3,
    spell: ([operand]) => `NOT ${operand}`,
    signature: { parameters: [BOOLEAN], result: BOOLEAN },
    nullWhen: "arguments",
    implement: () => ({ emit: ([value]) => not(value as Code), evaluate: ([value]) => !value }),
  },
  ...(["*", "/", "%"] as const).map((symbol) => calculation(symbol, 10)),
  ...(["+", "-"] as const).map((symbol) => calculation(symbol, 9)),
  ...INTERVAL_OPERATORS.map((operator) => ({ ...operator, precedence: 9, chains: true })),
  {
    ...infix("||", 8),
    signature: twoOf(STRING, STRING),
    nullWhen: "arguments",
    implement: () => fallible("joinTexts"),
  },
  { ...IN, precedence: 7, spell: ([operand, ...items]) => `${operand} IN (${items.join(", ")})` },
  { ...BETWEEN, precedence: 7, spell: ([operand, low, high]) => `${operand} BETWEEN ${low} AND ${high}` },
  ...[LIKE, ILIKE].map((like) => ({
    ...like,
    precedence: 7,
    spell: ([text, pattern, mark]: readonly string[]) =>
      `${text} ${like.name} ${pattern}${mark === undefined ? "" : ` ESCAPE ${mark}`}`,
  })),
  ...(["<", "<=", ">", ">="] as const).map((symbol) => test(symbol, 6, variable("a", "COMPARABLE"))),
  ...(["=", "!="] as const).map((symbol) => test(symbol, 5, ANYTHING)),
];

export const OPERATORS: ReadonlyMap<string, OperatorDefinition> = new Map(
  DEFINITIONS.map((operator) => [operator.name, operator]),
);
