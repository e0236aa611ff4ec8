import { shorten } from "../../../runtime/core/printable.js";
import type { Block } from "../../codegen/block.js";
import { binary, type Code, cast, chain, code, conditional, data, literal, not } from "../../codegen/code.js";
import type { Row } from "../../codegen/row.js";
import type { Setup } from "../../codegen/setup.js";
import { kept } from "../../codegen/stored-values.js";
import { typeOf } from "../../codegen/types.js";
import { canBeNull, constant } from "../../ir/expr.js";
import { isFollowed } from "../../ir/graph.js";
import type { AggregateCall, AggregateNode, Expr } from "../../ir/plan.js";
import type { Accumulator, Sample } from "../../library/accumulators.js";
import { AGGREGATES, type AggregateDefinition, type MultisetAggregate } from "../../library/aggregates.js";
import { required, withNullability } from "../../types/type.js";
import type { EmittedOperator, ProgramContext } from "./context.js";
import { emitInPlace, emitNamedValue } from "./expression.js";
import { hashOfKey, isSameKey } from "./group-key.js";
import { columnsAt, emitOperator, type Member } from "./operator.js";
import { type Place, savedName, Table } from "./table.js";

/** An aggregate whose fields are among the totals, from `first` on. */
interface AccumulatedPart {
  readonly accumulator: Accumulator;
  readonly first: number;
}

/** One aggregate call, with its accumulator's fields or else its tally. */
type Part = { readonly call: AggregateCall; readonly input: Expr; readonly by: Expr | undefined } & (
  | AccumulatedPart
  | { readonly tallied: MultisetAggregate; readonly tally: Code }
);

/** Every aggregate skips NULL, so FILTER is a CASE around each argument. */
function filtered(value: Expr, { filter }: AggregateCall): Expr {
  const type = withNullability(value.type, true);
  return filter === undefined ? value : { kind: "case", args: [filter, value, constant(null, type)], type };
}

function partsOf({ aggregates }: AggregateNode, { names }: ProgramContext): Part[] {
  const tallies = new Map<string, Code>();
  let count = 0;
  return aggregates.map((call): Part => {
    const method = (AGGREGATES.get(call.name) as AggregateDefinition).method(call.column.type, call);
    const input = filtered(call.argument ?? constant(true, required("BOOLEAN")), call);
    const by = call.by && filtered(call.by, call);
    if ("role" in method) {
      const identity = JSON.stringify([method.role, input]);
      const tally = tallies.get(identity) ?? names.fresh("name" in input ? input.name : "", method.role);
      tallies.set(identity, tally);
      return { call, input, by, tallied: method, tally };
    }
    const first = count;
    count += method.fields.length;
    return { call, input, by, accumulator: method, first };
  });
}

function holdsInPlace(part: Part): boolean {
  return "accumulator" in part && part.accumulator.fields[0]?.isText === true;
}

function tallyMember(name: Code, saved: string): Member {
  return {
    name,
    declare(members, setup) {
      members.add(code`${name}: Tally;`);
      setup.add(code`const ${name} = new Tally(${saved}, flow.memory);`);
    },
  };
}

