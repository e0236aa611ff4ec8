// The steps that a job lacks, each by the name of the SQL that it comes from.

import type { Span } from "../../diagnostics/diagnostic.js";
import { readersIn } from "../../ir/graph.js";
import { inputsOf } from "../../ir/node.js";
import { placeOf } from "../../ir/place.js";
import type { AnalyticCall, AnalyticNode, Plan, PlanNode } from "../../ir/plan.js";
import { isBatch, isSort } from "./batch.js";
import type { Job } from "./job.js";
import { EVERY_ROW } from "./steps/rank.js";
import type { KnownRoles } from "./time-roles.js";

type Refusal = readonly [message: string, hint: string];

const ONCE_ENDED = "needs all of its input, and a job gives rows as they come";
const ONLY_BATCH = "only if it reads nothing but files, and has no window, window function or join in time";
const BY_WINDOW = "date_trunc('minute', ...) of the rows' time";
const NO_CHANGES: Refusal = ["a job has no EMIT CHANGES", "compile it to a flow, or give the job a window that closes"];
const IN_ORDER: Refusal = [
  `a job writes its rows in no order, so it has ORDER BY only with a LIMIT, and ${ONLY_BATCH}`,
  "add a LIMIT, leave out the ORDER BY, or rank each window with QUALIFY row_number() OVER (...) <= n",
];

/** The function that a message about the step names. */
export function functionNameOf({ calls, aggregates }: AnalyticNode): string {
  return calls[0] === undefined ? (aggregates[0]?.name ?? "OVER") : nameOfCall(calls[0]);
}

function nameOfCall(call: AnalyticCall): string {
  return call.name === "lead" && call.offset <= 0 ? "lag" : call.name;
}

/** Whether the step only keeps the first few rows of each partition. */
export function isTop({ top, calls, aggregates }: AnalyticNode): boolean {
  return (
    top?.by === "row_number" &&
    aggregates.length === 0 &&
    calls.length > 0 &&
    calls.every(({ name }) => name === "row_number")
  );
}

