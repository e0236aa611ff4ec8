import { capabilitiesOf } from "../../runtime/connectors/source-spec.js";
import { clocksIn, nodesBehind, renumber } from "../ir/graph.js";
import { hasSlack, inputsOf } from "../ir/node.js";
import { kindOf } from "../ir/node-kinds.js";
import type { Plan, PlanNode } from "../ir/plan.js";
import type { ScanPath } from "../ir/reading-order.js";
import { chainTo, pathsInto } from "../ir/reading-order.js";

/**
 * Gives a reader a scan of its own where it cannot share one: a stream has only one watermark, and a file that is on both
 * sides of a join is better read twice than held.
 */
export function separateScans(written: Plan): Plan {
  let plan = written;
  const nodeAt = (id: number): PlanNode => plan.nodes[id - 1] as PlanNode;

  /** Puts a copy of the chain before the reader's port. */
  function separate({ chain, reader, port }: ScanPath): void {
    const nodes = [...plan.nodes];
    const reading = (node: PlanNode, at: number): PlanNode =>
      kindOf(node).mapInputs(node, (side, each) => (each === at ? { ...side, input: nodes.length } : side));
    for (const node of chain) nodes.push({ ...reading(node, 0), id: nodes.length + 1 });
    nodes[reader.id - 1] = reading(nodeAt(reader.id), port);
    plan = { ...plan, nodes };
  }

  for (const { id } of written.nodes) {
    const join = nodeAt(id);
    if (join.kind !== "hashJoin" || join.mode) continue;
    const first = join.first ?? 1;
    const firsts = nodesBehind(inputsOf(join)[first] as number, plan);
    for (const path of pathsInto(join, 1 - first, plan)) {
      const [scan] = path.chain;
      if (firsts.has(scan) && !firsts.has(path.reader) && capabilitiesOf(scan.source).bounded) separate(path);
    }
  }
  if (plan !== written) plan = renumber(plan);

  const clocks = clocksIn(plan);
  const timers = new Set(
    plan.nodes
      .filter(hasSlack)
      .flatMap(inputsOf)
      .flatMap((input) => clocks.get(input) ?? [])
      .map(({ origin }) => origin),
  );
  const timed = new Set([...timers].filter(({ kind }) => kind === "scan").map(({ id }) => id));
  const before = plan;
  for (const retime of before.nodes.filter((node) => node.kind === "retime" && timers.has(node))) {
    const chain = chainTo(inputsOf(nodeAt(retime.id))[0] as number, plan) as ScanPath["chain"];
    if (timed.has(chain[0].id)) separate({ chain, reader: retime, port: 0 });
    timed.add(chain[0].id);
  }
  return plan === before ? plan : renumber(plan);
}
