// Flink's windowing table functions, which give each row the columns `window_start`, `window_end` and `window_time`.

import type { Type } from "../../../runtime/core/values/type.js";
import type { HopShape } from "../../../runtime/operators/windows/window-shape.js";
import type { Span } from "../../diagnostics/diagnostic.js";
import { columnRef, columnsIn, constant, ROW_TIME } from "../../ir/expr.js";
import { mapArguments } from "../../ir/node-kinds.js";
import type { Column, Expr, Projection } from "../../ir/plan.js";
import { MAX_BUCKETS } from "../../language/limits.js";
import { UNIT_MONTHS } from "../../library/intervals.js";
import type { ReferenceOf } from "../../parse/ast.js";
import { promotes } from "../../types/promotion.js";
import { nullable, required } from "../../types/type.js";
import type { Catalog } from "../catalog.js";
import { describeOperand } from "../expressions/call.js";
import { millisIn } from "../expressions/interval-length.js";
import type { Operand } from "../expressions/literals.js";
import { windowed } from "../lowering/aggregation.js";
import type { AnalyticDraft } from "../lowering/analytic.js";
import { analysed } from "../lowering/analytic.js";
import { applied, whole } from "../lowering/expressions.js";
import { ends, reportEndless } from "../lowering/extent.js";
import type { Grouped } from "../lowering/groups.js";
import { newBounds } from "../lowering/groups.js";
import { retimed } from "../lowering/retime.js";
import { extended, projected, unchanged } from "../lowering/steps.js";
import { justBefore, plusMillis, rowsInWindows } from "../lowering/window-rows.js";
import type { Relation, StepRelation, TimeRole } from "../relation.js";
import { Scope } from "../scope.js";
import type { From, WindowTable } from "./from-item.js";
import { NO_OFFER, UNKNOWN } from "./from-item.js";

/** The names of each function's lengths, in their order. The last may be left out, but for a session's. */
const LENGTHS: Readonly<Record<string, readonly string[]>> = {
  tumble: ["size", "offset"],
  hop: ["slide", "size", "offset"],
  cumulate: ["step", "size", "offset"],
  session: ["gap"],
};
/** The relation with a time that the query names as its rows'. */
export function goingBy(from: Relation, time: Operand, { diagnostics }: Catalog): Relation | undefined {
  const { node, expr } = time;
  if (!promotes(expr.type, nullable("TIMESTAMP")) || expr.type.kind === "NULL") {
    const hint = "make one with a cast, parse_timestamp(text, pattern) or to_timestamp(seconds)";
    return diagnostics.error(
      "type-mismatch",
      node.span,
      `a row's time must be a TIMESTAMP, but ${describeOperand(time, diagnostics)}`,
      hint,
    );
  }
  const hint = "give each stream its time with TIMESTAMP BY, before it is joined, grouped or limited";
  return (
    retimed(from, expr) ??
    reportEndless(from, "nothing can say how far this time has come", hint, node.span, diagnostics)
  );
}

