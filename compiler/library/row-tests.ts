// Tests of rows that are written out, such as `(a, b) < (1, 2)`. Unlike a struct's, their NULL fields are unknown.

import type { Type } from "../../runtime/core/values/type.js";
import { binary, type Code, call, code, conditional } from "../codegen/code.js";
import { equalityForm } from "../codegen/stored-values.js";
import { innerTypes } from "../types/type.js";
import { comparatorOf } from "./comparison.js";
import type { Primitive } from "./implementation.js";

function ordered(symbol: "<" | "<=" | ">" | ">="): Primitive {
  return {
    name: `${symbol} of rows`,
    spell: ([a, b]) => `(${a} ${symbol} ${b})`,
    implement: ([type]) => ({
      emit(rows) {
        const order = call("compareRows", ...rows, code`[${innerTypes(type as Type).map(comparatorOf)}]`);
        const test = conditional(binary(code`$order`, "===", null), null, binary(code`$order`, symbol, 0));
        return code`(($order) => ${test})(${order})`;
      },
    }),
  };
}

const AMONG: Primitive = {
  name: "IN of rows",
  spell: ([row, ...others]) => `(${row} IN (${others.join(", ")}))`,
  implement: ([type]) => ({
    emit(rows) {
      const [row, ...others] = rows.map((each) => equalityForm(each, type as Type));
      return call("isAmongRows", row as Code, code`[${others}]`);
    },
  }),
};

/** By the operator that each takes the place of. */
export const ROW_TESTS: ReadonlyMap<string, Primitive> = new Map([
  ["IN", AMONG],
  ...(["<", "<=", ">", ">="] as const).map((symbol) => [symbol, ordered(symbol)] as const),
]);
