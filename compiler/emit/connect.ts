// Emits every step of the plan, and the function that ties them together.
import { inputsOf, originsIn } from "../plan/graph.js";
import type { Plan, PlanNode } from "../plan/plan.js";
import { emitAggregate } from "./aggregate.js";
import { Block } from "./block.js";
import { type Code, code, data } from "./code.js";
import type { EmittedOperator, ProgramContext } from "./context.js";
import { emitJoin } from "./join.js";
import { emitMeasure, emitScan } from "./scan.js";

/** Gives the definitions of the flow's inputs. */
export function emitConnect(plan: Plan, context: ProgramContext): object[] {
  const { operators, names } = context;
  const body = new Block();
  const stateful = plan.nodes.filter((node) => node.kind === "aggregate" || node.kind === "join");
  const origins = originsIn(plan);
  const originsOf = (node: PlanNode): PlanNode[] => inputsOf(node).map((input) => origins.get(input) as PlanNode);
  const timed = new Set(stateful.flatMap(originsOf));

  // Rows are handed down, so a step is made after those that read it; time is asked for upward.
  if (stateful.length > 0) body.add(code`const timeline = new Timeline(flow);`);
  for (const node of stateful.toReversed()) {
    const operator = node.kind === "join" ? emitJoin(node, context) : emitAggregate(node, context);
    operators.set(node.id, operator);
    body.add(code`const ${operator.variable} = ${operator.creation};`);
  }

  const clocks = new Map<PlanNode, Code>();
  const scans = plan.nodes
    .filter((node) => node.kind === "scan")
    .map((node, index) => {
      if (timed.has(node)) {
        const clock = names.fresh(node.stream, "clock");
        const measure = node.timeColumn === null ? [] : [emitMeasure(node, context)];
        body.add(code`const ${clock} = timeline.clock(${[index, node.stream, ...measure]});`);
        clocks.set(node, clock);
      }
      return { node, ...emitScan(node, clocks.get(node), context) };
    });

  const variableOf = ({ id }: PlanNode): Code => code`${(operators.get(id) as EmittedOperator).variable}.operator`;
  for (const node of stateful) {
    const progress = originsOf(node).map((origin) =>
      origin.kind === "scan" ? code`${clocks.get(origin) as Code}.withSlack(${node.slack})` : variableOf(origin),
    );
    body.add(code`timeline.add(${variableOf(node)}, ${progress});`);
  }
  const timeline = stateful.length > 0 ? code`timeline` : undefined;
  body.add(code`return ${data({ scans: scans.map(({ creation }) => creation), timeline })};`);
  context.functions.nest(code`function connect(flow: FlowContext): FlowProgram {`, code`}\n`, body);
  return scans.map(({ node: { stream, source }, framing }) => ({ stream, source, framing }));
}
