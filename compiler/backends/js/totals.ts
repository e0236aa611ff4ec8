// The state of a step's aggregate calls, and the code that adds to it, merges it and reads it.

import { shorten } from "../../../runtime/core/printable.js";
import type { Block } from "../../codegen/block.js";
import type { Code } from "../../codegen/code.js";
import { binary, cast, chain, code, conditional, literal } from "../../codegen/code.js";
import type { OwnColumns, Row } from "../../codegen/row.js";
import type { Setup } from "../../codegen/setup.js";
import { canBeNull, constant } from "../../ir/expr.js";
import type { AggregateCall, Expr } from "../../ir/plan.js";
import type { Accumulator, Sample } from "../../library/accumulators.js";
import type { AggregateDefinition, MultisetAggregate } from "../../library/aggregates.js";
import { AGGREGATES } from "../../library/aggregates.js";
import { required, withNullability } from "../../types/type.js";
import { siteOf } from "./call-site.js";
import type { ProgramContext } from "./context.js";
import type { Operands } from "./operands.js";
import { operandsIn } from "./operands.js";
import type { Member } from "./operator.js";
import type { Place } from "./table.js";
import { savedName, Table } from "./table.js";

/** An aggregate whose fields are among the totals, from `first` on. */
interface AccumulatedPart {
  readonly accumulator: Accumulator;
  readonly first: number;
}

/** What one aggregate call takes of each row. */
interface Inputs {
  readonly call: AggregateCall;
  readonly input: Expr;
  readonly by: Expr | undefined;
  readonly keys: readonly Expr[];
  /** A row counts if its input is not NULL, or for an aggregate that keeps NULL, if this is not. */
  readonly presence: Expr;
}

/** One aggregate call, with its accumulator's fields or else its tally. */
type Part = Inputs & (AccumulatedPart | { readonly tallied: MultisetAggregate; readonly tally: Code });

const TRUE = constant(true, required("BOOLEAN"));

/** FILTER is a CASE around each argument, so that none is calculated for a row that it leaves out. */
function filtered(value: Expr, { filter }: AggregateCall): Expr {
  const type = withNullability(value.type, true);
  return filter === undefined ? value : { kind: "case", args: [filter, value, constant(null, type)], type };
}

function partsOf(aggregates: readonly AggregateCall[], { names }: ProgramContext): Part[] {
  const tallies = new Map<string, Code>();
  let count = 0;
  return aggregates.map((call): Part => {
    const definition = AGGREGATES.get(call.name) as AggregateDefinition;
    const method = definition.method(call.column.type, call);
    const input = filtered(("role" in method && method.input) || call.argument || TRUE, call);
    const presence = definition.keepsNull ? filtered(TRUE, call) : input;
    const inputs = { call, input, by: call.by && filtered(call.by, call), presence };
    if ("role" in method) {
      const identity = JSON.stringify([method.role, input, presence]);
      const tally = tallies.get(identity) ?? names.fresh("name" in input ? input.name : "", method.role);
      tallies.set(identity, tally);
      return { ...inputs, keys: [], tallied: method, tally };
    }
    const first = count;
    count += method.fields.length;
    return { ...inputs, keys: call.order?.map(({ expr }) => filtered(expr, call)) ?? [], accumulator: method, first };
  });
}

function holdsInPlace(part: Part): boolean {
  return "accumulator" in part && part.accumulator.fields[0]?.isText === true;
}

function takesInPlace(part: Part): boolean {
  return "tally" in part ? part.input.type.kind === "STRING" : holdsInPlace(part);
}

function tallyMember(name: Code, saved: string, isRanked: boolean): Member {
  const type = isRanked ? code`RankedTally` : code`Tally`;
  return {
    name,
    declare(members, setup) {
      members.add(code`${name}: ${type};`);
      setup.add(code`const ${name} = new ${type}(${saved}, flow.memory);`);
    },
  };
}

