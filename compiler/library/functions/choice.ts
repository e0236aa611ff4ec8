import { bestOf } from "../../../runtime/core/functions/choice.js";
import { isNumeric, type Value } from "../../../runtime/core/values/type.js";
import { type Code, code, conditional } from "../../codegen/code.js";
import { typeOf } from "../../codegen/types.js";
import { variable } from "../../types/signature.js";
import { holdsKind, withNullability } from "../../types/type.js";
import { comparison, ordering, sameness } from "../comparison.js";
import type { Implementation } from "../implementation.js";
import { type FunctionDefinition, viaRuntime } from "../implementation.js";

const ANYTHING = variable("a", "ANY");
const COMPARABLE = variable("a", "COMPARABLE");

function extreme(name: string, symbol: "<" | ">"): FunctionDefinition {
  return {
    name,
    help: `The ${name} of the arguments that are not NULL`,
    signature: { parameters: [COMPARABLE], rest: COMPARABLE, result: COMPARABLE },
    compares: "to choose",
    validate({ unpromoted, result, warn }) {
      const number = result.kind === "STRING" ? unpromoted.findIndex(isNumeric) : -1;
      if (number >= 0) {
        const hint = "as text, '9' comes after '10'; give all the arguments the same type";
        warn("compares-text", number, `${name} compares this number as text, because not every argument is one`, hint);
      }
      return withNullability(
        result,
        unpromoted.every((type) => type.nullable),
      );
    },
    implement: (_, result) => ({
      takesNull: true,
      emit(args, site) {
        const type = typeOf(withNullability(result, false));
        const make = (): Code =>
          code`(left: ${type}, right: ${type}) => ${ordering(code`left`, symbol, code`right`, result)}`;
        const beats = site.once(make().text, [symbol === "<" ? "is less" : "is greater"], make);
        return code`bestOf<${typeOf(result)}>([${args}], ${beats})`;
      },
      evaluate: (args, fault) =>
        bestOf<Value>(args, (a, b) => comparison(symbol, result).evaluate?.([a, b], fault) === true),
    }),
  };
}

export const CHOICE_FUNCTIONS: readonly FunctionDefinition[] = [
  {
    name: "nullif",
    help: "NULL if the two are equal, and otherwise the first",
    signature: { parameters: [ANYTHING, ANYTHING], result: ANYTHING },
    compares: "to choose",
    nullWhen: "always",
    implement(_, result) {
      if (!holdsKind(result, "INTERVAL")) return { ...viaRuntime("nullIfSame"), takesNull: true };
      const emit: Implementation["emit"] = (args, site) =>
        conditional(sameness(result).emit(args, site), null, args[0] as Code);
      return { takesNull: true, namesArguments: true, emit };
    },
  },
  extreme("greatest", ">"),
  extreme("least", "<"),
];
