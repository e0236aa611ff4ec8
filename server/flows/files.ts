// Which files a flow writes and reads, so that no flow spoils another's.
import { statSync } from "node:fs";
import { realPathOf } from "../../runtime/confinement.js";
import { leavesOf } from "../../runtime/sinks/spec.js";
import { pathsOf } from "../../runtime/sources/spec.js";
import { type Recipe, routeOf } from "./program.js";

export function filesWritten(recipe: Recipe): string[] {
  const { sink } = routeOf(recipe);
  return (sink ? leavesOf(sink) : []).flatMap((leaf) =>
    leaf.kind === "file" ? realPathOf(leaf.path, recipe.folder) : [],
  );
}

export function filesRead({ definition, folder }: Recipe): string[] {
  return definition.inputs
    .flatMap(({ relation }) => (relation.kind === "source" ? pathsOf(relation.source) : []))
    .map((path) => realPathOf(path, folder));
}

/** A file that the first writes, and that is among those of another flow. */
export function sharedFile(
  recipe: Recipe,
  other: Recipe,
  filesOf: (other: Recipe) => string[] = filesWritten,
): string | undefined {
  return other.id === recipe.id ? undefined : filesWritten(recipe).find((path) => filesOf(other).includes(path));
}

export function hasContent(path: string): boolean {
  return Boolean(statSync(path, { throwIfNoEntry: false })?.size);
}
