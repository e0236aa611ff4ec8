import type { MatchShape } from "../../../runtime/operators/match/shape.js";
import type { Block } from "../../codegen/block.js";
import type { Code } from "../../codegen/code.js";
import { binary, cast, code, comment, conditional, data, literal } from "../../codegen/code.js";
import type { OwnColumns, Row } from "../../codegen/row.js";
import type { Setup } from "../../codegen/setup.js";
import { printExpr } from "../../explain/print-expr.js";
import { columnRef, constant, logical } from "../../ir/expr.js";
import type {
  AggregateCall,
  Column,
  Expr,
  MatchNode,
  Navigation,
  PatternVariable,
  Projection,
  VariableSet,
} from "../../ir/plan.js";
import { ALL_VARIABLES, hasVariable, isFromCurrentRow, leastRowsBefore } from "../../ir/row-pattern.js";
import { required } from "../../types/type.js";
import type { EmittedOperator, ProgramContext } from "./context.js";
import { emitCondition, emitInPlace } from "./expression.js";
import { Groups } from "./groups.js";
import { MatchRegisters } from "./match-registers.js";
import { columnsAt, either, emitOperator, madeRow, valuesToKeep } from "./operator.js";
import { emitGuarded } from "./pipeline.js";
import { emitCompare } from "./sort-order.js";
import type { Place } from "./table.js";
import { Table } from "./table.js";
import { Totals } from "./totals.js";

function setOf(
  variables: readonly PatternVariable[],
  has: (variable: PatternVariable, index: number) => boolean,
): VariableSet {
  return variables.reduce((set, variable, index) => (has(variable, index) ? set | (1 << index) : set), 0);
}

/** How many rows before its first a match can read. */
function rowsBehind({ automaton, variables, navigations }: MatchNode): number {
  const reach = ({ back }: Navigation, set: VariableSet): number =>
    back === 0 ? 0 : back - leastRowsBefore(automaton, set);
  const ofConditions = variables.flatMap((own, index) =>
    own.navigations.map((each) => reach(each, isFromCurrentRow(each, index) ? 1 << index : each.variables)),
  );
  return Math.max(0, ...ofConditions, ...navigations.map((each) => reach(each, each.variables)));
}

function shapeOf(node: MatchNode, registers: MatchRegisters): MatchShape {
  const { automaton, skip, within, variables, number } = node;
  const testedByMatch = setOf(variables, (_, index) => registers.areReadBy(index));
  return {
    automaton,
    skip,
    within,
    behind: rowsBehind(node),
    testedByRow: setOf(variables, ({ condition }) => condition !== null) & ~testedByMatch,
    testedByMatch,
    recorded: registers.recorded,
    isNumbered: number !== undefined,
  };
}

/** The aggregates of the measures, each with a filter for its variables. */
function filteredAggregates({ aggregates, variables, classifier }: MatchNode): AggregateCall[] {
  const isNamed = ({ name }: PatternVariable): Expr => ({
    kind: "call",
    name: "=",
    args: [columnRef(classifier), constant(name, classifier.type)],
    type: required("BOOLEAN"),
  });
  return aggregates.map((call) => {
    if (call.variables === ALL_VARIABLES) return call;
    const isOwn = logical("or", variables.filter((_, index) => hasVariable(call.variables, index)).map(isNamed));
    return { ...call, filter: logical("and", [isOwn, ...(call.filter ? [call.filter] : [])]) };
  });
}

