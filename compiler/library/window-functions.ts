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

function offsetFunction(name: string, help: string): WindowFunction {
  return {
    name,
    help,
    signature: { parameters: [ANYTHING], optional: [nullable("INT"), ANYTHING], result: ANYTHING },
    validate({ constants, types, result, refuse }) {
      const offset = constants.length > 1 ? constants[1] : 1;
      if (typeof offset !== "number" || Math.abs(offset) > MAX_LAG)
        return refuse(1, `the number of rows must be a constant, and at most ${MAX_LAG}`);
      return { ...result, nullable: result.nullable || constants.length < 3 || types[2]?.nullable === true };
    },
  };
}

/** For a function whose argument of this index counts from 1. */
function counting(index: number): WindowFunction["validate"] {
  return ({ constants, result, refuse }) => {
    const count = constants[index];
    return typeof count === "number" && count >= 1 ? result : refuse(index, "this must be a constant, and at least 1");
  };
}

function ranking(name: string, kind: "BIGINT" | "DOUBLE", help: string): WindowFunction {
  return { name, help, signature: { parameters: [], result: required(kind) } };
}

export const OVER_FUNCTIONS: readonly WindowFunction[] = [
  ranking("cume_dist", "DOUBLE", "The share of the partition's rows that are before this one or tie with it"),
  ranking("dense_rank", "BIGINT", "1, and one more for each different value before this row's"),
  offsetFunction(
    "lag",
    "`lag(x [, n [, otherwise]])`: x of the row before this one, or n rows before; NULL or `otherwise` if there is none",
  ),
  offsetFunction(
    "lead",
    "`lead(x [, n [, otherwise]])`: x of the row after this one, or n rows after; NULL or `otherwise` if there is none",
  ),
  {
    name: "nth_value",
    help: "`nth_value(x, n)`: x of the frame's nth row",
    signature: { parameters: [ANYTHING, nullable("BIGINT")], result: ANYTHING },
    nullWhen: "always",
    validate: counting(1),
  },
  {
    name: "ntile",
    help: "`ntile(n)`: which of n nearly equal parts of the partition the row is in, from 1",
    signature: { parameters: [nullable("BIGINT")], result: required("BIGINT") },
    validate: counting(0),
  },
  ranking("percent_rank", "DOUBLE", "The share of the partition's other rows that are before this one"),
  ranking("rank", "BIGINT", "1, and one more for each earlier row that does not tie with this one"),
  ranking("row_number", "BIGINT", "1, and one more for each earlier row"),
];
