// Emits every step of the plan, and the function that ties them together.

import { Block } from "../../codegen/block.js";
import { type Code, call, code, data } from "../../codegen/code.js";
import { clocksIn, originsIn } from "../../ir/graph.js";
import { hasSlack, inputsOf, keepsState, keepsTime } from "../../ir/node.js";
import type { Plan, PlanNode, ScanNode, StatefulNode } from "../../ir/plan.js";
import { formatOf } from "../../library/formats/index.js";
import { emitAggregate } from "./aggregate.js";
import type { EmittedOperator, ProgramContext } from "./context.js";
import { emitJoin } from "./join.js";
import { emitEnding, emitLimit } from "./limit.js";
import { emitLookup } from "./lookup.js";
import { emitOverWindow } from "./over-window.js";
import { emitRank } from "./rank.js";
import { emitMeasure, emitScan } from "./scan.js";
import { emitUnion } from "./union.js";

/** Undefined for a step that pipeline.ts writes as lines in the code of the one before it. */
function emitNode(node: PlanNode, context: ProgramContext): EmittedOperator | undefined {
  switch (node.kind) {
    case "aggregate":
      return emitAggregate(node, context);
    case "join":
      return emitJoin(node, context);
    case "lookup":
      return emitLookup(node, context);
    case "union":
      return emitUnion(node, context);
    case "overWindow":
      return emitOverWindow(node, context);
    case "rank":
      return emitRank(node, context);
    case "limit":
      return emitLimit(node, context);
    case "scan":
    case "filter":
    case "project":
    case "unnest":
    case "output":
      return undefined;
  }
}

/** How long a window stays open before its one row. The wait for out-of-order events is bounded by that. */
function closedWidth(node: PlanNode): number[] {
  if (node.kind !== "aggregate" || node.window.kind === "rolling") return [];
  return [node.window.kind === "hop" ? node.window.every : node.window.gap];
}

/** Gives the definitions of the flow's inputs. */
export function emitConnect(plan: Plan, context: ProgramContext): object[] {
  const { operators, names } = context;
  const body = new Block();
  const timed = plan.nodes.filter(keepsTime);
  const behind = clocksIn(plan);
  const clocked = new Set(timed.flatMap(inputsOf).flatMap((input) => behind.get(input) ?? []));
  const propagator = timed.length > 0 ? code`propagator` : undefined;
  const kinds = new Set(plan.nodes.map(({ kind }) => kind));
  const ending = kinds.has("limit") ? code`ending` : undefined;
  const variableOf = ({ id }: PlanNode): Code => (operators.get(id) as EmittedOperator).variable;

  // Rows are handed down, so a step is made after those that read it; time is asked for upward.
  if (propagator) body.add(code`const propagator = new WatermarkPropagator(flow);`);
  if (ending) body.add(code`const ending = new LimitTracker();`);
  for (const node of plan.nodes.toReversed()) {
    const operator = emitNode(node, context);
    if (operator === undefined) continue;
    operators.set(node.id, operator);
    body.add(code`const ${operator.variable} = ${operator.creation};`);
  }

  const clocks = new Map<PlanNode, Code>();
  const scans = plan.nodes
    .filter((node) => node.kind === "scan")
    .map((node, index) => {
      if (clocked.has(node)) {
        const clock = names.fresh(node.stream, "watermarks");
        const measure = node.timeColumn === null ? [] : [emitMeasure(node, context)];
        body.add(code`const ${clock} = propagator.generator(${[index, node.stream, ...measure]});`);
        clocks.set(node, clock);
      }
      return { node, ...emitScan(node, clocks.get(node), kinds, context) };
    });

  for (const node of timed) {
    const progress = inputsOf(node).map((input) => {
      const parts = (behind.get(input) ?? []).map((origin) =>
        origin.kind === "scan"
          ? code`${clocks.get(origin) as Code}.withSlack(${[hasSlack(node) ? node.slack : null, ...closedWidth(node)]})`
          : code`${variableOf(origin)}.operator`,
      );
      return parts.length === 1 ? (parts[0] as Code) : call("slowestOf", code`[${parts}]`);
    });
    body.add(code`propagator.add(${variableOf(node)}.operator, ${progress});`);
  }
  if (ending) emitEnding(plan, context, body);

  const origins = originsIn(plan);
  const indexesOf = (scan: ScanNode): Code[] =>
    plan.nodes
      .filter((node) => node.kind === "lookup" && origins.get(node.right.input) === scan)
      .map((node) => code`${variableOf(node)}.index`);
  const indexes = scans.some(({ node }) => node.table) ? scans.map(({ node }) => indexesOf(node)) : undefined;
  const kept = plan.nodes.filter(keepsState).map((node) => {
    const state = keepsTime(node) ? code`${variableOf(node)}.operator` : variableOf(node);
    return { id: (node as StatefulNode).stateId, step: node.id, state };
  });
  const stateful = kept.length > 0 ? kept : undefined;
  const program = { scans: scans.map(({ creation }) => creation), indexes, propagator, ending, stateful };
  body.add(code`return ${data(program)};`);
  context.functions.nest(code`function connect(flow: FlowContext): FlowProgram {`, code`}\n`, body);
  return scans.map(({ node: { stream, source, table, format }, framing }) => ({
    stream,
    source,
    table,
    binary: formatOf(format).binary,
    framing,
  }));
}
