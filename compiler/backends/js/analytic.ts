import type { Block } from "../../codegen/block.js";
import type { Code } from "../../codegen/code.js";
import { binary, code, conditional, data } from "../../codegen/code.js";
import type { OwnColumns, Row } from "../../codegen/row.js";
import type { Setup } from "../../codegen/setup.js";
import { fieldType } from "../../codegen/stored-values.js";
import { reachOf } from "../../ir/node.js";
import type { AnalyticCall, AnalyticNode, Column, Projection, RangeBound, SortColumn } from "../../ir/plan.js";
import { withNullability } from "../../types/type.js";
import type { EmittedOperator, ProgramContext } from "./context.js";
import { DeferredRows, emitPrefetch } from "./deferred.js";
import { emitNamedValue } from "./expression.js";
import { Groups } from "./groups.js";
import type { Operands } from "./operands.js";
import { operandsIn } from "./operands.js";
import { columnsAt, either, emitOperator, madeRow, valuesToKeep } from "./operator.js";
import { emitGuarded } from "./pipeline.js";
import { emitComparison, emitRowOrder } from "./sort-order.js";
import { Table } from "./table.js";
import { Totals } from "./totals.js";

const FEW_TEXTS = 2;
const IGNORING_PEERS: ReadonlySet<AnalyticCall["name"]> = new Set(["row_number", "ntile", "lead", "nth_value"]);

function shapeOf(node: AnalyticNode): object {
  const { calls, frame, mode, top, timeRange } = node;
  const reach = {
    ...reachOf(node),
    frame: frame === null ? undefined : { units: frame.units, start: frame.start, end: frame.end },
    readsPeers: frame?.units === "range" || calls.some(({ name }) => !IGNORING_PEERS.has(name)),
  };
  if (mode === "updating") return { ...reach, top, keep: node.keep ?? null };
  if (mode !== "stream") return { ...reach, isTimed: mode === "instant", top };
  const forgets = calls.every(({ name }) => name === "nth_value") && (frame === null || timeRange !== undefined);
  return {
    ...reach,
    delay: timeRange?.following ?? 0,
    lifetime: forgets ? (frame === null ? 0 : (timeRange?.preceding ?? null)) : null,
  };
}

