// The aggregates that a row pattern's conditions can keep for each partial match.

import type { Code } from "../../codegen/code.js";
import { call, code } from "../../codegen/code.js";
import { detached, keyOf } from "../../codegen/stored-values.js";
import type { AggregateCall } from "../../ir/plan.js";
import type { Accumulator } from "../accumulators.js";
import { AGGREGATES } from "../aggregates.js";
import type { AggregateDefinition } from "./definition.js";
import { DISTINCT_COUNT } from "./distinct.js";

export type RunningAccumulator = Pick<Accumulator, "fields" | "add" | "result">;

const DISTINCT_SO_FAR: RunningAccumulator = {
  fields: [{ role: "", type: code`SeenValues`, initial: null }],
  add: ([seen], { value, type }) => [
    code`${seen as Code} = ${call("withValue", seen as Code, keyOf([detached(value, type)], [type]))};`,
  ],
  result: ([seen]) => code`(${seen as Code}?.size ?? 0)`,
};

/** Undefined for an aggregate that changes its values in place, since partial matches that branch would share those. */
export function runningMethodOf(aggregate: AggregateCall): RunningAccumulator | undefined {
  const method = (AGGREGATES.get(aggregate.name) as AggregateDefinition).method(aggregate.column.type, aggregate);
  if (method === DISTINCT_COUNT) return DISTINCT_SO_FAR;
  return "role" in method || method.fields.some(({ copy }) => copy !== undefined) ? undefined : method;
}