function checkShape(
  { name, lengths, span }: ReferenceOf<"windowTable">,
  catalog: Catalog,
): WindowTable["window"] | undefined {
  const { diagnostics } = catalog;
  const [label, names] = [name.value.toUpperCase(), LENGTHS[name.value] as readonly string[]];
  const given = new Map(lengths.map((each, index) => [each.name?.value ?? names[index], each.length]));
  const isComplete =
    names.every((each) => each === "offset" || given.has(each)) &&
    [...given.keys()].every((each) => names.includes(each ?? ""));
  if (!isComplete || given.size < lengths.length) {
    const usage = names.map((each) => (each === "offset" ? `[, ${each}]` : `, ${each}`)).join("");
    return diagnostics.error("bad-window", span, `${label} takes (TABLE data, DESCRIPTOR(time)${usage})`);
  }
  const millis = new Map<string | undefined, number>();
  for (const [key, length] of given) {
    if (length.unit in UNIT_MONTHS)
      return diagnostics.error(
        "bad-window",
        length.span,
        `${label} takes no months or years`,
        "GROUP BY date_trunc('month', ...) does",
      );
    const { amount } = length;
    const isNegative = key === "offset" && amount.kind === "number" && amount.text.startsWith("-");
    const size = millisIn(
      isNegative ? { ...length, amount: { ...amount, text: amount.text.slice(1) } } : length,
      catalog,
    );
    if (size === undefined) return undefined;
    if (size === 0 && key !== "offset")
      return diagnostics.error("bad-window", length.span, "this window has no width, so nothing is ever in it");
    millis.set(key, isNegative ? -size : size);
  }
  // Flink joins two sessions that only touch.
  if (name.value === "session") return { kind: "session", gap: (millis.get("gap") as number) + 1 };
  const width = millis.get("size") as number;
  const every = millis.get("slide") ?? millis.get("step") ?? width;
  const origin = millis.get("offset") ?? 0;
  if (width / every > MAX_BUCKETS)
    return diagnostics.error("limit", span, `each event would be in over ${MAX_BUCKETS} windows`);
  if (name.value === "cumulate" && width % every !== 0)
    return diagnostics.error(
      "bad-window",
      span,
      "the size of CUMULATE must be a multiple of its step",
      "the step comes first",
    );
  return {
    kind: "hop",
    width,
    every,
    ...(origin !== 0 && { calendar: { unit: "offset", origin } }),
    ...(name.value === "cumulate" && { cumulative: true }),
  };
}

export function checkWindowTable(reference: ReferenceOf<"windowTable">, data: From, catalog: Catalog): From {
  const { diagnostics } = catalog;
  const scope = new Scope(data.bindings, diagnostics, { incomplete: data.incomplete });
  const [time, ...partition] = [reference.time, ...reference.partition].map(({ qualifier, name, span }) =>
    scope.resolve(qualifier, name, span),
  );
  const window = checkShape(reference, catalog);
  const from = data.build(NO_OFFER);
  const input = from && time && goingBy(from, { node: reference.time, expr: columnRef(time) }, catalog);
  if (input === undefined || window === undefined || !partition.every((column) => column !== undefined)) return UNKNOWN;
  const [start, end, last] = ["window_start", "window_end", "window_time"].map((name) =>
    catalog.newColumn(name, required("TIMESTAMP")),
  ) as [Column, Column, Column];
  const table = { input, window, partition, start, end, time: last };
  const own = [start, end, last].map((column) => ({
    qualifier: data.bindings[0]?.qualifier ?? null,
    name: column.name,
    column,
  }));
  // The columns of an earlier window give way to this one's.
  const kept = data.bindings.filter(({ name }) => !own.some((binding) => binding.name === name));
  const build = (): Relation | undefined =>
    window.kind === "session"
      ? inSessions(table, window.gap - 1, reference.span, catalog)
      : inWindows(table, window, catalog);
  return { bindings: [...kept, ...own], incomplete: false, windowTable: table, build };
}

function withBounds(from: Relation, { input, start, end, time }: WindowTable, first: Expr, after: Expr): StepRelation {
  const bounds = [
    { column: start, expr: first },
    { column: end, expr: after },
    { column: time, expr: justBefore(after) },
  ];
  return projected(from, [...unchanged(input.columns), ...bounds]);
}

function inWindows(table: WindowTable, window: HopShape, catalog: Catalog): Relation {
  const { width, every } = window;
  const { rows, start, end } = rowsInWindows(table.input, window, catalog);
  const made = withBounds(rows, table, start, end);
  const role = (least: number): TimeRole => ({
    least,
    most: least + width - 1,
    isInstant: false,
    isWindowed: true,
    window: width === every ? window : undefined,
  });
  return {
    ...made,
    roles: new Map([
      [table.start.id, role(1 - width)],
      [table.end.id, role(1)],
      [table.time.id, role(0)],
    ]),
  };
}