export function emitAnalytic(node: AnalyticNode, context: ProgramContext): EmittedOperator {
  const { projections, order, frame, mode } = node;
  const columns = projections.map(({ column }) => column);
  const rows = Table.of(code`rows`, columns, context);
  const places = new Map(columns.map(({ id }, index) => [id, index]));
  const valueAt = ({ id }: Column, slot: Code): Code => rows.fieldAt(places.get(id) as number, slot).value;
  const labels = node.keys.map(({ type }, index) => ({
    words: ["key"],
    saved: `key ${index + 1}`,
    ...fieldType(type),
  }));
  const groups = new Groups(
    new Table(code`labels`, labels),
    node.keys.map(({ type }) => type),
  );
  const totals = new Totals(node.aggregates, context);
  const calls = new Map(node.calls.map((call) => [call.column.id, call]));
  const takeKeys = (operands: Operands): Code[] => node.keys.map(operands.inPlace);
  // A row that is deferred is stored whole, though it may not be among the first few.
  const isWide = node.top !== undefined && columns.filter(({ type }) => type.kind === "STRING").length > FEW_TEXTS;
  const canDefer = node.keys.length > 0 && (mode === "whole" || mode === "stream");
  const deferred = canDefer && !isWide ? new DeferredRows(takeKeys) : undefined;

  function resultOf(call: AnalyticCall, row: Row): Code {
    const own = code`operator.current`;
    switch (call.name) {
      case "row_number":
        return code`${own}.given + 1`;
      case "rank":
        return code`${own}.peersStart + 1`;
      case "dense_rank":
        return code`${own}.peerGroups`;
      case "percent_rank":
        return code`${own}.peersStart / Math.max(1, ${own}.count - 1)`;
      case "cume_dist":
        return code`${own}.peersEnd / ${own}.count`;
      case "ntile":
        return code`operator.tile(${call.parts})`;
      case "lead":
      case "nth_value": {
        const otherwise = call.name === "lead" ? emitNamedValue(call.otherwise, row) : null;
        const slot = row.define(
          ["other"],
          call.name === "lead" ? code`operator.rowAt(${call.offset})` : code`operator.nthRow(${call.place})`,
        );
        return conditional(binary(slot, "<", 0), otherwise, valueAt(call.argument, slot));
      }
    }
  }

  const calculated: Required<OwnColumns> = {
    column(id, row) {
      const call = calls.get(id);
      return call && row.define([call.column.name], resultOf(call, row), call.column.type);
    },
    inPlace: () => undefined,
  };

  function emitBound(name: Code, bound: RangeBound | undefined, operator: "<" | ">", block: Block, setup: Setup): void {
    if (bound === undefined) return;
    const key = { ...(order[0] as SortColumn), column: { ...bound.key, type: withNullability(bound.key.type, true) } };
    const comparison = setup.names.fresh("compare", "with limit");
    const body = setup.block.nest(code`function ${comparison}(first: number, second: number): number {`);
    emitComparison(valueAt(bound.key, code`first`), valueAt(bound.limit, code`second`), key, body, setup);
    body.add(code`return 0;`);
    block.add(code`${name}: (first, second) => ${binary(code`${comparison}(first, second)`, operator, 0)},`);
  }

  function emitDeferred(keys: DeferredRows, block: Block, setup: Setup): void {
    const row = madeRow(calculated, [], setup, context);
    // A new row is compared with the last of its partition, or reads it.
    const compared = node.top === undefined ? [] : order.map(({ column }) => column);
    const read = [...compared, ...node.calls.flatMap((call) => ("argument" in call ? call.argument : []))];
    function prefetch(body: Block): void {
      groups.labels.emitPrefetch(code`rowGroups`, body);
      rows.emitPrefetch(code`rowSlots`, body, new Set(read.map(({ id }) => places.get(id) as number)));
    }
    keys.emitMethods(block, row, prefetch, (operands, hash) => {
      const group = groups.find(takeKeys(operands), row, undefined, hash).orAdd();
      row.block.add(code`operator.acceptDeferred(${group}, rowPlace);`);
    });
  }

  function methods(block: Block, handler: Block, setup: Setup): void {
    block.add(rows.handOver(), groups.labels.handOver(), ...totals.handOver(), groups.hashMethod());
    totals.emitMethods(block, setup);
    if (deferred !== undefined) emitDeferred(deferred, block, setup);
    emitRowOrder(order, rows, ({ id }) => places.get(id) as number, block, setup);
    emitPrefetch(block, code`prefetchRows(rowSlots, count)`, (body) => rows.emitPrefetch(code`rowSlots`, body));
    emitBound(code`isBefore`, frame?.startBound, "<", block, setup);
    emitBound(code`isAfter`, frame?.endBound, ">", block, setup);
    const added = madeRow(columnsAt(columns, rows.at(code`first`)), projections, setup, context);
    emitGuarded(added, undefined, (row) => totals.emitAdd(totals.emitArguments(row), code`rowGroup`, code`into`, row));
    block.nest(code`add(rowTime, first, rowGroup, into) {`, code`},`, added.block);
    block.nest(code`row(rowTime, rowGroup, rowSlot, first) {`, code`},`, handler);
  }

  function feed(row: Row, _: number, step: Code): void {
    const time = mode === "updating" ? [] : [mode === "whole" ? 0 : row.millis()];
    const operands = operandsIn(row);
    const keys = takeKeys(operands);
    const hash = groups.hashOf(keys, row);
    const defers = deferred && row.define(["defers"], code`${step}.operator.defers(${mode === "stream" ? time : []})`);
    const found = groups.find(keys, row, step, hash, defers);
    const spare = row.define(["slot"], code`${step}.operator.spare`);
    function store(own: readonly Projection[]): void {
      const values = valuesToKeep(
        own.map(({ expr }) => expr),
        row,
      );
      for (const [index, { column }] of own.entries())
        row.block.add(rows.assign(places.get(column.id) as number, spare, values[index] as Code, step));
    }
    // Most rows are not among the first few, and then only their sort keys are read.
    const early = new Set(node.top === undefined ? [] : order.map(({ column }) => column.id));
    store(projections.filter(({ column }) => early.has(column.id)));
    if (node.top !== undefined) row.exitIf(code`${found.group} >= 0 && ${step}.operator.loses(${found.group})`);
    store(projections.filter(({ column }) => !early.has(column.id)));
    let now = row.block;
    if (deferred !== undefined && defers !== undefined) {
      const [later, otherwise] = row.block.branch(defers);
      deferred.emitStore(operands, row.within(later), step);
      later.add(code`${step}.operator.defer(${[hash, ...time]});`);
      now = otherwise;
    }
    now.add(code`${step}.operator.accept(${[found.orAdd(now), ...time]});`);
  }

  return emitOperator(
    node,
    {
      title: [calls.size + node.aggregates.length === 0 ? "sort" : "analytic"],
      runtimeClass:
        mode === "stream" ? "StreamingAnalytic" : mode === "updating" ? "UpdatingAnalytic" : "SortingAnalytic",
      members: [rows, groups.labels, ...totals.members, ...(deferred === undefined ? [] : [deferred.table])],
      shape: data(shapeOf(node)),
      columns: either(either(calculated, totals.results()), columnsAt(columns, rows.at(code`first`))),
      methods,
      feed,
    },
    context,
  );
}
