// What the code for windows and joins has in common.
import { shorten } from "../../runtime/printable.js";
import type { Type } from "../../runtime/values/type.js";
import { describeNode } from "../plan/describe-node.js";
import type { PlanNode } from "../plan/plan.js";
import { Block } from "./block.js";
import { binary, type Code, call, code, identifier, literal, type RuntimeName } from "./code.js";
import type { EmittedOperator, ProgramContext } from "./context.js";
import { columnsFrom, emitGuarded, emitReaders } from "./pipeline.js";
import { Row } from "./row.js";
import { FLOW_PARAMETER, Setup } from "./setup.js";
import type { Table } from "./table.js";

/** What messages call the step. */
function operatorName(node: PlanNode): string {
  return `step ${node.id} (${shorten(describeNode(node)[0])})`;
}

/** One value is its own key, since each has one form; several are joined as text. */
export function keyOf(values: readonly Code[], types: readonly Type[]): Code {
  if (values.length === 0) return literal(0);
  if (values.length === 1 && types[0]?.kind !== "LIST") return values[0] as Code;
  return values.map((value) => call("keyPart", value)).reduce((key, part) => binary(key, "+", part));
}

export interface OperatorParts {
  readonly title: readonly string[];
  readonly runtimeClass: RuntimeName;
  readonly tables: readonly Table[];
  /** The constructor's argument after the name and the flow. */
  readonly shape: Code;
  /** The columns that the step makes. */
  column(id: number, row: Row): Code | undefined;
  /** Adds the methods that the runtime calls. `handler` is the body of the one that takes a row on. */
  methods(block: Block, handler: Block): void;
  feed(row: Row, port: number, variable: Code): void;
}

/** Emits the function that makes a step, which returns the runtime's operator and the tables. */
export function emitOperator(node: PlanNode, parts: OperatorParts, context: ProgramContext): EmittedOperator {
  const { names, shared, functions } = context;
  const { title, tables } = parts;
  const runtimeClass = identifier(parts.runtimeClass);
  const variable = names.fresh(...title);
  const type = names.freshType(...title, "step");
  const setup = new Setup(names);
  const members = shared.block.nest(code`interface ${type} {`, code`}\n`);
  members.add(code`operator: ${runtimeClass};`);
  for (const table of tables) table.declare(members, setup.block);

  const time = (): Code => code`rowTime`;
  const source = {
    column: columnsFrom(parts.column, context),
    timestamp: time,
    millis: time,
    clock: () => code`flow.now()`,
  };
  const handler = new Block();
  emitGuarded(new Row(setup, source, handler, code`return`), undefined, (row) => emitReaders(node, context, row));

  setup.block.add(code`const shape = ${parts.shape};`);
  parts.methods(
    setup.block.nest(code`const operator = new ${runtimeClass}(${operatorName(node)}, flow, shape, {`, code`});`),
    handler,
  );
  setup.block.add(code`return { operator, ${tables.map(({ name }) => name)} };`);
  const creation = setup.finish(names.fresh("make", ...title), [FLOW_PARAMETER], type, functions);
  return { variable, type, creation, feed: (row, port) => parts.feed(row, port, variable) };
}
