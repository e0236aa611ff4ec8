// Whether a relation's rows end, and whether they have a time.

import { capabilitiesOf } from "../../../runtime/connectors/source-spec.js";
import type { Diagnostics, Span } from "../../diagnostics/diagnostic.js";
import { reachOf } from "../../ir/node.js";
import { quoteName } from "../../parse/words.js";
import type { Relation, SourceStream, StepRelation } from "../relation.js";
import { inputsOf, isGrouping, isTable, remembers, upstreamOf } from "../relation.js";
import { memoized } from "./steps.js";

/** `files` can be read twice, and a `pipe` only once. */
export type Extent = "files" | "pipe" | "endless";

/** `ordered`: the rows have times, and a watermark. `unordered`: they have times, but may come at any delay. */
export type Timing = "ordered" | "unordered" | "none";

export const UNORDERED_HINT =
  "lead, a frame of ROWS FOLLOWING, and a union with rows that have no time put rows out of time order; do this before them, or use lag";

export const OR_EMIT_CHANGES = "; or for an answer that updates, end the query with EMIT CHANGES";

function extentOfSource({ source }: SourceStream): Extent {
  // A source that has errors is missing.
  if (source === undefined || capabilitiesOf(source).bounded) return "files";
  return source.kind === "stdin" && !source.live ? "pipe" : "endless";
}

/** That of the sources, which differs from `extentOf` only within a query whose result changes. */
const extentOfSources: (relation: Relation) => Extent = memoized((relation) =>
  relation.kind === "source" ? extentOfSource(relation) : widest(inputsOf(relation).map(extentOfSources)),
);

function widest(extents: readonly Extent[]): Extent {
  return (["endless", "pipe"] as const).find((extent) => extents.includes(extent)) ?? "files";
}

export function needsAllRows({ step }: StepRelation): boolean {
  return isGrouping(step) || (step.kind === "analytic" && step.mode === "whole");
}

export const extentOf: (relation: Relation) => Extent = memoized((relation) => {
  if (relation.kind === "source" || (relation.kind === "step" && relation.changes)) return extentOfSources(relation);
  const extent = widest(inputsOf(relation).map(extentOf));
  // Such a step over an endless stream makes a table, whose rows end in each round.
  return extent === "endless" && relation.kind === "step" && needsAllRows(relation) ? "pipe" : extent;
});

export function ends(relation: Relation): boolean {
  return extentOf(relation) !== "endless";
}

export const timingOf: (relation: Relation) => Timing = memoized((relation) => {
  switch (relation.kind) {
    case "source":
      return isTable(relation) ? "none" : "ordered";
    case "values":
      return "none";
    case "join":
      if (relation.method.kind === "join") return "ordered";
      if (relation.method.kind === "hashJoin" && relation.method.mode === "symmetric") return "unordered";
      return relation.type === "right" || relation.type === "full" ? "none" : timingOf(relation.left.from);
    case "union": {
      const timings = inputsOf(relation).map(timingOf);
      return timings.every((timing) => timing === timings[0]) ? (timings[0] as Timing) : "unordered";
    }
    case "step": {
      const { step, from } = relation;
      if (step.kind === "retime") return "ordered";
      if (step.kind === "changelog") return "unordered";
      if (needsAllRows(relation)) return "none";
      return step.kind === "analytic" && step.mode === "stream" && reachOf(step).ahead > 0
        ? "unordered"
        : timingOf(from);
    }
  }
});

/** The source whose current row the relation only works on, if there is one. */
export function sourceOfChain(relation: Relation): SourceStream | undefined {
  if (relation.kind === "source") return relation;
  const isPassed = relation.kind !== "values" && relation.kind !== "union" && !remembers(relation);
  return isPassed ? sourceOfChain(inputsOf(relation)[0] as Relation) : undefined;
}

/** For something that needs all the rows of a relation that has no last one. */
export function reportEndless(
  relation: Relation,
  problem: string,
  hint: string,
  span: Span | undefined,
  diagnostics: Diagnostics,
): undefined {
  const source = [relation, ...upstreamOf(relation)].find(
    (each) => each.kind === "source" && !ends(each),
  ) as SourceStream;
  return diagnostics.error("missing-window", span, `${problem}, since ${quoteName(source.name)} has no end`, hint);
}