/** The arguments of every call for one row, calculated before any is added. */
export interface Arguments {
  readonly values: readonly Code[];
  readonly ranks: readonly (Code | undefined)[];
  readonly keys: readonly (readonly Code[])[];
  readonly presences: readonly Code[];
  readonly timestamp: Code;
}

/** Accumulators keep their fields by slot. A tally keeps a group's values, and which slot each came into. */
export class Totals {
  private readonly parts: readonly Part[];
  private readonly partOfColumn: ReadonlyMap<number, Part>;
  private readonly accumulated: readonly (Part & AccumulatedPart)[];
  private readonly table: Table;
  private readonly tallies: readonly Member[];

  constructor(aggregates: readonly AggregateCall[], context: ProgramContext) {
    this.parts = partsOf(aggregates, context);
    this.partOfColumn = new Map(this.parts.map((part) => [part.call.column.id, part]));
    this.accumulated = this.parts.filter((part) => "accumulator" in part);
    const firstUsers = new Map<Code, AggregateCall>();
    for (const part of this.parts)
      if ("tally" in part && !firstUsers.has(part.tally)) firstUsers.set(part.tally, part.call);
    const ranked = new Set(this.parts.flatMap((part) => ("tally" in part && part.tallied.isRanked ? part.tally : [])));
    this.tallies = [...firstUsers].map(([tally, { column }]) =>
      tallyMember(tally, savedName(column, context), ranked.has(tally)),
    );
    const fields = this.accumulated.flatMap(({ call, accumulator }) =>
      accumulator.fields.map((field) => ({
        ...field,
        words: [call.column.name, field.role],
        saved: `${savedName(call.column, context)} ${field.role}`.trimEnd(),
      })),
    );
    this.table = new Table(code`totals`, fields);
  }

  get members(): Member[] {
    return [this.table, ...this.tallies];
  }

  /** The properties by which the operator gets the state. */
  handOver(): Code[] {
    const tallies = this.tallies.map(({ name }) => name);
    return [this.table.handOver(), ...(tallies.length > 0 ? [code`tallies: [${tallies}],`] : [])];
  }

  /** Adds the methods `clear` and `merge`. */
  emitMethods(block: Block, setup: Setup): void {
    const { table, accumulated } = this;
    const initial = accumulated.flatMap(({ accumulator }) => accumulator.fields.map((field) => literal(field.initial)));
    block.nest(code`clear(into) {`, code`},`).add(...table.store(code`into`, initial));
    const merging = block.nest(code`merge(into, first, second) {`, code`},`);
    function chosen(takesSecond: Code, call: AggregateCall, a: readonly Code[], b: readonly Code[]): Code[] {
      const choice = setup.names.fresh(call.column.name, "from second");
      merging.add(code`const ${choice} = ${takesSecond};`);
      return b.map((field, index) => conditional(choice, field, a[index] as Code));
    }
    for (const part of accumulated) {
      const { accumulator, call, first: start } = part;
      const [a, b] = [this.fieldsOf(part, code`first`), this.fieldsOf(part, code`second`)];
      const merged =
        "merge" in accumulator ? accumulator.merge(a, b) : chosen(accumulator.takesSecond(a, b), call, a, b);
      // `into` may be `second`, and a field is merged from those before it, so the last is assigned first.
      merging.add(...merged.map((value, index) => table.assign(start + index, code`into`, value)).reverse());
    }
  }

