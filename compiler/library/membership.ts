// IN and BETWEEN. They are not rewritten as comparisons, which would evaluate their operand several times.
import { isAmong } from "../../runtime/core/values/list.js";
import { and } from "../../runtime/core/values/logic.js";
import type { Type, Value } from "../../runtime/core/values/type.js";
import { binary, type Code, call, chain, code, conditional } from "../codegen/code.js";
import { typeOf } from "../codegen/types.js";
import { variable } from "../types/signature.js";
import { nullable, withNullability } from "../types/type.js";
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
    const evaluate = ([value = null, ...items]: readonly Value[]): Value => isAmong(value, items);
    const item = typeOf(withNullability(types[0] as Type, false));
    if (types[0]?.kind !== "LIST" && constants.slice(1).every((value) => value !== undefined && value !== null)) {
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
      emit([value, ...items]) {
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