function ofAnalytic(node: AnalyticNode, text: string, roles: KnownRoles): Refusal | undefined {
  const { mode, calls, aggregates, frame, order } = node;
  if (/^ASOF\b/i.test(text))
    return ["a job has no ASOF JOIN", "bound the time between the rows with BETWEEN, in a JOIN"];
  if (/^(?:TABLE\s*\(\s*)?SESSION\b/i.test(text))
    return [
      "a job gives the rows of a SESSION only as groups",
      "GROUP BY window_start, window_end and the keys of PARTITION BY alone, and put any WHERE inside the function",
    ];
  if (calls.length + aggregates.length === 0) return frame === null ? IN_ORDER : undefined;
  if (isTop(node) && (mode === "instant" || roles.ofKey(node))) return undefined;
  const name = /\bOVER\b/i.test(text) ? functionNameOf(node) : "DISTINCT ON or OFFSET";
  if (mode === "whole")
    return [
      `this ${name} ${ONCE_ENDED}`,
      "ORDER BY the rows' time within OVER (...), or add a window's start to PARTITION BY",
    ];
  if (mode === "instant") {
    if (calls.length === 0 && order.length === 0 && frame?.start === null && frame.end === null) return undefined;
    return [
      `within a window, a job has no such ${name}`,
      "it has QUALIFY row_number() OVER (...) <= n, and aggregates with PARTITION BY alone",
    ];
  }
  const absent = calls
    .map(nameOfCall)
    .find((each) => !["lag", "row_number", ...(order.length === 1 ? ["rank"] : [])].includes(each));
  if (absent === undefined) return undefined;
  if (absent === "lead") return ["a job has no lead", "use lag, in the later row"];
  return [`a job has no ${absent}${absent === "rank" ? " by more than the time" : ""}`, "use row_number or lag"];
}

function refusalOf(node: PlanNode, text: string, roles: KnownRoles): Refusal | undefined {
  switch (node.kind) {
    case "changelog":
      return node.wait === null
        ? NO_CHANGES
        : ["a job has no CREATE ALERT", "compile it to a flow, or give the job a window and HAVING"];
    case "output":
      return node.changes?.kind === "changes" ? NO_CHANGES : undefined;
    case "values":
      return [
        "a job reads only streams, and so has no VALUES, series or SELECT with no FROM",
        "put the rows in a file, or write a CASE",
      ];
    case "group": {
      const word = /^\W*(?:SELECT|VALUES|FROM|WITH)\b.*?\b(UNION(?!\s+ALL)|INTERSECT|EXCEPT)\b/is
        .exec(text)?.[1]
        ?.toUpperCase();
      if (word !== undefined || node.aggregates.length === 0)
        return [`a job has ${word ?? "DISTINCT or GROUP BY"} with no window ${ONLY_BATCH}`, `select ${BY_WINDOW} too`];
      return [
        `a job has ${node.keys.length === 0 ? "an aggregate" : "GROUP BY"} with no window ${ONLY_BATCH}`,
        `add ${BY_WINDOW} to GROUP BY`,
      ];
    }
    case "lookup":
    case "hashJoin":
      if (node.type === "mark" || node.type === "single")
        return ["a job has no subquery as a value, or after IN, EXISTS, ANY or ALL", "write it as a JOIN"];
      if (node.type === "inner" || node.type === "left") return undefined;
      return [
        `a ${node.type.toUpperCase()} JOIN with no bound on the time between its rows ${ONCE_ENDED}`,
        "bound it with BETWEEN, or write a LEFT JOIN",
      ];
    case "retime":
      if (typeof node.clock === "number" && roles.ofNewTime(node)) return undefined;
      return [
        "Flink takes a row's time only from its source, so a job's TIMESTAMP BY may use only the stream's own columns, with no event_timestamp() before it",
        "write the rows to a topic, and read that with a second query",
      ];
    case "analytic":
      return ofAnalytic(node, text, roles);
    case "match":
      return [
        "MATCH_RECOGNIZE is not translated, since Flink's lacks groups and alternation, and may choose another match",
        "run this query as a flow, or write the rows to a topic and match them there in Flink's own SQL",
      ];
    case "limit":
      return [
        "a job's tasks run side by side, so none of its rows are the first",
        `leave out the ${node.count === null ? "OFFSET" : "LIMIT"}`,
      ];
    default:
      return undefined;
  }
}

/** Reports the steps that a job lacks, and gives their ids. A step that only serves another of them is not reported. */
export function refuseSteps(
  plan: Plan,
  roles: KnownRoles,
  places: ReadonlyMap<number, Span | undefined>,
  script: string,
  job: Job,
): Set<number> {
  const [refused, explained] = [new Set<number>(), new Set<number>()];
  const [batch, readers] = [isBatch(plan), readersIn(plan)];
  /** Whether the step is an ORDER BY whose first rows a job can choose. */
  function isLimited(node: PlanNode | undefined): boolean {
    const [reader, other] = readers.get(node?.id ?? 0) ?? [];
    const limit = other === undefined && reader?.node.kind === "limit" ? reader.node : undefined;
    return (
      isSort(node) && limit !== undefined && limit.count !== null && limit.count + (limit.offset ?? 0) <= EVERY_ROW
    );
  }
  for (const node of plan.nodes.toReversed()) {
    const before = node.kind === "limit" ? plan.nodes[node.input - 1] : undefined;
    // The ORDER BY speaks for its LIMIT.
    const isSettled = isSort(before) || (batch && (node.kind === "group" || isLimited(node)));
    const own = placeOf(node);
    const refusal = isSettled
      ? undefined
      : refusalOf(node, own === undefined ? "" : script.slice(own.start, own.end), roles);
    if (refusal !== undefined) refused.add(node.id);
    if (refusal !== undefined && !explained.has(node.id)) job.at(places.get(node.id)).refuse(...refusal);
    for (const input of inputsOf(node)) {
      if (explained.has(node.id) || (refusal !== undefined && node.kind !== "limit")) explained.add(input);
    }
  }
  return refused;
}
