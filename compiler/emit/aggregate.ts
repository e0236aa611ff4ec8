import { shorten } from "../../runtime/printable.js";
import { type Accumulator, AGGREGATES, type AggregateDefinition } from "../library/aggregates.js";
import type { AggregateCall, AggregateNode } from "../plan/plan.js";
import { binary, type Code, code, comment, data, literal } from "./code.js";
import type { EmittedOperator, ProgramContext } from "./context.js";
import { canBeNull, emitNamedValue } from "./expression.js";
import { emitFunction, emitRowHandler, FLOW_PARAMETER, keyOf, operatorName } from "./operator.js";
import type { Row } from "./row.js";
import { faultFor, Setup } from "./setup.js";
import { kept, Struct } from "./struct.js";
import { typeOf } from "./types.js";

interface Slot extends AggregateCall {
  readonly accumulator: Accumulator;
  /** Picks its own fields from those of all the aggregates. */
  within(fields: readonly Code[]): Code[];
}

function slotsOf({ aggregates }: AggregateNode): Slot[] {
  let count = 0;
  return aggregates.map((call) => {
    const accumulator = (AGGREGATES.get(call.name) as AggregateDefinition).accumulator(call.column.type);
    const first = count;
    count += accumulator.fields.length;
    return { ...call, accumulator, within: (fields) => fields.slice(first, first + accumulator.fields.length) };
  });
}

export function emitAggregate(node: AggregateNode, context: ProgramContext): EmittedOperator {
  const { names } = context;
  const keys = node.keys.map(({ column }) => column);
  const slots = slotsOf(node);
  const title = keys[0] === undefined ? ["overall"] : ["by", keys[0].name];
  const labels = new Struct(
    [...title, "labels"],
    keys.map(({ name, type }) => ({ words: [name], type: typeOf(type) })),
    context,
  );
  const fields = slots.flatMap(({ column, accumulator }) =>
    accumulator.fields.map((field) => ({ ...field, words: [column.name, field.role] })),
  );
  const totals = new Struct([...title, "totals"], fields, context);
  const variable = names.fresh(...title);
  const type = code`RollingWindow<${labels.type}, ${totals.type}>`;

  const setup = new Setup(names);
  const [labelsOfRow, totalsOfRow] = [labels.of(code`labels`), totals.of(code`totals`)];
  function column(id: number, row: Row): Code | undefined {
    const key = keys.findIndex((candidate) => candidate.id === id);
    if (key >= 0) return row.define([keys[key]?.name ?? ""], labelsOfRow[key] as Code, keys[key]?.type);
    const slot = slots.find((candidate) => candidate.column.id === id);
    if (slot === undefined) return undefined;
    const { name, type } = slot.column;
    const fault = (): Code => {
      if (!type.nullable) setup.rejections++;
      return setup.once(slot, [name, "fault"], () => faultFor(shorten(name), type));
    };
    return row.define([name], slot.accumulator.result(slot.within(totalsOfRow), fault), type);
  }
  const handler = emitRowHandler(node, column, setup, context);

  const [first, second] = [totals.of(code`first`), totals.of(code`second`)];
  const merged = slots.flatMap(({ accumulator, within }) => accumulator.merge(within(first), within(second)));
  const methods = setup.block.nest(
    code`return new ${type}(${operatorName(node)}, flow, ${data(node.window)}, {`,
    code`});`,
  );
  methods.add(
    code`empty: () => (${totals.make(fields.map(({ initial }) => literal(initial)))}),`,
    code`merge: (first, second) => (${totals.make(merged)}),`,
  );
  methods.nest(code`row(rowTime, labels, totals) {`, code`},`, handler);

  function feed(row: Row): void {
    row.block.add(comment(`Into ${operatorName(node)}`));
    // Every value comes first, so that a rejection never leaves half an event in the totals.
    const time = row.millis();
    const values = node.keys.map(({ expr }) => emitNamedValue(expr, row));
    const args = slots.map(({ argument }) => argument && emitNamedValue(argument, row));
    const key = row.named(
      ["key"],
      keyOf(
        values,
        keys.map(({ type }) => type),
      ),
    );
    const own = labels.make(values.map((value, index) => kept(value, (keys[index] as (typeof keys)[number]).type)));
    const group = row.define(["group"], code`${variable}.group(${key}) ?? ${variable}.addGroup(${key}, ${own})`);
    const cell = totals.of(row.define(["bucket"], code`${variable}.totalsAt(${group}, ${time})`));
    slots.forEach(({ accumulator, argument, within }, index) => {
      const value = args[index] ?? literal(true);
      const block =
        argument !== null && canBeNull(argument)
          ? row.block.nest(code`if (${binary(value, "!==", null)}) {`)
          : row.block;
      block.add(...accumulator.add(within(cell), value));
    });
  }
  return {
    variable,
    type,
    feed,
    creation: emitFunction(names.fresh("aggregate", ...title), [FLOW_PARAMETER], type, setup, context),
  };
}
