// What the conditions of a row pattern remember of each partial match, and the code that keeps that up to date.

import { shorten } from "../../../runtime/core/printable.js";
import { NIL } from "../../../runtime/operators/collections/slots.js";
import type { Block } from "../../codegen/block.js";
import type { Code, Part } from "../../codegen/code.js";
import { binary, cast, code, literal } from "../../codegen/code.js";
import type { Row } from "../../codegen/row.js";
import { canBeNull, columnRef } from "../../ir/expr.js";
import type { MatchReads, Navigation, PatternVariable, VariableSet } from "../../ir/plan.js";
import { isFromCurrentRow } from "../../ir/row-pattern.js";
import type { Sample } from "../../library/accumulators.js";
import type { RunningAccumulator } from "../../library/aggregates/running.js";
import { runningMethodOf } from "../../library/aggregates/running.js";
import { AGGREGATES } from "../../library/aggregates.js";
import { required } from "../../types/type.js";
import { siteOf } from "./call-site.js";
import { emitCondition, emitNamedValue } from "./expression.js";

type Aggregate = MatchReads["aggregates"][number];

/** The registers, from `at` on, that hold the places of some variables' first or last rows, from that end. */
interface Places extends Pick<Navigation, "variables" | "end"> {
  at: number;
  count: number;
}

interface Running {
  readonly call: Aggregate;
  readonly accumulator: RunningAccumulator;
  readonly at: number;
}

export class MatchRegisters {
  /** The variables whose rows change a register. */
  readonly recorded: VariableSet;
  private readonly fields: { readonly type: Code; readonly initial: Part }[] = [];
  private readonly places = new Map<string, Places>();
  private readonly running = new Map<number, Running>();

  constructor(private readonly variables: readonly PatternVariable[]) {
    const { places, fields } = this;
    for (const [index, { navigations }] of variables.entries()) {
      for (const { variables: set, end, offset } of navigations.filter((each) => !isFromCurrentRow(each, index))) {
        const count = Math.max(offset + 1, places.get(`${end} ${set}`)?.count ?? 0);
        places.set(`${end} ${set}`, { variables: set, end, at: 0, count });
      }
    }
    for (const own of places.values()) {
      own.at = fields.length;
      for (let left = own.count; left > 0; left--) fields.push({ type: code`number`, initial: NIL });
    }
    const aggregates = variables.flatMap((variable) => variable.aggregates);
    for (const call of aggregates) {
      const accumulator = runningMethodOf(call) as RunningAccumulator;
      this.running.set(call.column.id, { call, accumulator, at: fields.length });
      fields.push(...accumulator.fields);
    }
    this.recorded = [...places.values(), ...aggregates].reduce((all, own) => all | own.variables, 0);
  }

  get initial(): Code {
    return code`[${this.fields.map(({ initial }) => initial)}]`;
  }

  /** Whether the variable's condition depends on how the earlier rows were matched. */
  areReadBy(variable: number): boolean {
    const { navigations, aggregates } = this.variables[variable] as PatternVariable;
    return aggregates.length > 0 || navigations.some((each) => !isFromCurrentRow(each, variable));
  }

  /** The place from which a navigation in this variable's condition goes back. */
  placeOf(navigation: Navigation, variable: number): Code {
    if (isFromCurrentRow(navigation, variable)) return code`rowPlace`;
    const { at } = this.places.get(`${navigation.end} ${navigation.variables}`) as Places;
    return cast(code`registers[${at + navigation.offset}]`, code`number`);
  }

  /** The value of an aggregate in a condition. Undefined for any other column. */
  result(id: number, row: Row): Code | undefined {
    const own = this.running.get(id);
    if (own === undefined) return undefined;
    const { column, argument } = own.call;
    const fault = (): Code => row.setup.fault(own, [column.name, "fault"], shorten(column.name), column.type);
    const site = { ...siteOf(argument ?? columnRef(column), column.type, row), fault, row };
    const values = own.accumulator.fields.map(({ role, type }, index) =>
      row.define([role || "total"], cast(code`registers[${own.at + index}]`, type)),
    );
    return row.define([column.name], own.accumulator.result(values, site), column.type);
  }

  /** The body of `record`, in which `row` has the columns of the row at `rowPlace`. */
  emitRecord(row: Row): void {
    const { block } = row;
    const ifAmong = (set: VariableSet): Block => block.nest(code`if (${set} & (1 << rowVariable)) {`);
    block.add(code`const newRegisters = registers.slice() as [${this.fields.map(({ type }) => type)}];`);
    for (const { variables, end, at, count } of this.places.values()) {
      const own = ifAmong(variables);
      if (end === "last") {
        if (count > 1) own.add(code`newRegisters.copyWithin(${at + 1}, ${at}, ${at + count - 1});`);
        own.add(code`newRegisters[${at}] = rowPlace;`);
      } else
        own.add(
          code`if (newRegisters[${at + count - 1}] < 0) newRegisters[newRegisters.indexOf(${NIL}, ${at})] = rowPlace;`,
        );
    }
    for (const own of this.running.values()) this.emitAdd(own, row.within(ifAmong(own.call.variables)));
    block.add(code`return newRegisters;`);
  }

  private emitAdd({ call, accumulator, at }: Running, outer: Row): void {
    const { argument, by, filter, order = [] } = call;
    const where = (test: Code, row: Row): Row => row.within(row.block.nest(code`if (${test}) {`));
    let row = filter === undefined ? outer : where(emitCondition(filter, outer), outer);
    const value = argument === null ? literal(true) : emitNamedValue(argument, row);
    const rank = by === undefined ? value : emitNamedValue(by, row);
    if (argument !== null && canBeNull(argument) && !AGGREGATES.get(call.name)?.keepsNull)
      row = where(binary(value, "!==", null), row);
    if (by !== undefined && canBeNull(by)) row = where(binary(rank, "!==", null), row);
    const fields = accumulator.fields.map((_, index) => code`newRegisters[${at + index}]`);
    const sample: Sample = {
      value,
      type: argument?.type ?? required("BOOLEAN"),
      // Rows are added in order, so their places serve as their times.
      timestamp: code`rowPlace`,
      by: rank,
      keys: order.map(({ expr }) => emitNamedValue(expr, row)),
      assign: (field, to) => code`${fields[field] as Code} = ${to};`,
    };
    row.block.add(...accumulator.add(fields, sample));
  }
}
