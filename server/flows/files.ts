// Which files a flow writes and reads, so that no flow spoils another's.

import { existsSync, statSync } from "node:fs";
import { realPathOf } from "../../runtime/connectors/common/files/confinement.js";
import { covers } from "../../runtime/connectors/covers.js";
import { pathsWritten } from "../../runtime/connectors/sink-spec.js";
import { pathsOf, type SourceSpec } from "../../runtime/connectors/source-spec.js";
import { type FlowSpec, routeOf } from "./program.js";

export function filesWritten(recipe: FlowSpec): string[] {
  const { sink } = routeOf(recipe);
  return (sink ? pathsWritten(sink) : []).map((path) => realPathOf(path, recipe.folder));
}

function sourcesOf({ definition }: FlowSpec): SourceSpec[] {
  return definition.inputs.flatMap(({ relation }) => (relation.kind === "source" ? relation.source : []));
}

export function pipesRead(recipe: FlowSpec): string[] {
  return sourcesOf(recipe)
    .flatMap(pathsOf)
    .map((path) => realPathOf(path, recipe.folder))
    .filter((path) => existsSync(path) && statSync(path).isFIFO());
}

export async function readsFile(recipe: FlowSpec, realPath: string): Promise<boolean> {
  for (const spec of sourcesOf(recipe)) if (await covers(spec, recipe.folder, realPath)) return true;
  return false;
}

/** A file that both write. */
export function sharedFile(recipe: FlowSpec, other: FlowSpec): string | undefined {
  return other.id === recipe.id ? undefined : filesWritten(recipe).find((path) => filesWritten(other).includes(path));
}

export function hasContent(path: string): boolean {
  return Boolean(statSync(path, { throwIfNoEntry: false })?.size);
}
