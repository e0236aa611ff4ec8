import type { Catalog } from "../../catalog.js";
import type { Relation } from "../../relation.js";
import { inputsOf, isTable } from "../../relation.js";
import { extentOf, needsAllRows } from "../extent.js";
import { expressionsOf, memoized } from "../steps.js";
import { testsNow } from "./clock-tests.js";

const isOfTableSteps: (relation: Relation) => boolean = memoized((relation) => {
  if (relation.kind === "step") {
    if (relation.changes !== undefined) return false;
    if (needsAllRows(relation)) return true;
  }
  if (relation.kind === "join" && relation.method.kind === "hashJoin" && relation.method.mode) return true;
  return expressionsOf(relation).some(testsNow) || inputsOf(relation).some(isOfTableSteps);
});

/** Whether a row of the relation, once it is there, may change or go. No step that goes by time can read such rows. */
export function mayChange(relation: Relation, { changes }: Catalog): boolean {
  return changes !== undefined && isOfTableSteps(relation);
}

/** Whether windows over the relation give their rows while they are open. An alert judges a window once it has closed. */
export function keepsWindowsOpen(relation: Relation, catalog: Catalog): boolean {
  return catalog.changes === "changes" || mayChange(relation, catalog);
}

/** Whether the rows come of a log, and not only of lists: of a source that has times, or is no file. */
export const hasEvents: (relation: Relation) => boolean = memoized((relation) =>
  relation.kind === "source"
    ? !isTable(relation) && (extentOf(relation) !== "files" || relation.time.timeColumn !== null)
    : inputsOf(relation).some(hasEvents),
);
