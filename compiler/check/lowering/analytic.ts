// Sorts and window functions, and when their partitions are in order.

import type { FrameShape, Top } from "../../../runtime/operators/analytic/shape.js";
import type { Span } from "../../diagnostics/diagnostic.js";
import { printExpr } from "../../explain/print-expr.js";
import { columnRef } from "../../ir/expr.js";
import { placed } from "../../ir/place.js";
import type {
  AggregateCall,
  AnalyticCall,
  AnalyticNode,
  Column,
  Expr,
  LimitNode,
  Projection,
  RangeBound,
  SortExpr,
} from "../../ir/plan.js";
import { required } from "../../types/type.js";
import type { Catalog } from "../catalog.js";
import type { Relation, Step, StepRelation } from "../relation.js";
import { slackSetting } from "../settings.js";
import { mayChange } from "./changes/may-change.js";
import { applied, whole } from "./expressions.js";
import { ends, extentOf } from "./extent.js";
import { alignedTo, findBestTime, findTime } from "./retime.js";
import { columnsOf, deeper, filtered, stepped, unchanged } from "./steps.js";

type WithArgument<Call> = Call extends { readonly argument: Column }
  ? Omit<Call, "argument"> & { readonly argument: Expr }
  : Call;

export type CallDraft = WithArgument<AnalyticCall>;

/** `millis` is the most that the distance can be, if it is one of time. */
export interface BoundDraft {
  readonly key: Expr;
  readonly limit: Expr;
  readonly millis: number | undefined;
}

export interface FrameDraft extends FrameShape {
  readonly startBound?: BoundDraft | undefined;
  readonly endBound?: BoundDraft | undefined;
}

/** An analytic step whose expressions are all over its input. */
export interface AnalyticDraft {
  readonly keys: readonly Expr[];
  readonly order: readonly SortExpr[];
  readonly calls?: readonly CallDraft[];
  readonly aggregates?: readonly AggregateCall[];
  readonly frame?: FrameDraft | null;
  readonly top?: Top | undefined;
  readonly span: Span | undefined;
}

/** These read the whole partition. */
const COUNTING: readonly string[] = ["percent_rank", "cume_dist", "ntile"];

function canStream({ calls = [], frame }: AnalyticDraft): boolean {
  if (calls.some(({ name }) => COUNTING.includes(name) || (name === "nth_value" && frame?.start === null)))
    return false;
  const readsAhead = calls.some((call) => call.name === "lead" && call.offset > 0);
  return !frame || (frame.end !== null && !(readsAhead && frame.units === "range" && frame.end > 0));
}

interface Timing {
  readonly relation: Relation;
  readonly mode: AnalyticNode["mode"];
}

/** In a query whose result changes, a whole partition is given again when it changes, so only a stream that can go by its time does. */
function modeInChanges(from: Relation, draft: AnalyticDraft, catalog: Catalog): Timing {
  const timing = mayChange(from, catalog) ? undefined : modeOf(from, draft);
  const onlyRanks = !draft.aggregates?.length && (draft.calls ?? []).every((call) => !("argument" in call));
  const isTimed = timing?.mode === "stream" ? !onlyRanks : catalog.changes === "alert";
  return (isTimed && timing) || { relation: from, mode: "whole" };
}

function modeOf(from: Relation, draft: AnalyticDraft): Timing | undefined {
  const {
    keys,
    order: [first],
    frame,
    top,
  } = draft;
  const key = findBestTime(from, keys);
  if (key?.role.isInstant) return { relation: key.relation, mode: "instant" };
  if (key !== undefined && !ends(from)) return { relation: alignedTo(key, key.expr), mode: "instant" };

  const time = first !== undefined && !first.descending && canStream(draft) ? findTime(from, first.expr) : undefined;
  const isRanged = frame?.startBound !== undefined || frame?.endBound !== undefined;
  const fits = time?.role.isInstant === true && (!isRanged || time.role.least === time.role.most);
  if (!ends(from))
    return time && first && { relation: fits ? time.relation : alignedTo(time, first.expr), mode: "stream" };
  // Only a file's first reading can promise that no event is late. A row with no time is taken to be the last.
  const isSafe = fits && (extentOf(from) === "files" || time.role.isWindowed) && !first?.nullsFirst;
  return { relation: from, mode: isSafe && top === undefined ? "stream" : "whole" };
}

function timeRangeOf({ units, start, end, startBound, endBound }: FrameDraft): Pick<AnalyticNode, "timeRange"> {
  if (units === "rows") return {};
  const preceding = start === null ? null : start < 0 ? (startBound?.millis ?? null) : 0;
  return { timeRange: { preceding, following: (end ?? 0) > 0 ? (endBound?.millis ?? 0) : 0 } };
}

/** Undefined if the input never ends, and nothing says when a partition is in order. No error is reported. */
export function analysed(from: Relation, draft: AnalyticDraft, catalog: Catalog): StepRelation | undefined {
  const timing = catalog.changes ? modeInChanges(from, draft, catalog) : modeOf(from, draft);
  if (timing === undefined) return undefined;
  const { keys, aggregates = [], frame = null, top, span } = draft;
  const { relation, mode } = timing;
  const added = new Map<string, Projection>();
  function columnFor(expr: Expr): Column {
    const own = from.columns.find(({ id }) => expr.kind === "column" && expr.id === id);
    const text = JSON.stringify(expr);
    if (own === undefined && !added.has(text)) added.set(text, catalog.project(printExpr(expr, false), expr));
    return own ?? (added.get(text) as Projection).column;
  }
  const bound = (own: BoundDraft | undefined): RangeBound | undefined =>
    own && { key: columnFor(own.key), limit: columnFor(own.limit) };
  const calls = (draft.calls ?? []).map((call) =>
    "argument" in call ? { ...call, argument: columnFor(call.argument) } : call,
  );
  const step: Step<AnalyticNode> = {
    kind: "analytic",
    keys,
    order: draft.order.map(({ expr, ...direction }) => ({ column: columnFor(expr), ...direction })),
    calls,
    aggregates,
    frame: frame && { ...frame, startBound: bound(frame.startBound), endBound: bound(frame.endBound) },
    projections: [...unchanged(from.columns), ...added.values()],
    mode,
    slack: slackSetting(catalog),
    ...(mode === "stream" ? frame && timeRangeOf(frame) : top && { top }),
  };
  const made = stepped(relation, placed(step, span), [...from.columns, ...columnsOf([...calls, ...aggregates])]);
  return deeper(made);
}

/** The rows of each key after the first `offset`, up to `count` of them. Undefined as for `analysed`. */
export function firstOfEach(
  from: Relation,
  draft: Pick<AnalyticDraft, "keys" | "order" | "span">,
  { count, offset = 0 }: Pick<LimitNode, "count" | "offset">,
  catalog: Catalog,
): Relation | undefined {
  const column = catalog.newColumn("row_number()", required("BIGINT"));
  const numbered = analysed(from, { ...draft, calls: [{ name: "row_number", column }] }, catalog);
  const tests = [
    ...(offset === 0 ? [] : [applied(">", columnRef(column), whole(offset))]),
    ...(count === null ? [] : [applied("<=", columnRef(column), whole(offset + count))]),
  ];
  return numbered && { ...filtered(numbered, tests), columns: from.columns };
}
