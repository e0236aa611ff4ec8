// Emits the watermark generators, and tells each step that keeps time what it follows.

import type { Block } from "../../codegen/block.js";
import type { Code } from "../../codegen/code.js";
import { call, chain, code, data } from "../../codegen/code.js";
import type { Clock } from "../../ir/graph.js";
import { clocksIn } from "../../ir/graph.js";
import { hasSlack, inputsOf, isUpdating, keepsTime, paceOf, waitsForEnd } from "../../ir/node.js";
import type { Plan, PlanNode, ScanNode } from "../../ir/plan.js";
import type { ScanPath } from "../../ir/reading-order.js";
import { chainTo, racesIn, readingOrder } from "../../ir/reading-order.js";
import { regionOf } from "../../ir/regions.js";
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
    const regions = new Map(
      plan.nodes.flatMap((node) => (node.kind === "changelog" ? [[node.id, regionOf(node, plan)]] : [])),
    );
    const inRounds = new Set([...regions.values()].flat());
    for (const node of plan.nodes.filter((each) => keepsTime(each) && !inRounds.has(each))) {
      const [operator, region] = [this.operatorOf(node), regions.get(node.id)];
      if (region !== undefined) this.connectRounds(operator, region.filter(keepsTime));
      else if (node.kind === "values") body.add(code`propagator.addValues(${operator});`);
      else body.add(code`propagator.add(${operator}, ${this.inputsOf(node)});`);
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

  /** The changelog follows all the streams that come into its region, and itself takes the steps through each round. */
  private connectRounds(changelog: Code, region: readonly PlanNode[]): void {
    const { body, context } = this;
    const heads = region.filter(paceOf).map((node) => ({ node, name: context.names.fresh("progress") }));
    const steps = region.filter((node) => node.kind !== "gate" && !isUpdating(node));
    for (const { node, name } of heads) body.add(code`const ${name} = ${this.inputsOf(node)};`);
    for (const node of region) {
      const operator = this.operatorOf(node);
      body.add(
        steps.includes(node) ? code`${operator}.follow([${this.inputsOf(node)}]);` : code`propagator.add(${operator});`,
      );
    }
    const operators = (nodes: readonly PlanNode[]): Code[] => nodes.map((node) => this.operatorOf(node));
    const paced = (pace: string): Code[] => heads.flatMap(({ node, name }) => (paceOf(node) === pace ? name : []));
    const parts = {
      gates: operators(region.filter(({ kind }) => kind === "gate")),
      tables: operators(region.filter(isUpdating)),
      steps: operators(steps),
      inputs: heads.map(({ name }) => name),
      timed: paced("time"),
      awaited: paced("end"),
    };
    body.add(code`propagator.add(${changelog}, ${parts.inputs});`, code`${changelog}.drive(${data(parts)});`);
  }

  private inputsOf(node: PlanNode): Code[] {
    return inputsOf(node).map((input, port) => {
      const parts = (this.clocks.get(input) ?? []).map((clock) => this.progressOf(clock, node, port));
      return parts.length === 1 ? (parts[0] as Code) : call("slowestOf", code`[${parts}]`);
    });
  }

  private progressOf(clock: Clock, node: PlanNode, port: number): Code {
    const generator = this.generators.get(clock.origin);
    if (generator !== undefined && !goesByTime(node, clock)) {
      const mayBeEndless =
        node.kind === "hashJoin"
          ? node.mode === "symmetric" || (port === 0 && node.type !== "right" && node.type !== "full")
          : isUpdating(node) && paceOf(node) !== "end";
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
  if (isUpdating(node) && paceOf(node) !== "time") return false;
  return !waitsForEnd(node) && node.kind !== "hashJoin" && Number.isFinite(shift);
}
