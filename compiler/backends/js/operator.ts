// The code generation that all stateful steps share.

import { shorten } from "../../../runtime/core/printable.js";
import { Block } from "../../codegen/block.js";
import { type Code, code, identifier, type RuntimeName } from "../../codegen/code.js";
import { type OwnColumns, Row, type RowSource } from "../../codegen/row.js";
import { FLOW_PARAMETER, Setup } from "../../codegen/setup.js";
import { kept } from "../../codegen/stored-values.js";
import { describeNode } from "../../explain/describe-node.js";
import { projectionsOf } from "../../ir/node.js";
import type { Column, Expr, PlanNode, Projection } from "../../ir/plan.js";
import type { EmittedOperator, ProgramContext } from "./context.js";
import { emitInPlace } from "./expression.js";
import { columnsFrom, emitGuarded, emitReaders } from "./pipeline.js";
import type { Place } from "./table.js";

/** A constant in the function that makes a step, which that function also returns. */
export interface Member {
  readonly name: Code;
  declare(members: Block, setup: Block): void;
}

export interface StepParts {
  readonly title: readonly string[];
  readonly members: readonly Member[];
  /** Declares what the step has besides its members, and gives the names. */
  build(setup: Setup, members: Block): readonly Code[];
  feed(row: Row, port: number, variable: Code): void;
}

/** Emits the function that makes a step. */
export function emitStep(parts: StepParts, { names, shared, functions }: ProgramContext): EmittedOperator {
  const { title } = parts;
  const variable = names.fresh(...title);
  const type = names.freshType(...title, "step");
  const setup = new Setup(names);
  const members = shared.block.nest(code`interface ${type} {`, code`}\n`);
  for (const member of parts.members) member.declare(members, setup.block);
  const own = parts.build(setup, members);
  setup.block.add(code`return { ${[...own, ...parts.members.map(({ name }) => name)]} };`);
  const creation = setup.finish(names.fresh("make", ...title), [FLOW_PARAMETER], type, functions);
  return { variable, type, creation, feed: (row, port) => parts.feed(row, port, variable) };
}

/** The functions whose code has asked for the time of a row that their step makes. */
const timeReaders = new WeakSet<Setup>();

/** Whether a step must keep its rows' times. It is known once the code that takes its rows on has been emitted. */
export function readsRowTime(setup: Setup): boolean {
  return timeReaders.has(setup);
}

/** A row that a step makes, in a function that has its time as `rowTime`. `carried` are its projections. */
export function madeRow(own: OwnColumns, carried: readonly Projection[], setup: Setup, context: ProgramContext): Row {
  function time(): Code {
    timeReaders.add(setup);
    return code`rowTime`;
  }
  const ids = new Set(carried.map(({ column }) => column.id));
  const source: RowSource = {
    ...columnsFrom({ ...own, has: (id) => ids.has(id) }, context),
    timestamp: time,
    millis: time,
    clock: () => code`flow.now()`,
  };
  return new Row(setup, source, new Block(), code`return`);
}

/** The body of the function that takes such a row on. */
export function emitHandler(node: PlanNode, row: Row, context: ProgramContext): Block {
  emitGuarded(row, undefined, (inner) => emitReaders(node, context, inner));
  return row.block;
}

/** For `madeRow`: columns whose values are at hand. */
export function columnsAt(columns: readonly Column[], places: readonly Place[]): Required<OwnColumns> {
  const found = new Map(columns.map((column, index) => [column.id, { ...column, ...(places[index] as Place) }]));
  return {
    column(id, row) {
      const own = found.get(id);
      return own && row.define([own.name], own.value, own.type);
    },
    inPlace(id, row) {
      const own = found.get(id);
      return own?.inPlace && row.define([own.name], own.inPlace);
    },
  };
}

/** The columns of both. */
export function either(first: Required<OwnColumns>, second: Required<OwnColumns>): Required<OwnColumns> {
  return {
    column: (id, row) => first.column(id, row) ?? second.column(id, row),
    inPlace: (id, row) => first.inPlace(id, row) ?? second.inPlace(id, row),
  };
}

/** All are calculated before a slot is taken, so that a rejection never leaves half a row in the state. */
export function valuesToKeep(exprs: readonly Expr[], row: Row): Code[] {
  return exprs.map((expr) => kept(emitInPlace(expr, row), expr.type));
}

export interface OperatorParts extends Omit<StepParts, "build"> {
  readonly runtimeClass: RuntimeName;
  /** The constructor's argument after the name and the flow. */
  readonly shape: Code;
  /** The columns that the step makes. */
  readonly columns: OwnColumns;
  /** Adds the methods that the runtime calls. `handler` is the body of the one that takes a row on. */
  methods(block: Block, handler: Block, setup: Setup): void;
}

/** A step that has an Operator of the runtime. */
export function emitOperator(node: PlanNode, parts: OperatorParts, context: ProgramContext): EmittedOperator {
  const runtimeClass = identifier(parts.runtimeClass);
  const name = `step ${node.id} (${shorten(describeNode(node)[0])})`;
  function build(setup: Setup, members: Block): Code[] {
    const methods = new Block();
    parts.methods(
      methods,
      emitHandler(
        node,
        madeRow(
          parts.columns,
          "aggregates" in node && node.kind !== "analytic" ? node.keys : projectionsOf(node),
          setup,
          context,
        ),
        context,
      ),
      setup,
    );
    members.add(code`operator: ${runtimeClass};`);
    setup.block.add(code`const shape = ${parts.shape} as const;`);
    setup.block.nest(
      code`const operator: ${runtimeClass} = new ${runtimeClass}(${name}, flow, shape, {`,
      code`});`,
      methods,
    );
    return [code`operator`];
  }
  return emitStep({ ...parts, build }, context);
}
