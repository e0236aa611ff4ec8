// IN and BETWEEN. They are not rewritten as comparisons, which would evaluate their operand several times.

import { isAmong } from "../../runtime/core/values/list.js";
import { and } from "../../runtime/core/values/logic.js";
import { withIntervalKeys } from "../../runtime/core/values/nested.js";
import type { Type, Value } from "../../runtime/core/values/type.js";
import { binary, type Code, call, chain, code, conditional } from "../codegen/code.js";
import { equalityForm } from "../codegen/stored-values.js";
import { typeOf } from "../codegen/types.js";
import { listOf, variable } from "../types/signature.js";
import { isNested, nullable, withNullability, withNullableParts } from "../types/type.js";
import type { Comparison } from "./comparison.js";
import { comparison } from "./comparison.js";
import type { Callable } from "./implementation.js";

const ANYTHING = variable("a", "ANY");
const ORDERED = variable("a", "COMPARABLE");

export const IN: Callable = {
  name: "IN",
  compares: "to test",
  signature: { parameters: [ANYTHING], rest: ANYTHING, result: nullable("BOOLEAN") },
  nullWhen: "arguments",
  implement(types, result, constants) {
    const type = types[0] as Type;
    function evaluate(args: readonly Value[]): Value {
      const [value = null, ...items] = args.map((arg) => withIntervalKeys(arg, type));
      return isAmong(value, items);
    }
    const item = typeOf(withNullability(type, false));
    if (
      !isNested(type) &&
      type.kind !== "INTERVAL" &&
      constants.slice(1).every((value) => value !== undefined && value !== null)
    ) {
      return {
        evaluate,
        emit([value, ...items], site) {
          const set = code`new Set<${item}>([${items}])`;
          return code`${site.once(set.text, ["choices"], () => set)}.has(${value as Code})`;
        },
      };
    }
    return {
      evaluate,
      takesNull: true,
      emit(args) {
        const [value, ...items] = args.map((arg) => equalityForm(arg, type));
        const found = call("isAmong", value as Code, code`[${items}]`);
        return result.nullable ? found : call("isTrue", found);
      },
    };
  },
};

export const BETWEEN: Callable = {
  name: "BETWEEN",
  compares: "to test",
  signature: { parameters: [ORDERED, ORDERED, ORDERED], result: nullable("BOOLEAN") },
  nullWhen: "arguments",
  implement(types, _, constants) {
    const tests = [comparison(">=", types[0] as Type), comparison("<=", types[0] as Type)];
    const canBeNull = (index: number): boolean =>
      constants[index] === undefined ? (types[index] as Type).nullable : constants[index] === null;
    // One bound can decide, though the other is NULL.
    const takesNull = canBeNull(1) || canBeNull(2);
    return {
      takesNull,
      namesArguments: true,
      emit(args, site) {
        const halves = tests.map((test, side) => {
          const half = test.emit([args[0] as Code, args[side + 1] as Code], site);
          const absent = [0, side + 1]
            .filter((index) => takesNull && canBeNull(index))
            .map((index) => binary(args[index] as Code, "===", null));
          return absent.length === 0 ? half : conditional(chain("||", absent), null, half);
        });
        return takesNull ? call("and", ...halves) : chain("&&", halves);
      },
      evaluate([value = null, ...bounds], fault) {
        const [low, high] = bounds.map((bound, side) =>
          value === null || bound === null ? null : (tests[side]?.evaluate?.([value, bound], fault) as boolean),
        );
        return and(low ?? null, high ?? null);
      },
    };
  },
};

export function quantifiedOperator(symbol: string, all: boolean): string {
  return `${symbol} ${all ? "ALL" : "ANY"}`;
}

/** `x = ANY(list)` and its like. The result is NULL where no item decides it, and a comparison is NULL. */
export function quantified(symbol: Comparison, all: boolean): Callable {
  const item = symbol === "=" || symbol === "!=" ? ANYTHING : ORDERED;
  return {
    name: quantifiedOperator(symbol, all),
    compares: "to test",
    signature: { parameters: [item, listOf(item)], result: nullable("BOOLEAN") },
    implement: ([type]) => ({
      takesNull: true,
      emit(args, site) {
        const declared = typeOf(withNullability(withNullableParts(type as Type), false));
        const test = comparison(symbol, type as Type).emit([code`left`, code`right`], site);
        return code`testItems<${declared}>(${args}, ${all}, (left, right) => ${test})`;
      },
    }),
  };
}
