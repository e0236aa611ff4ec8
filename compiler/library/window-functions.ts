// The functions whose value a step of the plan supplies.
import { MAX_LAG } from "../language/limits.js";
import { variable } from "../types/signature.js";
import { nullable, required } from "../types/type.js";
import type { FunctionDefinition } from "./implementation.js";

export type WindowFunction = Omit<FunctionDefinition, "implement">;

const ANYTHING = variable("a", "ANY");

/** In the order of an aggregate's `bounds`. */
export const WINDOW_BOUNDS: readonly WindowFunction[] = [
  {
    name: "window_start",
    help: "The first moment of the row's window",
    signature: { parameters: [], result: required("TIMESTAMP") },
  },
  {
    name: "window_end",
    help: "The first moment after the row's window",
    signature: { parameters: [], result: required("TIMESTAMP") },
  },
];

export const OVER_FUNCTIONS: readonly WindowFunction[] = [
  {
    name: "lag",
    help: "`lag(x [, n [, otherwise]])`: x of the row before this one, or n rows before; NULL or `otherwise` if that is not in the range",
    signature: { parameters: [ANYTHING], optional: [nullable("INT"), ANYTHING], result: ANYTHING },
    validate({ constants, result, refuse }) {
      const offset = constants.length > 1 ? constants[1] : 1;
      if (typeof offset !== "number" || offset < 1 || offset > MAX_LAG) {
        return refuse(1, `the number of rows must be a constant from 1 to ${MAX_LAG}`);
      }
      return { ...result, nullable: result.nullable || constants.length < 3 };
    },
  },
  {
    name: "row_number",
    help: "1, and one more for each earlier row in the range",
    signature: { parameters: [], result: required("BIGINT") },
  },
];
