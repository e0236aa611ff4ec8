import { shorten } from "../../runtime/printable.js";
import { type Accumulator, AGGREGATES, type AggregateDefinition } from "../library/aggregates.js";
import type { AggregateCall, AggregateNode } from "../plan/plan.js";
import { holdsText } from "../types/type.js";
import type { Block } from "./block.js";
import { binary, type Code, cast, code, data, literal } from "./code.js";
import type { EmittedOperator, ProgramContext } from "./context.js";
import { canBeNull, emitNamedValue } from "./expression.js";
import { emitOperator, keyOf } from "./operator.js";
import type { Row } from "./row.js";
import { assignments, kept, Table } from "./table.js";
import { typeOf } from "./types.js";

interface Part extends AggregateCall {
  readonly accumulator: Accumulator;
  /** Picks its own fields from those of all the aggregates. */
  within(fields: readonly Code[]): Code[];
}

function partsOf({ aggregates }: AggregateNode): Part[] {
  let count = 0;
  return aggregates.map((call) => {
    const accumulator = (AGGREGATES.get(call.name) as AggregateDefinition).accumulator(call.column.type);
    const first = count;
    count += accumulator.fields.length;
    return { ...call, accumulator, within: (fields) => fields.slice(first, first + accumulator.fields.length) };
  });
}

export function emitAggregate(node: AggregateNode, context: ProgramContext): EmittedOperator {
  const keys = node.keys.map(({ column }) => column);
  const parts = partsOf(node);
  const fields = parts.flatMap(({ column, accumulator }) =>
    accumulator.fields.map((field) => ({ ...field, words: [column.name, field.role] })),
  );
  const labels = new Table(
    code`labels`,
    keys.map(({ name, type }) => ({ words: [name], type: typeOf(type) })),
  );
  const totals = new Table(code`totals`, fields);
  const [rowLabels, rowTotals] = [labels.at(code`rowGroup`), totals.at(code`rowSlot`)];

  function column(id: number, row: Row): Code | undefined {
    const index = keys.findIndex((key) => key.id === id);
    const part = parts.find((candidate) => candidate.column.id === id);
    const made = keys[index] ?? part?.column;
    if (made === undefined) return undefined;
    const { name, type } = made;
    const fault = (): Code => row.setup.fault(part, [name, "fault"], shorten(name), type);
    return row.define(
      [name],
      part?.accumulator.result(part.within(rowTotals), fault) ?? (rowLabels[index] as Code),
      type,
    );
  }

  function methods(block: Block, handler: Block): void {
    const [into, first, second] = [totals.at(code`into`), totals.at(code`first`), totals.at(code`second`)];
    block.nest(code`clear(into) {`, code`},`).add(
      ...assignments(
        into,
        fields.map(({ initial }) => literal(initial)),
      ),
    );
    const merged = parts.flatMap(({ accumulator, within }) => accumulator.merge(within(first), within(second)));
    block.nest(code`merge(into, first, second) {`, code`},`).add(...assignments(into, merged));
    block.nest(code`row(rowTime, rowGroup, rowSlot) {`, code`},`, handler);
  }

  function feed(row: Row, _: number, step: Code): void {
    // Every value comes first, so that a rejection never leaves half an event in the totals.
    const time = row.millis();
    const values = node.keys.map(({ expr }) => emitNamedValue(expr, row));
    const args = parts.map(({ argument }) => argument && emitNamedValue(argument, row));
    const key = row.named(
      ["key"],
      keyOf(
        values,
        keys.map(({ type }) => type),
      ),
    );
    const group = row.setup.names.fresh("group");
    row.block.add(code`let ${group} = ${step}.operator.findGroup(${key});`);
    const newLabels = keys.map(({ type }, index) =>
      // Text that is the key itself has been copied already.
      key === values[index] && holdsText(type)
        ? cast(code`${step}.operator.keyOf(${group})`, typeOf(type))
        : kept(values[index] as Code, type),
    );
    row.block
      .nest(code`if (${group} < 0) {`)
      .add(code`${group} = ${step}.operator.addGroup(${key});`, ...assignments(labels.at(group, step), newLabels));
    const bucket = totals.at(row.define(["slot"], code`${step}.operator.slotAt(${group}, ${time})`), step);

    const guards = new Map<string, Block>();
    for (const [index, { accumulator, argument, within }] of parts.entries()) {
      const value = args[index] ?? literal(true);
      const guard = (): Block => guards.get(value.text) ?? row.block.nest(code`if (${binary(value, "!==", null)}) {`);
      const block = argument !== null && canBeNull(argument) ? guard() : row.block;
      guards.set(value.text, block);
      block.add(...accumulator.add(within(bucket), value));
    }
  }

  const title = keys[0] === undefined ? ["overall"] : ["by", keys[0].name];
  return emitOperator(
    node,
    { title, runtimeClass: "RollingWindow", tables: [labels, totals], shape: data(node.window), column, methods, feed },
    context,
  );
}
