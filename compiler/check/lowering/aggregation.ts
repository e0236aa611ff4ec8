import type { HopShape } from "../../../runtime/operators/windows/window-shape.js";
import type { Span } from "../../diagnostics/diagnostic.js";
import { printExpr } from "../../explain/print-expr.js";
import { placed } from "../../ir/place.js";
import type { AggregateNode, Expr } from "../../ir/plan.js";
import type { Catalog } from "../catalog.js";
import type { Relation, StepRelation, TimeRole } from "../relation.js";
import { aggregationBehind } from "../relation.js";
import { slackSetting } from "../settings.js";
import { bucketWindowOf, lengthRange, tumbling } from "./bucket-windows.js";
import { keepsWindowsOpen } from "./changes/may-change.js";
import { distinctInWindows, inOpenWindows, isOfOpenWindows } from "./changes/open-windows.js";
import { ends, OR_EMIT_CHANGES, reportEndless, timingOf, UNORDERED_HINT } from "./extent.js";
import type { Grouped } from "./groups.js";
import { groupedWhole, newBounds } from "./groups.js";
import type { Timed } from "./retime.js";
import { alignedTo, findBestTime, timeNameOf } from "./retime.js";
import { columnsOf, stepped, unchanged } from "./steps.js";
import { EXACT, roleOf, rolesOf } from "./time-roles.js";

export function windowed(
  from: Relation,
  grouped: Grouped,
  window: Pick<AggregateNode, "window" | "spelling" | "isOptional">,
  catalog: Catalog,
): StepRelation {
  const { keys, aggregates, bounds = newBounds(catalog), span } = grouped;
  if (keepsWindowsOpen(from, catalog) || (catalog.changes && window.window.kind === "rolling"))
    return inOpenWindows(from, { ...grouped, bounds }, window, catalog);
  const step = { kind: "aggregate", keys, aggregates, bounds, ...window, slack: slackSetting(catalog) } as const;
  return stepped(from, placed(step, span), [...columnsOf([...keys, ...aggregates]), ...bounds]);
}

/**
 * GROUP BY with no OVER. A key that bounds the rows' time makes tumbling windows; with none, the input must end.
 * `user` is what a message says needs the window.
 */
export function groupedByKeys(
  from: Relation,
  grouped: Grouped,
  user: string,
  catalog: Catalog,
): StepRelation | undefined {
  const { keys, bounds, span } = grouped;
  const isOpen = keepsWindowsOpen(from, catalog);
  if (isOpen && bounds === undefined) return groupedWhole(from, grouped);
  const found = findBestTime(
    from,
    keys.map(({ expr }) => expr),
  );
  if (found === undefined)
    return ends(from) || catalog.changes ? groupedWhole(from, grouped) : reportNoWindow(from, grouped, user, catalog);

  const { relation, window, role } = windowOf(found);
  if (isOpen && window.calendar?.unit === "local") return groupedWhole(from, grouped);
  const isOptional = ends(from) && !catalog.changes && bounds === undefined && { isOptional: true as const };
  const made = windowed(relation, { ...grouped, span }, { window, spelling: "key", ...isOptional }, catalog);
  const roles = rolesOf(found.relation);
  const own = keys.flatMap(({ column, expr }): [number, TimeRole][] => {
    if (expr === found.expr) return [[column.id, role]];
    const other = relation === found.relation ? roleOf(expr, roles) : undefined;
    const isOfSameWindow = other?.window !== undefined && JSON.stringify(other.window) === JSON.stringify(window);
    if (isOfSameWindow) return [[column.id, roleAtEnd(other, window)]];
    return other !== undefined && window.width === 1 ? [[column.id, other]] : [];
  });
  return { ...made, roles: new Map(own) };
}

/** The role of a window's own key in the window's row, whose time is the window's last moment. */
function roleAtEnd({ least, most }: TimeRole, window: HopShape): TimeRole {
  return { least, most: most + 1 - lengthRange(window)[0], isInstant: true, isWindowed: true };
}

function windowOf(found: Timed & { readonly expr: Expr }): Timed & { window: HopShape } {
  const { relation, role, expr } = found;
  if (role.window !== undefined) return { relation, window: role.window, role: roleAtEnd(role, role.window) };
  if (role.isInstant) return { relation, window: tumbling(1), role };
  const bucket = bucketWindowOf(expr);
  const inner = bucket && roleOf(bucket.time, rolesOf(relation));
  if (bucket === undefined || inner === undefined)
    return { relation: alignedTo(found, expr), window: tumbling(1), role: { ...EXACT, isWindowed: true } };
  const own = { ...role, least: bucket.least, most: bucket.most };
  return {
    relation: alignedTo({ relation, role: inner }, bucket.time),
    window: bucket.window,
    role: roleAtEnd(own, bucket.window),
  };
}

function reportNoWindow(from: Relation, { keys, span }: Grouped, user: string, { diagnostics }: Catalog): undefined {
  const other = keys.map(({ expr }) => bucketWindowOf(expr)?.time).find((time) => time !== undefined);
  const key = `date_trunc('minute', ${timeNameOf(from)})`;
  let hint =
    /^[A-Z ]+$/.test(user) && user !== "GROUP BY"
      ? `select ${key} too, which makes windows of a minute`
      : `add ${key} to GROUP BY, or after that clause, OVER TUMBLE INTERVAL 1 MINUTE or OVER RANGE INTERVAL 10 SECONDS PRECEDING`;
  if (other !== undefined) {
    const time = printExpr(other, false);
    hint = `${time} is not known to be the rows' time; to go by it, write TIMESTAMP BY ${time} after the stream in FROM`;
  }
  if (timingOf(from) !== "ordered") hint = UNORDERED_HINT;
  hint += OR_EMIT_CHANGES;
  return reportEndless(from, `${user} needs a window`, hint, span, diagnostics);
}

/** SELECT DISTINCT, of all the relation's columns. */
export function deduplicated(from: Relation, user: string, span: Span, catalog: Catalog): Relation | undefined {
  const grouped = { keys: unchanged(from.columns), aggregates: [], span };
  // The rows of FlumeBase's windows are taken a window at a time, as they are by ORDER BY.
  const behind = aggregationBehind(from);
  const isByWindow =
    user === "DISTINCT" && behind !== undefined && behind.spelling === undefined && behind.window.kind !== "session";
  if (user === "DISTINCT" && isOfOpenWindows(from)) return distinctInWindows(from, span, catalog);
  const made = isByWindow
    ? windowed(from, grouped, { window: tumbling(1) }, catalog)
    : groupedByKeys(from, grouped, user, catalog);
  return made && { ...made, columns: from.columns };
}
