// The columns, times and watermark delay that later steps require of each step's rows.

import { DEFAULT_SLACK } from "../../../runtime/core/settings.js";
import { expressionPartsOf, inputsOf, keepsTime } from "../../ir/node.js";
import { kindOf } from "../../ir/node-kinds.js";
import type { Expr, Plan, PlanNode } from "../../ir/plan.js";
import { isSort } from "./batch.js";
import { BOTH_TIMES, EVENT_TIME, extraFor, ROWTIME } from "./extras.js";
import { writesTime } from "./sinks/formats.js";

export interface Requirements {
  /** The two times, and the properties of the event, each with the expression that asks for it, if any does. */
  readonly extras: Map<string, Expr | null>;
  /** The ids of the columns that the steps after it use. */
  readonly columns: Set<number>;
  /** How far the step's watermark must stay behind its events, in milliseconds. */
  delay: number;
}

/** A watermark says that nothing at its own time is still to come. A session is 1 ms shorter in Flink. */
function delayFor(node: PlanNode): number {
  // A query that was written for files may be given a topic.
  if (!("slack" in node)) return 0;
  return (node.slack ?? DEFAULT_SLACK) + (node.kind === "aggregate" && node.window.kind === "session" ? 2 : 1);
}

export function requirementsIn({ nodes }: Plan): ReadonlyMap<number, Requirements> {
  const columns = new Set<number>();
  const needs = new Map(nodes.map(({ id }) => [id, { extras: new Map<string, Expr | null>(), columns, delay: 0 }]));
  for (const node of nodes.toReversed()) {
    const own = needs.get(node.id) as Requirements;
    const { inputColumns, ownColumns } = kindOf(node);
    for (const { id } of [
      ...(inputColumns?.(node) ?? []),
      ...(node.kind === "analytic" ? (ownColumns?.(node) ?? []) : []),
    ])
      columns.add(id);
    for (const { part, input } of expressionPartsOf(node)) {
      const extra = extraFor(part);
      if (part.kind === "column") columns.add(part.id);
      if (extra !== undefined) needs.get(input)?.extras.set(extra, part);
    }
    for (const [port, input] of inputsOf(node).entries()) {
      const theirs = needs.get(input) as Requirements;
      // A join with no range passes on what its left rows carry, as a lookup does.
      const isUnranged = node.kind === "lookup" || node.kind === "hashJoin";
      const passes = isUnranged ? port === 0 : !keepsTime(node);
      const times = isUnranged
        ? [ROWTIME]
        : keepsTime(node) && node.kind !== "group" && !isSort(node)
          ? BOTH_TIMES
          : [];
      const wanted = (node.kind === "output" && writesTime(node) ? [EVENT_TIME] : times).map(
        (time) => [time, null] as const,
      );
      for (const [extra, expr] of [...wanted, ...(passes ? own.extras : [])]) {
        theirs.extras.set(extra, expr ?? theirs.extras.get(extra) ?? null);
      }
      theirs.delay = Math.max(theirs.delay, own.delay, delayFor(node));
    }
  }
  return needs;
}