  /** The results, in a function that has `rowGroup` and `rowSlot`. */
  results(): Required<OwnColumns> {
    const column = (id: number, row: Row): Code | undefined => {
      const part = this.partOfColumn.get(id);
      if (part === undefined) return undefined;
      const { name, type } = part.call.column;
      const fault = (): Code => row.setup.fault(part, [name, "fault"], shorten(name), type);
      const site = { ...siteOf(part.input, type, row), fault, row };
      if ("accumulator" in part) {
        const slot = part.call.ownBucket ? row.define(["own slot"], code`operator.ownSlot(rowGroup)`) : code`rowSlot`;
        const values = this.placesOf(part, slot).map(({ value }) => value);
        return row.define([name], part.accumulator.result(values, site), type);
      }
      return row.define([name], part.tallied.result(part.tally, code`rowGroup`, site), type);
    };
    const inPlace = (id: number, row: Row): Code | undefined => {
      const part = this.partOfColumn.get(id);
      if (part === undefined || "tally" in part || !holdsInPlace(part)) return undefined;
      const { name, type } = part.call.column;
      const text = this.fieldsOf(part, code`rowSlot`)[0] as Code;
      return row.define([name], type.nullable ? text : cast(text, code`InPlace | string`));
    };
    return { column, inPlace };
  }

  get keepsText(): boolean {
    return this.parts.some(holdsInPlace);
  }

  /** Whether a call needs the time of each row. */
  get readsTime(): boolean {
    return this.accumulated.some(({ accumulator }) => accumulator.readsTime);
  }

  emitArguments(row: Row): Arguments {
    return this.argumentsOf(operandsIn(row));
  }

  argumentsOf({ value, inPlace, time }: Operands): Arguments {
    const timestamp = this.readsTime ? time() : literal(0);
    const values = this.parts.map((part) => (takesInPlace(part) ? inPlace(part.input) : value(part.input)));
    return {
      values,
      ranks: this.parts.map(({ by }) => by && value(by)),
      keys: this.parts.map(({ keys }) => keys.map(value)),
      presences: this.parts.map(({ input, presence }, index) =>
        presence === input ? (values[index] as Code) : value(presence),
      ),
      timestamp,
    };
  }

  emitPrefetch(slots: Code, block: Block): void {
    this.table.emitPrefetch(slots, block);
  }

  /** `step` is the variable through which the code reaches the step, if it is outside it. */
  emitAdd(
    { values, ranks, keys, presences, timestamp }: Arguments,
    group: Code,
    slot: Code,
    row: Row,
    step?: Code,
  ): void {
    const guards = new Map<string, Block>();
    const unfed = new Set(this.tallies.map(({ name }) => name));
    for (const [index, part] of this.parts.entries()) {
      if ("tally" in part && !unfed.delete(part.tally)) continue;
      const value = values[index] as Code;
      const first = "first" in part ? part.first : 0;
      const assign = (field: number, to: Code): Code => this.table.assign(first + field, slot, to, step);
      const sample: Sample = {
        value,
        type: part.input.type,
        timestamp,
        by: ranks[index] ?? value,
        keys: keys[index] ?? [],
        assign,
      };
      const { by } = part;
      const unsure = [
        ...(canBeNull(part.presence) ? [presences[index] as Code] : []),
        ...(by && canBeNull(by) ? [sample.by] : []),
      ];
      const test = chain(
        "&&",
        unsure.map((each) => binary(each, "!==", null)),
      );
      const block = unsure.length === 0 ? row.block : (guards.get(test.text) ?? row.block.nest(code`if (${test}) {`));
      guards.set(test.text, block);
      if ("tally" in part) {
        const tally = step === undefined ? part.tally : code`${step}.${part.tally}`;
        block.add(code`${tally}.add(${group}, ${slot}, ${part.tallied.key(sample)});`);
      } else block.add(...part.accumulator.add(this.fieldsOf(part, slot, step), sample));
    }
  }

  private placesOf({ accumulator, first }: AccumulatedPart, slot: Code, owner?: Code): Place[] {
    return accumulator.fields.map((_, index) => this.table.fieldAt(first + index, slot, owner));
  }

  private fieldsOf(part: AccumulatedPart, slot: Code, owner?: Code): Code[] {
    return this.placesOf(part, slot, owner).map(({ value, inPlace }) => inPlace ?? value);
  }
}