export function emitMatch(node: MatchNode, context: ProgramContext): EmittedOperator {
  const { projections, keys, order, variables, classifier, number } = node;
  const columns = projections.map(({ column }) => column);
  const rows = Table.of(code`rows`, columns, context);
  const indexes = new Map(columns.map(({ id }, index) => [id, index]));
  const fieldAt = ({ id }: Column, slot: Code): Place => rows.fieldAt(indexes.get(id) as number, slot);
  const keyColumns = keys.map(({ column }) => column);
  const groups = new Groups(
    Table.of(code`labels`, keyColumns, context),
    keyColumns.map(({ type }) => type),
  );
  const totals = new Totals(filteredAggregates(node), context);
  const registers = new MatchRegisters(variables);
  const shape = shapeOf(node, registers);

  function nameAt(place: Code, { setup }: Row): Code {
    const names = setup.once(classifier, ["variable names"], () => data(variables.map(({ name }) => name)));
    return code`${names}[operator.variableAt(${place})]`;
  }

  /** The columns of these navigations. */
  function navigated(
    navigations: readonly Navigation[],
    placeOf: (navigation: Navigation, row: Row) => Code,
  ): Required<OwnColumns> {
    const byId = new Map(navigations.map((navigation) => [navigation.column.id, navigation]));
    function column(id: number, row: Row): Code | undefined {
      const navigation = byId.get(id);
      if (navigation === undefined) return undefined;
      const {
        column: { name, type },
        argument,
        back,
      } = navigation;
      const place = placeOf(navigation, row);
      if (argument.id === classifier.id)
        return row.define([name], code`${nameAt(binary(place, "-", back), row)} ?? null`, type);
      const slot = row.once(`slot ${place.text} ${back}`, () =>
        row.define(["slot"], code`operator.rowAt(${place}, ${back})`),
      );
      const { value } = fieldAt(argument, slot);
      return row.define([name], type.nullable ? conditional(binary(slot, "<", 0), null, value) : value, type);
    }
    return { column, inPlace: () => undefined };
  }

  /** The row at `rowPlace`, with the step's own columns. */
  function storedRow(setup: Setup): Row {
    const own = columnsAt(columns, rows.at(code`storedSlot`));
    const column = (id: number, row: Row): Code | undefined =>
      id === classifier.id
        ? row.define(["classifier"], cast(nameAt(code`rowPlace`, row), code`string`))
        : own.column(id, row);
    const row = madeRow({ ...own, column }, projections, setup, context);
    row.block.add(code`const storedSlot = operator.rowAt(rowPlace, 0);`);
    return row;
  }

  function emitHolds(block: Block, setup: Setup): void {
    const body = block.nest(code`holds(rowVariable, rowPlace, registers) {`, code`},`);
    for (const [index, { name, condition, navigations }] of variables.entries()) {
      if (condition === null) continue;
      const values = navigated(navigations, (navigation) => registers.placeOf(navigation, index));
      const row = madeRow(
        { column: (id, inner) => values.column(id, inner) ?? registers.result(id, inner) },
        [],
        setup,
        context,
      );
      row.block.add(comment(`DEFINE ${name} AS ${printExpr(condition, false)}`));
      emitGuarded(row, undefined, (inner) =>
        inner.block.add(code`if (${emitCondition(condition, inner)}) return true;`),
      );
      body.nest(code`if (rowVariable === ${index}) {`, code`}`, row.block);
    }
    body.add(code`return false;`);
  }

  function methods(block: Block, handler: Block, setup: Setup): void {
    block.add(rows.handOver(), groups.labels.handOver(), ...totals.handOver(), groups.hashMethod());
    block.add(code`registers: ${registers.initial},`);
    totals.emitMethods(block, setup);
    emitCompare(order, (column, slot) => fieldAt(column, slot).value, block, setup);
    emitHolds(block, setup);
    const recorded = storedRow(setup);
    emitGuarded(recorded, undefined, (row) => registers.emitRecord(row));
    block.nest(code`record(rowVariable, rowPlace, registers) {`, code`},`, recorded.block);
    if (node.aggregates.length > 0) {
      const added = storedRow(setup);
      emitGuarded(added, undefined, (row) => totals.emitAdd(totals.emitArguments(row), literal(0), literal(0), row));
      block.nest(code`add(rowTime, rowPlace) {`, code`},`, added.block);
    }
    block.nest(code`row(rowTime, rowGroup, rowSlot) {`, code`},`, handler);
  }

  function feed(row: Row, _: number, step: Code): void {
    const time = row.millis();
    const allowed = row.setup.names.fresh("allowed");
    row.block.add(code`let ${allowed} = ${setOf(variables, ({ filter }) => filter === null)};`);
    for (const [index, { name, filter }] of variables.entries()) {
      if (filter === null) continue;
      row.block.add(comment(`DEFINE ${name} AS ${printExpr(filter, false)}`));
      row.block.add(code`if (${emitCondition(filter, row)}) ${allowed} |= ${1 << index};`);
    }
    const found = groups.find(
      keys.map(({ expr }) => emitInPlace(expr, row)),
      row,
      step,
    );
    const spare = row.define(["slot"], code`${step}.operator.spare`);
    function store(own: readonly Projection[], inner: Row): void {
      const values = valuesToKeep(
        own.map(({ expr }) => expr),
        inner,
      );
      for (const [index, { column }] of own.entries())
        inner.block.add(rows.assign(indexes.get(column.id) as number, spare, values[index] as Code, step));
    }
    // A row that fits no variable only ends its key's partial matches, so unless PREV sees it, its order is enough.
    const isAlwaysKept = ({ column }: Projection): boolean =>
      shape.behind > 0 || order.some((key) => key.column.id === column.id);
    store(projections.filter(isAlwaysKept), row);
    const others = projections.filter((projection) => !isAlwaysKept(projection));
    if (others.length > 0) {
      store(others, row.within(row.block.nest(code`if (${allowed} !== 0) {`)));
      // The arrays must have no gaps, since they are saved by slot.
      const blank = row.block.nest(code`else {`);
      for (const { column } of others)
        blank.add(rows.assign(indexes.get(column.id) as number, spare, blankOf(column), step));
    }
    row.block.add(code`${step}.operator.accept(${found.orAdd()}, ${time}, ${allowed});`);
  }

  const ofMatch = navigated(node.navigations, ({ variables: set, end, offset }, row) =>
    row.once(`place ${set} ${end} ${offset}`, () =>
      row.define(["place of", end], code`operator.placeOf(${set}, ${end === "last"}, ${offset})`),
    ),
  );
  const ofKey = either(
    columnsAt(keyColumns, groups.labels.at(code`operator.current.group`)),
    columnsAt(number ? [number] : [], [{ value: code`operator.current.matches` }]),
  );
  return emitOperator(
    node,
    {
      title: ["match"],
      runtimeClass: "PatternMatch",
      members: [rows, groups.labels, ...totals.members],
      shape: data(shape),
      columns: either(either(ofMatch, ofKey), totals.results()),
      methods,
      feed,
    },
    context,
  );
}

/** A value that is never read. A number keeps an array of numbers unboxed. */
function blankOf({ type }: Column): Code {
  return code`${/^(?:INT|BIGINT|FLOAT|DOUBLE|TIMESTAMP|DATE)$/.test(type.kind) ? 0 : null} as never`;
}
