// Emits every step of the plan, and the function that ties them together.

import { Block } from "../../codegen/block.js";
import { type Code, code, data } from "../../codegen/code.js";
import { originsIn } from "../../ir/graph.js";
import { keepsState, keepsTime } from "../../ir/node.js";
import type { OutputNode, Plan, PlanNode, ScanNode, StatefulNode } from "../../ir/plan.js";
import { formatOf } from "../../library/formats/index.js";
import { emitAggregate } from "./aggregate.js";
import { emitAnalytic } from "./analytic.js";
import { emitChangelog } from "./changelog.js";
import type { EmittedOperator, ProgramContext } from "./context.js";
import { emitHashJoin } from "./hash-join.js";
import { emitJoin } from "./join.js";
import { emitEnding, emitLimit } from "./limit.js";
import { emitLookup } from "./lookup.js";
import { emitMatch } from "./match.js";
import { emitOverWindow } from "./over-window.js";
import { emitRank } from "./rank.js";
import { emitRetain } from "./retain.js";
import { emitScan } from "./scan.js";
import { threadWorkOf } from "./threads.js";
import { emitUnion } from "./union.js";
import { emitValues } from "./values.js";
import { Watermarks } from "./watermarks.js";

/** Undefined for a step that pipeline.ts writes as lines in the code of the one before it. */
function emitNode(node: PlanNode, context: ProgramContext): EmittedOperator | undefined {
  switch (node.kind) {
    case "values":
      return emitValues(node, context);
    case "hashJoin":
      return emitHashJoin(node, context);
    case "analytic":
      return emitAnalytic(node, context);
    case "match":
      return emitMatch(node, context);
    case "retain":
    case "gate":
      return emitRetain(node, context);
    case "changelog":
      return emitChangelog(node, context);
    case "group":
    case "updatingGroup":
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
    case "retime":
    case "output":
      return undefined;
  }
}

/** Gives the definitions of the flow's inputs. */
export function emitConnect(plan: Plan, context: ProgramContext): object[] {
  const { operators } = context;
  const body = new Block();
  const propagator = plan.nodes.some(keepsTime) ? code`propagator` : undefined;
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

  const watermarks = new Watermarks(plan, context, body);
  const scans = plan.nodes
    .filter((node) => node.kind === "scan")
    .map((node, index) => ({
      node,
      ...emitScan(node, watermarks.addScan(node, index), kinds, context, threadWorkOf(node, plan)),
    }));
  watermarks.connect();
  for (const node of ending ? plan.nodes.filter(({ kind }) => kind === "values") : [])
    body.add(code`${variableOf(node)}.operator.isWanted = () => !ending.reached;`);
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
  const current = plan.nodes.flatMap((node) => {
    const before = node.kind === "output" && node.changes ? plan.nodes[node.input - 1] : undefined;
    return before?.kind === "changelog" ? code`[${(node as OutputNode).name}, ${variableOf(before)}.operator]` : [];
  });
  const tables = current.length > 0 ? code`new Map<string, CurrentTable>([${current}])` : undefined;
  const threadWork = scans.some((scan) => scan.threadWork)
    ? scans.map((scan) => scan.threadWork ?? code`undefined`)
    : undefined;
  const program = {
    scans: scans.map(({ creation }) => creation),
    indexes,
    threadWork,
    propagator,
    ending,
    stateful,
    tables,
  };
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
