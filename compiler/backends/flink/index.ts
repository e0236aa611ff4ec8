// The second back end: a plan as a script of Flink SQL.

import type { CheckedScript } from "../../check/index.js";
import type { Relation, TimeRole } from "../../check/relation.js";
import { type SourceStream, upstreamOf } from "../../check/relation.js";
import type { Diagnostics, Span } from "../../diagnostics/diagnostic.js";
import { usesConnector } from "../../ir/connectors.js";
import { readersIn } from "../../ir/graph.js";
import { inputsOf, isPairing } from "../../ir/node.js";
import { placeOf } from "../../ir/place.js";
import type { Column, LimitNode, Plan, PlanNode, ScanNode } from "../../ir/plan.js";
import { splitStructs } from "../../optimize/split-structs.js";
import type { CreateStream } from "../../parse/ast.js";
import { quoteName } from "../../parse/words.js";
import { isBatch, isSort } from "./batch.js";
import { Job } from "./job.js";
import { withBareRetimes, withOwnTimes } from "./own-times.js";
import { isTop, refuseSteps } from "./refusals.js";
import { type Requirements, requirementsIn } from "./requirements.js";
import { DEFAULT_BROKERS, type RoutedPlan } from "./routes.js";
import { output } from "./sinks/index.js";
import { headStartIn } from "./sources/clock.js";
import { scan } from "./sources/index.js";
import { aggregate } from "./steps/aggregate.js";
import { analytic } from "./steps/analytic.js";
import type { StepContext } from "./steps/context.js";
import { join, lookup } from "./steps/join.js";
import { overWindow } from "./steps/over-window.js";
import { filter, project, union, unnest } from "./steps/plain.js";
import { rank } from "./steps/rank.js";
import { retime } from "./steps/retime.js";
import { top } from "./steps/top.js";
import { firstRows, group } from "./steps/whole.js";
import { knownRolesIn } from "./time-roles.js";
import type { Rows } from "./view.js";

const NOUNS: Partial<Record<PlanNode["kind"], string>> = {
  aggregate: "window",
  project: "select",
  overWindow: "look_back",
  analytic: "over",
  hashJoin: "join",
  group: "groups",
};

/** Reports each part that Flink cannot run with the same results; the script is then void. Relative paths start at `folder`. */
export function flinkScript(
  { plan: routed, flumeTopics }: RoutedPlan,
  checked: CheckedScript,
  folder: string,
  diagnostics: Diagnostics,
): string {
  const { plan, times } = withOwnTimes(splitStructs(withBareRetimes(routed)));
  const relations = [...new Set(checked.printed.flatMap(({ query }) => [query, ...upstreamOf(query)]))];
  const roles = knownRolesIn(relations);
  const job = new Job(diagnostics, folder, plan.settings, plan.nodes.some(isPairing));
  const [needs, owners, declarations] = [requirementsIn(plan), ownersIn(plan), declarationsIn(relations)];
  const declarationOf = ({ columns }: ScanNode): CreateStream =>
    declarations.get((columns[0] as Column).id) as CreateStream;
  const headStart = headStartIn(plan, roles);
  const rows = new Map<number, Rows>();
  const rowsOf = (input: number): Rows => rows.get(input) as Rows;

  function step(node: PlanNode, context: StepContext): Rows | undefined {
    switch (node.kind) {
      case "scan":
        return scan(node, declarationOf(node), times.get(node.id), headStart, context);
      case "filter":
        return filter(node, context);
      case "project":
        return project(node, context);
      case "unnest":
        return unnest(node, context);
      case "union":
        return union(node, context);
      case "aggregate":
        return aggregate(node, context);
      case "join":
        return join(node, context);
      case "lookup":
      case "hashJoin":
        return lookup(node, context);
      case "overWindow":
        return overWindow(node, context);
      case "rank":
        return rank(node, context);
      case "retime":
        return retime(node, roles.ofNewTime(node) as TimeRole, context);
      case "analytic":
        if (isSort(node)) return firstRows(node, readersIn(plan).get(node.id)?.[0]?.node as LimitNode, context);
        return isTop(node) ? top(node, roles.ofKey(node), context) : analytic(node, context);
      case "limit":
        return project({ ...node, kind: "project" }, context);
      case "group":
        return group(node, context);
      case "values":
      case "match":
      case "updatingGroup":
      case "retain":
      case "gate":
      case "changelog":
        return undefined;
      case "output":
        output(node, context);
        return undefined;
    }
  }

  const places = placesIn(plan);
  const refused = refuseSteps(plan, roles, places, diagnostics.script, job);
  for (const node of plan.nodes) {
    if ((refused.has(node.id) && node.kind !== "limit") || !inputsOf(node).every((input) => rows.has(input))) continue;
    job.place = places.get(node.id);
    const label = `${owners.get(node.id)}_${NOUNS[node.kind] ?? node.kind}`;
    const made = step(node, { job, needs: needs.get(node.id) as Requirements, label, rowsOf });
    if (made !== undefined) rows.set(node.id, made);
    const assumed =
      node.kind === "scan" && flumeTopics.find(({ stream, isAssumed }) => isAssumed && stream === node.stream);
    if (node.kind === "scan" && assumed) {
      const message = `the job reads ${quoteName(node.stream)} from the topic ${assumed.topic.topic} at ${DEFAULT_BROKERS}`;
      const hint = `--input '${node.stream}=kafka("HOST:PORT", "TOPIC")' names another, and --emit-flume-conf makes Flume feed it`;
      job.at(declarationOf(node).source.span).warn(message, hint);
    }
  }
  const hasLiveWindow = plan.nodes.some(({ id, kind }) => kind === "aggregate" && rows.get(id)?.clock.live);
  return job.finish({
    "execution.runtime-mode": isBatch(plan) ? "batch" : undefined,
    "table.local-time-zone": "UTC",
    // The first of two phases keeps its rows until a watermark comes, and none does once its partitions are quiet.
    "table.optimizer.agg-phase-strategy": hasLiveWindow ? "ONE_PHASE" : undefined,
    // Flink commits offsets, and finishes files, only at a checkpoint.
    "execution.checkpointing.interval": usesConnector(plan, "kafka") && !isBatch(plan) ? "10 s" : undefined,
  });
}

/** For each step, the name of the first output that its rows reach. */
function ownersIn(plan: Plan): Map<number, string | undefined> {
  const [readers, owners] = [readersIn(plan), new Map<number, string | undefined>()];
  for (const node of plan.nodes.toReversed()) {
    owners.set(node.id, node.kind === "output" ? node.name : owners.get(readers.get(node.id)?.[0]?.node.id ?? 0));
  }
  return owners;
}

/** A step with no place of its own has that of the first step after it that has one. */
function placesIn(plan: Plan): Map<number, Span | undefined> {
  const [readers, places] = [readersIn(plan), new Map<number, Span | undefined>()];
  for (const node of plan.nodes.toReversed())
    places.set(node.id, placeOf(node) ?? places.get(readers.get(node.id)?.[0]?.node.id ?? 0));
  return places;
}

/** By the id of each stream's first column. */
function declarationsIn(relations: readonly Relation[]): Map<number, CreateStream> {
  const streams = relations.filter((relation): relation is SourceStream => relation.kind === "source");
  return new Map(streams.map(({ columns, declaration }) => [(columns[0] as Column).id, declaration]));
}
