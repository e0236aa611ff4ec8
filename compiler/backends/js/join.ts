import type { Block } from "../../codegen/block.js";
import { binary, type Code, call, chain, code, conditional, data } from "../../codegen/code.js";
import type { OwnColumns, Row } from "../../codegen/row.js";
import type { Setup } from "../../codegen/setup.js";
import { keyOf } from "../../codegen/stored-values.js";
import { canBeNull } from "../../ir/expr.js";
import { projectionsOf } from "../../ir/node.js";
import type { Column, HashJoinNode, JoinInput, JoinNode } from "../../ir/plan.js";
import type { EmittedOperator, ProgramContext } from "./context.js";
import { emitCondition, emitNamedValue } from "./expression.js";
import { columnsAt, emitOperator, madeRow, valuesToKeep } from "./operator.js";
import { emitGuarded } from "./pipeline.js";
import { Table } from "./table.js";

/** A key that holds NULL matches nothing. It is `null` if such a row is `wanted`, and otherwise ends the row. */
export function emitKey({ keys }: JoinInput, wanted: boolean, row: Row): Code {
  const absent: Code[] = [];
  const parts = keys.map((key) => {
    const value = emitNamedValue(key, row);
    if (canBeNull(key) && wanted) absent.push(binary(value, "===", null));
    else if (canBeNull(key)) row.exitIf(binary(value, "===", null));
    return value;
  });
  const key = keyOf(
    parts,
    keys.map(({ type }) => type),
  );
  return absent.length === 0 || key === parts[0] ? key : conditional(chain("||", absent), null, key);
}

function joinTime({ newestEvent }: JoinInput, row: Row): Code {
  const time = row.millis();
  if (newestEvent === undefined) return time;
  const newest = row.column(newestEvent.column.id);
  return row.define(["join time"], conditional(binary(newest, "===", null), time, call("millisOf", newest)));
}

export interface PairedSide {
  readonly input: JoinInput;
  readonly name: Code;
  readonly table: Table;
  /** The join gives this side's rows that have no partner. */
  readonly outer: boolean;
}

/** The rows that a join keeps of its two inputs, and the code that reads a pair of them in the slots `first` and `second`. */
export class Pairs {
  readonly sides: readonly [PairedSide, PairedSide];
  private readonly columns: readonly Column[];

  constructor(
    private readonly node: JoinNode | HashJoinNode,
    private readonly context: ProgramContext,
  ) {
    const { type, left, right } = node;
    const side = (input: JoinInput, name: Code, outer: boolean): PairedSide => {
      const table = Table.of(
        name,
        input.projections.map(({ column }) => column),
        context,
      );
      return { input, name, table, outer };
    };
    this.sides = [
      side(left, code`left`, type !== "inner" && type !== "right"),
      side(right, code`right`, type === "right" || type === "full"),
    ];
    this.columns = projectionsOf(node).map(({ column }) => column);
  }

  /** The columns of a row that the join gives. */
  given(): Required<OwnColumns> {
    const [left, right] = this.sides;
    const { mark } = this.node;
    const places = [
      ...(right.outer ? left.table.atOrNull(code`first`) : left.table.at(code`first`)),
      ...(left.outer ? right.table.atOrNull(code`second`) : right.table.at(code`second`)),
      { value: binary(code`second`, ">=", 0) },
    ];
    return columnsAt(mark ? [...this.columns, mark] : this.columns, places);
  }

  /** Adds the methods `matches` and `pair`. */
  emitMethods(block: Block, handler: Block, setup: Setup): void {
    const { node, sides, context } = this;
    const { condition } = node;
    if (condition !== null) {
      const both = columnsAt(this.columns, [...sides[0].table.at(code`first`), ...sides[1].table.at(code`second`)]);
      const row = madeRow(both, projectionsOf(node), setup, context);
      emitGuarded(row, undefined, (inner) =>
        inner.block.add(code`if (${emitCondition(condition, inner)}) return true;`),
      );
      block.nest(code`matches(rowTime, first, second) {`, code`},`, row.block).add(code`return false;`);
    }
    block.nest(code`pair(rowTime, first, second) {`, code`},`, handler);
  }
}

export function emitJoin(node: JoinNode, context: ProgramContext): EmittedOperator {
  const pairs = new Pairs(node, context);
  const { sides } = pairs;

  function methods(block: Block, handler: Block, setup: Setup): void {
    block.add(...sides.map(({ table }) => table.handOver()));
    for (const { name, input } of sides.filter(({ outer }) => outer)) {
      const described = input.projections.map(({ column }) => ({ name: column.name, type: column.type }));
      block.add(code`${name}Columns: ${data(described)},`);
    }
    pairs.emitMethods(block, handler, setup);
  }

  function feed(row: Row, port: number, step: Code): void {
    const { input, table, outer } = sides[port] as PairedSide;
    const key = emitKey(input, outer, row);
    const time = joinTime(input, row);
    const values = valuesToKeep(
      input.projections.map(({ expr }) => expr),
      row,
    );
    const slot = row.define(
      ["slot"],
      code`${step}.operator.${port === 0 ? code`addLeft` : code`addRight`}(${time}, ${key})`,
    );
    row.block.add(...table.store(slot, values, step));
  }

  const members = sides.map(({ table }) => table);
  const shape = data({ type: node.type, ...node.range });
  return emitOperator(
    node,
    { title: ["join"], runtimeClass: "WindowJoin", members, shape, columns: pairs.given(), methods, feed },
    context,
  );
}