export function emitAggregate(node: AggregateNode, context: ProgramContext): EmittedOperator {
  const keys = node.keys.map(({ column }) => column);
  const keyTypes = keys.map(({ type }) => type);
  const parts = partsOf(node, context);
  const accumulated = parts.filter((part) => "accumulator" in part);
  const firstUsers = new Map<Code, AggregateCall>();
  for (const part of parts) if ("tally" in part && !firstUsers.has(part.tally)) firstUsers.set(part.tally, part.call);
  const tallies = [...firstUsers.keys()];
  const fields = accumulated.flatMap(({ call, accumulator }) =>
    accumulator.fields.map((field) => ({
      ...field,
      words: [call.column.name, field.role],
      saved: `${savedName(call.column, context)} ${field.role}`.trimEnd(),
    })),
  );
  const labels = Table.of(code`labels`, keys, context);
  const totals = new Table(code`totals`, fields);
  const given = columnsAt(
    [...keys, ...node.bounds],
    [...labels.at(code`rowGroup`), { value: code`rowStart` }, { value: code`rowEnd` }],
  );

  const partOfColumn = new Map(parts.map((part) => [part.call.column.id, part]));
  const placesOf = ({ accumulator, first }: AccumulatedPart, slot: Code, owner?: Code): Place[] =>
    accumulator.fields.map((_, index) => totals.fieldAt(first + index, slot, owner));
  const fieldsOf = (part: AccumulatedPart, slot: Code, owner?: Code): Code[] =>
    placesOf(part, slot, owner).map(({ value, inPlace }) => inPlace ?? value);

  function column(id: number, row: Row): Code | undefined {
    const part = partOfColumn.get(id);
    if (part === undefined) return given.column(id, row);
    const { name, type } = part.call.column;
    const fault = (): Code => row.setup.fault(part, [name, "fault"], shorten(name), type);
    if ("accumulator" in part) {
      const slot = part.call.ownBucket ? row.define(["own slot"], code`operator.ownSlot(rowGroup)`) : code`rowSlot`;
      const values = placesOf(part, slot).map(({ value }) => value);
      return row.define([name], part.accumulator.result(values, fault), type);
    }
    const result = part.tallied.result(part.tally, code`rowGroup`);
    return row.define([name], type.nullable || type.kind === "BIGINT" ? result : cast(result, typeOf(type)), type);
  }

  function inPlace(id: number, row: Row): Code | undefined {
    const part = partOfColumn.get(id);
    if (part === undefined || "tally" in part || !holdsInPlace(part)) return given.inPlace(id, row);
    const { name, type } = part.call.column;
    const text = fieldsOf(part, code`rowSlot`)[0] as Code;
    return row.define([name], type.nullable ? text : cast(text, code`InPlace | string`));
  }

  function methods(block: Block, handler: Block, setup: Setup): void {
    block.add(labels.handOver(), totals.handOver());
    if (tallies.length > 0) block.add(code`tallies: [${tallies}],`);
    if (node.window.kind === "hop" && isFollowed(node, context.readers)) block.add(code`isFollowed: true,`);
    block.add(
      code`hash: (rowGroup) => ${hashOfKey(
        labels.at(code`rowGroup`).map(({ value }) => value),
        keyTypes,
      )},`,
    );
    const initial = fields.map((field) => literal(field.initial));
    block.nest(code`clear(into) {`, code`},`).add(...totals.store(code`into`, initial));
    const merging = block.nest(code`merge(into, first, second) {`, code`},`);
    function chosen(takesSecond: Code, call: AggregateCall, a: readonly Code[], b: readonly Code[]): Code[] {
      const choice = setup.names.fresh(call.column.name, "from second");
      merging.add(code`const ${choice} = ${takesSecond};`);
      return b.map((field, index) => conditional(choice, field, a[index] as Code));
    }
    for (const part of accumulated) {
      const { accumulator, call, first: start } = part;
      const [a, b] = [fieldsOf(part, code`first`), fieldsOf(part, code`second`)];
      const merged =
        "merge" in accumulator ? accumulator.merge(a, b) : chosen(accumulator.takesSecond(a, b), call, a, b);
      // `into` may be `second`, and a field is merged from those before it, so the last is assigned first.
      merging.add(...merged.map((value, index) => totals.assign(start + index, code`into`, value)).reverse());
    }
    block.nest(code`row(rowTime, rowGroup, rowSlot, rowStart, rowEnd) {`, code`},`, handler);
  }

  function emitGroup(values: readonly Code[], row: Row, step: Code): Code {
    const hash = row.named(["hash"], hashOfKey(values, keyTypes));
    const group = row.setup.names.fresh("group");
    row.block.add(code`let ${group} = ${step}.operator.groups.first(${hash});`);
    if (keys.length > 0) {
      const isOther = chain("&&", [binary(group, ">=", 0), not(isSameKey(labels, group, step, values, keyTypes))]);
      row.block.add(code`while (${isOther}) ${group} = ${step}.operator.groups.next(${group});`);
    }
    const newLabels = keyTypes.map((type, index) => kept(values[index] as Code, type));
    row.block
      .nest(code`if (${group} < 0) {`)
      .add(code`${group} = ${step}.operator.addGroup(${hash});`, ...labels.store(group, newLabels, step));
    return group;
  }

  function feed(row: Row, _: number, step: Code): void {
    // Every value comes first, so that a rejection never leaves half an event in the totals.
    const time = row.millis();
    const timestamp = accumulated.some(({ accumulator }) => accumulator.readsTime) ? row.timestamp() : time;
    const values = node.keys.map(({ expr }) => emitInPlace(expr, row));
    const args = parts.map((part) =>
      holdsInPlace(part)
        ? emitInPlace(part.input, row)
        : row.once(JSON.stringify(part.input), () => emitNamedValue(part.input, row)),
    );
    const ranks = parts.map(({ by }) => by && row.once(JSON.stringify(by), () => emitNamedValue(by, row)));
    const group = emitGroup(values, row, step);
    const slot = row.define(["slot"], code`${step}.operator.slotAt(${group}, ${time})`);

    const guards = new Map<string, Block>();
    const unfed = new Set(tallies);
    for (const [index, part] of parts.entries()) {
      if ("tally" in part && !unfed.delete(part.tally)) continue;
      const value = args[index] as Code;
      const first = "first" in part ? part.first : 0;
      const assign = (field: number, to: Code): Code => totals.assign(first + field, slot, to, step);
      const sample: Sample = { value, type: part.input.type, timestamp, by: ranks[index] ?? value, assign };
      const { by } = part;
      const unsure = [...(canBeNull(part.input) ? [value] : []), ...(by && canBeNull(by) ? [sample.by] : [])];
      const test = chain(
        "&&",
        unsure.map((each) => binary(each, "!==", null)),
      );
      const block = unsure.length === 0 ? row.block : (guards.get(test.text) ?? row.block.nest(code`if (${test}) {`));
      guards.set(test.text, block);
      if ("tally" in part) block.add(code`${step}.${part.tally}.add(${group}, ${slot}, ${part.tallied.key(sample)});`);
      else block.add(...part.accumulator.add(fieldsOf(part, slot, step), sample));
    }
  }

  const title = keys[0] === undefined ? ["overall"] : ["by", keys[0].name];
  const runtimeClass = node.window.kind === "session" ? "SessionWindow" : "RollingWindow";
  const members = [
    labels,
    totals,
    ...[...firstUsers].map(([tally, { column }]) => tallyMember(tally, savedName(column, context))),
  ];
  return emitOperator(
    node,
    { title, runtimeClass, members, shape: data(node.window), columns: { column, inPlace }, methods, feed },
    context,
  );
}
