// What the code for windows and joins has in common.
import { shorten } from "../../runtime/printable.js";
import type { Type } from "../../runtime/values/type.js";
import { describeNode } from "../plan/describe-node.js";
import type { PlanNode } from "../plan/plan.js";
import { Block } from "./block.js";
import { binary, type Code, call, code, literal } from "./code.js";
import type { ProgramContext } from "./context.js";
import { columnsFrom, emitGuarded, emitReaders } from "./pipeline.js";
import { Row } from "./row.js";
import type { Setup } from "./setup.js";

/** What messages call the step. */
export function operatorName(node: PlanNode): string {
  return `step ${node.id} (${shorten(describeNode(node)[0])})`;
}

/** A Map key. One value is its own key, since each has one form; several are joined as text. */
export function keyOf(values: readonly Code[], types: readonly Type[]): Code {
  if (values.length === 0) return literal(null);
  if (values.length === 1 && types[0]?.kind !== "LIST") return values[0] as Code;
  return values.map((value) => call("keyPart", value)).reduce((key, part) => binary(key, "+", part));
}

/** The body of the function that takes each of the step's rows on. `own` gives the columns that the step makes. */
export function emitRowHandler(
  node: PlanNode,
  own: (id: number, row: Row) => Code | undefined,
  setup: Setup,
  context: ProgramContext,
): Block {
  const time = (): Code => code`rowTime`;
  const block = new Block();
  const source = { column: columnsFrom(own, context), timestamp: time, millis: time, clock: () => code`flow.now()` };
  emitGuarded(new Row(setup, source, block, code`return`), undefined, (row) => emitReaders(node, context, row));
  return block;
}

/** Wraps the setup in a function, and gives the call of it. `first` are its parameters before the operators that it feeds. */
export function emitFunction(
  name: Code,
  first: readonly (readonly [name: Code, type: Code])[],
  result: Code,
  setup: Setup,
  { functions }: ProgramContext,
): Code {
  const parameters = [...first, ...setup.operators];
  const declared = parameters.map(([parameter, type]) => code`${parameter}: ${type}`);
  functions.nest(code`function ${name}(${declared}): ${result} {`, code`}\n`, setup.block);
  return code`${name}(${parameters.map(([parameter]) => parameter)})`;
}

export const FLOW_PARAMETER = [code`flow`, code`FlowContext`] as const;
