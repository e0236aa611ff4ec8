import { alternativesOf } from "./glob.js";

/** The address and each folder above it. A grant of any allows it, unless its path may leave that folder. */
export function foldersAbove(url: string): string[] {
  if (alternativesOf(url).some((path) => path.split("/").includes(".."))) return [];
  return url.split("/").map((_, index, steps) => steps.slice(0, index + 1).join("/"));
}
