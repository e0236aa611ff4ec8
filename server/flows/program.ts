// From what a flow is to the bundle that runs it.

import type { Relation } from "../../compiler/check/relation.js";
import { checkSinkFor } from "../../compiler/check/sink.js";
import { functionsIn } from "../../compiler/ir/graph.js";
import { bundleFlow, type FlowSource, hostedPlan } from "../../compiler/session/flow.js";
import { outputSpec } from "../../runtime/connectors/sink-spec.js";
import { describeSource, type SourceSpecOf } from "../../runtime/connectors/source-spec.js";
import { FLOW_SETTINGS, type Settings, SLACK_TIME } from "../../runtime/core/settings.js";
import type { OutputRoute } from "../../runtime/engine/definition.js";
import type { StoredFlow } from "../environment/catalog-file.js";
import type { Definition, Definitions } from "../environment/definitions.js";
import type { Policy } from "../environment/policy.js";

export interface FlowSpec extends Pick<StoredFlow, "id" | "folder" | "sink" | "inputs"> {
  readonly definition: Definition;
}

export function routeOf({ definition, sink }: Pick<FlowSpec, "definition" | "sink">): OutputRoute {
  const { route } = definition.checked;
  return sink === undefined ? route : { ...route, sink: outputSpec(sink) };
}

/** `settings` are the environment's as they are now. */
export function sourceOf(recipe: FlowSpec, definitions: Definitions, settings: Settings): FlowSource {
  const { id, definition, folder } = recipe;
  const name = definitions.nameOf(definition);
  const general = Object.entries(settings).filter(([key]) => FLOW_SETTINGS.has(key) && key !== SLACK_TIME);
  return {
    query: definition.checked.relation as Relation,
    former: definition.checked.former,
    name: name ?? `select${id}`,
    route: { ...routeOf(recipe), ...(name !== undefined && { named: true }) },
    settings: { ...Object.fromEntries(general), ...definition.checked.settings },
    script: definitions.scriptOf(definition),
    folder,
    declarationOf: (own) => definitions.declarationOf(own),
  };
}

export function checkRecipe(recipe: Omit<FlowSpec, "id" | "inputs">, policy: Policy | undefined): void {
  const { sink } = routeOf(recipe);
  if (sink !== undefined) policy?.checkSink(sink, recipe.folder);
  const { relation: query } = recipe.definition.checked;
  if (sink !== undefined && query !== undefined) checkSinkFor(sink, query);
  for (const { relation } of recipe.definition.inputs) {
    if (relation.kind === "source") policy?.checkSource(relation.source, recipe.folder);
  }
}

export async function hostedProgram(
  { definition, inputs }: FlowSpec,
  source: FlowSource,
  policy: Policy | undefined,
): Promise<{ javascript: string; hasUserCode: boolean }> {
  const spools = new Map<Relation, SourceSpecOf<"spool">>();
  for (const { relation, definition: read } of definition.inputs) {
    if (read === undefined) continue;
    const spool = inputs.find(({ statement }) => statement === read.id)?.spool;
    const label = relation.kind === "source" ? describeSource(relation.source) : `flow ${read.flow}`;
    if (spool === undefined) continue;
    for (const each of [relation, read.checked.former ?? relation]) spools.set(each, { kind: "spool", spool, label });
  }
  // The rows go to the watchers in any case, and so need not be printed.
  const prints = (source.route.sink?.kind ?? "console") === "console";
  const route = prints ? { named: source.route.named, onRequest: true as const } : source.route;
  const plan = hostedPlan({ ...source, route }, spools);
  const hasUserCode = functionsIn(plan).length > 0;
  if (hasUserCode) policy?.checkFunctions();
  return { javascript: await bundleFlow(plan, source, "hosted"), hasUserCode };
}
