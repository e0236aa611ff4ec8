// Which files a flow writes and reads, so that no flow spoils another's.
import { existsSync, statSync } from "node:fs";
import { realPathOf } from "../../runtime/confinement.js";
import { leavesOf } from "../../runtime/sinks/spec.js";
import { isGlob } from "../../runtime/sources/files/glob.js";
import { matchesOf } from "../../runtime/sources/files/local.js";
import { pathsOf, type SourceSpec } from "../../runtime/sources/spec.js";
import { follows } from "../../runtime/sources/tail/folder.js";
import { type Recipe, routeOf } from "./program.js";

export function filesWritten(recipe: Recipe): string[] {
  const { sink } = routeOf(recipe);
  return (sink ? leavesOf(sink) : []).flatMap((leaf) =>
    leaf.kind === "file" ? realPathOf(leaf.path, recipe.folder) : [],
  );
}

function sourcesOf({ definition }: Recipe): SourceSpec[] {
  return definition.inputs.flatMap(({ relation }) => (relation.kind === "source" ? relation.source : []));
}

export function pipesRead(recipe: Recipe): string[] {
  return sourcesOf(recipe)
    .flatMap(pathsOf)
    .map((path) => realPathOf(path, recipe.folder))
    .filter((path) => existsSync(path) && statSync(path).isFIFO());
}

export async function readsFile(recipe: Recipe, realPath: string): Promise<boolean> {
  for (const spec of sourcesOf(recipe)) if (await covers(spec, recipe.folder, realPath)) return true;
  return false;
}

async function covers(spec: SourceSpec, folder: string, realPath: string): Promise<boolean> {
  if (spec.kind === "tailDir") return follows({ ...spec, folder: realPathOf(spec.folder, folder) }, realPath);
  // A glob that cannot be searched is its own flow's trouble.
  const matches =
    spec.kind === "file" && isGlob(spec.path) ? await matchesOf(spec.path, `${folder}/`).catch(() => []) : [];
  return [...pathsOf(spec), ...matches].some((path) => realPathOf(path, folder) === realPath);
}

/** A file that both write. */
export function sharedFile(recipe: Recipe, other: Recipe): string | undefined {
  return other.id === recipe.id ? undefined : filesWritten(recipe).find((path) => filesWritten(other).includes(path));
}

export function hasContent(path: string): boolean {
  return Boolean(statSync(path, { throwIfNoEntry: false })?.size);
}
