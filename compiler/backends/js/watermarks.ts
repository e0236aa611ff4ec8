// Emits the watermark generators, and tells each step that keeps time what it follows.

import type { Block } from "../../codegen/block.js";
import type { Code } from "../../codegen/code.js";
import { call, chain, code } from "../../codegen/code.js";
import type { Clock } from "../../ir/graph.js";
import { clocksIn } from "../../ir/graph.js";
import { hasSlack, inputsOf, keepsTime, waitsForEnd } from "../../ir/node.js";
import type { Plan, PlanNode, ScanNode } from "../../ir/plan.js";
import type { ScanPath } from "../../ir/reading-order.js";
import { chainTo, racesIn, readingOrder } from "../../ir/reading-order.js";
import type { EmittedOperator, ProgramContext } from "./context.js";
import { emitChainMeasure, emitMeasure } from "./scan.js";

/** How long a window stays open before its one row. The wait for out-of-order events is bounded by that. */
function closedWidth(node: PlanNode): number[] {
  if (node.kind !== "aggregate" || node.window.kind === "rolling") return [];
  return [node.window.kind === "hop" ? node.window.every : node.window.gap];
}

export class Watermarks {
  private readonly clocks: ReadonlyMap<number, readonly Clock[]>;
  /** The clocks that some step follows, and those of them whose times matter and not only their ends. */
  private readonly followed = new Set<PlanNode>();
  private readonly timed = new Set<PlanNode>();
  /** By the scan, or by the step that gives its rows their time. */
  private readonly generators = new Map<PlanNode, Code>();

  constructor(
    private readonly plan: Plan,
    private readonly context: ProgramContext,
    private readonly body: Block,
  ) {
    this.clocks = clocksIn(plan);
    for (const node of plan.nodes.filter(keepsTime)) {
      for (const clock of inputsOf(node).flatMap((input) => this.clocks.get(input) ?? [])) {
        this.followed.add(clock.origin);
        if (goesByTime(node, clock)) this.timed.add(clock.origin);
      }
    }
  }

  /** Makes the scan's generator, if it needs one. Gives whether that is told the rows' times. */
  addScan(scan: ScanNode, index: number): boolean {
    const { context, plan } = this;
    const origins = [...this.followed].filter(
      (origin) => (origin.kind === "retime" ? chainTo(origin.id, plan)?.[0] : origin) === scan,
    );
    if (origins.length === 0) return false;
    const timer = origins.find((origin) => this.timed.has(origin));
    const generator = context.names.fresh(scan.stream, "watermarks");
    const measure: Code[] = [];
    if (timer === scan && scan.timeColumn !== null) measure.push(emitMeasure(scan, context));
    if (timer?.kind === "retime") measure.push(emitChainMeasure(chainTo(timer.id, plan) as ScanPath["chain"], context));
    this.body.add(code`const ${generator} = propagator.generator(${[index, scan.stream, ...measure]});`);
    for (const origin of [scan, ...origins]) this.generators.set(origin, generator);
    if (timer !== undefined) context.generators.set(timer.id, generator);
    return timer !== undefined;
  }

  /** To be called after every scan has been added. */
  connect(): void {
    const { plan, body, generators } = this;
    for (const node of plan.nodes.filter(keepsTime)) {
      const progress = inputsOf(node).map((input, port) => {
        const parts = (this.clocks.get(input) ?? []).map((clock) => this.progressOf(clock, node, port));
        return parts.length === 1 ? (parts[0] as Code) : call("slowestOf", code`[${parts}]`);
      });
      const operator = this.operatorOf(node);
      body.add(
        node.kind === "values"
          ? code`propagator.addValues(${operator});`
          : code`propagator.add(${operator}, ${progress});`,
      );
    }
    for (const [scan, awaited] of readingOrder(plan)) {
      const tests = [...awaited].map((other) => code`!${generators.get(other) as Code}.hasEnded`);
      if (tests.length > 0) body.add(code`${generators.get(scan) as Code}.mustWait = () => ${chain("||", tests)};`);
    }
    for (const [join, scans] of racesIn(plan)) {
      for (const [port, scan] of scans.entries())
        body.add(code`${generators.get(scan) as Code}.mustWait = () => ${this.operatorOf(join)}.holdsMoreOf(${port});`);
    }
  }

  private progressOf(clock: Clock, node: PlanNode, port: number): Code {
    const generator = this.generators.get(clock.origin);
    if (generator !== undefined && !goesByTime(node, clock)) {
      const mayBeEndless = node.kind === "hashJoin" && port === 0 && node.type !== "right" && node.type !== "full";
      return code`${generator}.untilEnd(${mayBeEndless ? [false] : []})`;
    }
    const slack = hasSlack(node) ? node.slack : null;
    const progress =
      generator === undefined
        ? this.operatorOf(clock.origin)
        : code`${generator}.withSlack(${[slack, ...closedWidth(node)]})`;
    return clock.shift === 0 ? progress : call("shifted", progress, clock.shift);
  }

  private operatorOf({ id }: PlanNode): Code {
    return code`${(this.context.operators.get(id) as EmittedOperator).variable}.operator`;
  }
}

function goesByTime(node: PlanNode, { shift }: Clock): boolean {
  return !waitsForEnd(node) && node.kind !== "hashJoin" && Number.isFinite(shift);
}