/** Each row with the bounds of its session. */
function inSessions(table: WindowTable, gap: number, span: Span, catalog: Catalog): Relation | undefined {
  const { input, partition } = table;
  if (!ends(input) && !catalog.changes) {
    const hint =
      "GROUP BY window_start, window_end and the keys of PARTITION BY alone, and put any WHERE inside the function";
    return reportEndless(input, "the rows of a session are given only as a group", hint, span, catalog.diagnostics);
  }
  const own = catalog.project("time", ROW_TIME);
  const time = columnRef(own.column);
  const [keys, order] = [partition.map(columnRef), [{ expr: time, descending: false, nullsFirst: false }]];
  const column = (name: string, type: Type): Column => catalog.newColumn(name, type);
  const [before, number] = [column("time before", nullable("TIMESTAMP")), column("session", required("BIGINT"))];
  const [first, last] = [column("first", required("TIMESTAMP")), column("last", required("TIMESTAMP"))];
  const begins = applied(">", time, plusMillis(columnRef(before), whole(gap)));
  const drafts: AnalyticDraft[] = [
    {
      keys,
      order,
      span,
      calls: [{ name: "lead", column: before, argument: time, offset: -1, otherwise: constant(null, before.type) }],
    },
    {
      keys,
      order,
      span,
      aggregates: [{ column: number, name: "count", argument: null, filter: begins }],
      frame: { units: "range", start: null, end: 0 },
    },
    {
      keys: [...keys, columnRef(number)],
      order: [],
      span,
      aggregates: [
        { column: first, name: "min", argument: time },
        { column: last, name: "max", argument: time },
      ],
      frame: { units: "rows", start: null, end: null },
    },
  ];
  const rows = drafts.reduce<Relation>(
    (from, draft) => analysed(from, draft, catalog) as Relation,
    extended(input, [own]),
  );
  return withBounds(rows, table, columnRef(first), plusMillis(columnRef(last), whole(gap)));
}

/** Whether GROUP BY takes each of the function's windows by itself, and nothing else reads their columns. */
export function groupsByWindow(
  { window, partition, start, end, time }: WindowTable,
  { keys, aggregates }: Grouped,
  tests: readonly Expr[],
): boolean {
  const isBound = (id: number): boolean => id === start.id || id === end.id || id === time.id;
  const ids = keys.map(({ expr }) => (expr.kind === "column" ? expr.id : 0));
  const read = [...tests, ...keys.flatMap(({ expr }) => (expr.kind === "column" ? [] : expr))];
  for (const call of aggregates) mapArguments(call, (expr) => read[read.push(expr) - 1] as Expr);
  if (read.flatMap(columnsIn).some(isBound) || !ids.some(isBound)) return false;
  if (window.kind === "hop") return !window.cumulative || ids.includes(end.id) || ids.includes(time.id);
  const others = new Set(ids.filter((id) => !isBound(id)));
  return tests.length === 0 && others.size === new Set(partition).size && partition.every(({ id }) => others.has(id));
}

/** For a GROUP BY that `groupsByWindow`. `from` is the function's input, filtered. */
export function groupedByWindow(
  { window, start, end, time }: WindowTable,
  from: Relation,
  grouped: Grouped,
  catalog: Catalog,
): Relation {
  const bounds = grouped.bounds ?? newBounds(catalog);
  const after = window.kind === "session" ? justBefore(columnRef(bounds[1])) : columnRef(bounds[1]);
  const values = new Map([
    [start.id, columnRef(bounds[0])],
    [end.id, after],
    [time.id, justBefore(after)],
  ]);
  const boundOf = ({ expr }: Projection): Expr | undefined =>
    expr.kind === "column" ? values.get(expr.id) : undefined;
  const keys = grouped.keys.filter((key) => boundOf(key) === undefined);
  const made = windowed(from, { ...grouped, keys, bounds }, { window, spelling: "table" }, catalog);
  return extended(
    made,
    grouped.keys.flatMap((key) => (keys.includes(key) ? [] : { column: key.column, expr: boundOf(key) as Expr })),
  );
}
