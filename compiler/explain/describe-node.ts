import { describeSink } from "../../runtime/connectors/sink-spec.js";
import { describeSource } from "../../runtime/connectors/source-spec.js";
import { formatDuration } from "../../runtime/core/duration.js";
import { plural } from "../../runtime/core/printable.js";
import { timestampToIso } from "../../runtime/core/values/timestamp.js";
import { formatType } from "../../runtime/core/values/type.js";
import type { JoinRange } from "../../runtime/operators/joins/window-join.js";
import { lengthsOf, NEWEST_EVENT, type WindowShape } from "../../runtime/operators/windows/window-shape.js";
import { logical } from "../ir/expr.js";
import type {
  AggregateCall,
  AggregateNode,
  AnalyticNode,
  Column,
  GroupNode,
  HashJoinNode,
  JoinInput,
  JoinNode,
  LimitNode,
  LookupNode,
  MatchNode,
  OutputNode,
  OverWindowNode,
  PairingNode,
  PlanNode,
  Projection,
  RankNode,
  ScanNode,
  SortColumn,
} from "../ir/plan.js";
import { quoteName } from "../parse/words.js";
import { describeChangelog, describeKeep, describeLifetime, describePresence } from "./describe-changes.js";
import { printExpr } from "./print-expr.js";

export function declaration({ name, type }: Column): string {
  return `${quoteName(name)} ${formatType(type)}`;
}

function projection({ column, expr }: Projection): string {
  const text = printExpr(expr);
  return text === quoteName(column.name) || text === column.name ? text : `${text} AS ${quoteName(column.name)}`;
}

/** NEWEST_EVENT is no column of the script's, so only the join that goes by it mentions it. */
function projectionList(projections: readonly Projection[]): string {
  return list(projections.filter(({ column }) => column.name !== NEWEST_EVENT).map(projection));
}

function list(items: readonly string[]): string {
  return items.join(", ") || "no column";
}

/** A title, then details. */
export function describeNode(node: PlanNode): [string, ...string[]] {
  switch (node.kind) {
    case "scan": {
      const reads = new Set(node.reads);
      return [
        `scan ${quoteName(node.stream)} from ${describeSource(node.source)} as ${node.format.name}`,
        `reads ${list(node.columns.filter(({ id, name }) => reads.has(id) && name !== NEWEST_EVENT).map(declaration))}`,
        node.table
          ? `before any stream, and again ${node.source.kind === "postgres" ? "from time to time" : "when the file changes"}`
          : `time from ${describeTime(node)}`,
      ];
    }
    case "filter":
      return [`filter ${printExpr(node.condition)}`];
    case "project":
      return [`project ${projectionList(node.projections)}`];
    case "aggregate":
      return describeAggregate(node);
    case "values":
      return [
        `values, ${plural(node.count, "row")}${node.lists.length === 0 ? "" : ` of ${list(node.lists.map(({ column }) => declaration(column)))}`}`,
      ];
    case "retime":
      return [`timestamp by ${printExpr(node.time)}`];
    case "group":
      return [
        describeGrouping(node),
        "over the whole input",
        `keeps ${node.keys.length === 0 ? "its totals" : "the totals of each group"} until that ends`,
      ];
    case "updatingGroup":
      return [describeGrouping(node), describeLifetime(node.lifetime)];
    case "retain":
      return [`keep rows (${projectionList(node.projections)})`, describePresence(node)];
    case "gate":
      return ["hold each row until the alert's time reaches it", describeSlack(node.slack)];
    case "changelog":
      return describeChangelog(node);
    case "analytic":
      return describeAnalytic(node);
    case "match":
      return describeMatch(node);
    case "join":
      return describeJoin(node);
    case "hashJoin":
      return describeHashJoin(node);
    case "lookup":
      return [`${node.type === "inner" ? "" : `${node.type} `}lookup ${describePairing(node)}`, describeTable(node)];
    case "unnest":
      return [`${node.outer ? "outer " : ""}unnest ${projection({ column: node.item, expr: node.list })}`];
    case "union":
      return ["union", ...node.arms.map(({ input, projections }) => `${input} gives ${projectionList(projections)}`)];
    case "overWindow":
      return describeOverWindow(node);
    case "rank":
      return describeRank(node);
    case "limit":
      return [describeLimit(node)];
    case "output":
      return [`output ${quoteName(node.name)} (${list(node.columns.map(declaration))})`, ...describeRoute(node)];
  }
}

function describeRoute({ sink, format, onRequest }: OutputNode): string[] {
  if (sink !== undefined) return [`to ${describeSink(sink)}${format === undefined ? "" : ` as ${format}`}`];
  return onRequest ? ["only if --output or a Flume master asks for it"] : [];
}

function describeRange({ preceding, following }: JoinRange): string {
  return `over ${formatDuration(preceding)} preceding${following === 0 ? "" : ` and ${formatDuration(following)} following`}`;
}

function describeSlack(slack: number | null): string {
  return `slack ${slack === null ? "as measured for a file, else as learned" : formatDuration(slack)}`;
}

function describeTime({ columns, timeColumn, timeRule }: ScanNode): string {
  const column = columns.find(({ id }) => id === timeColumn);
  if (column === undefined) return timeRule === "arrival" ? "the clock" : "Flume, or else the clock";
  return `${timeRule === "implied" ? "Flume, or else " : ""}${quoteName(column.name)}`;
}

/** `explicit` shows each promotion. */
export function printAggregate(call: Omit<AggregateCall, "column">, explicit: boolean = true): string {
  const { name, argument, parameter, by, rest = [], order, distinct, filter } = call;
  const args = [
    argument === null ? "*" : printExpr(argument, explicit),
    parameter ?? [],
    by ? printExpr(by, explicit) : [],
    rest.map((expr) => printExpr(expr, explicit)),
  ]
    .flat()
    .join(", ");
  const keys = order?.map(({ expr, descending, nullsFirst }) => {
    const nulls = nullsFirst === descending ? "" : ` NULLS ${nullsFirst ? "FIRST" : "LAST"}`;
    return `${printExpr(expr, explicit)}${descending ? " DESC" : ""}${nulls}`;
  });
  const sorted = keys === undefined ? "" : ` ORDER BY ${list(keys)}`;
  return `${name}(${distinct ? "DISTINCT " : ""}${args}${sorted})${filter ? ` FILTER (WHERE ${printExpr(filter, explicit)})` : ""}`;
}

/** The window, then the unit of its state and how long that is kept. */
function describeWindow(window: WindowShape): [window: string, unit: string, lifetime: string] {
  if (window.kind === "session") {
    return [`over sessions with a gap of ${formatDuration(window.gap)}`, "session", "until it ends"];
  }
  if (window.kind === "rolling") {
    const buckets = `in buckets of ${formatDuration(window.step)}${window.continuous ? ", continuous" : ""}`;
    return [
      `${describeRange(window)}, ${buckets}`,
      "bucket",
      `for ${formatDuration(window.preceding + window.following)} and the slack`,
    ];
  }
  const { calendar } = window;
  if (calendar?.unit === "local") {
    const length = (calendar.inMonths ? formatMonths : formatDuration)(calendar.length);
    return [`over tumbling windows of ${length} in ${calendar.zone}`, "window", "until it closes"];
  }
  const format = calendar?.unit === "month" ? formatMonths : formatDuration;
  const lengths = lengthsOf(window);
  const [width, every] = [format(lengths.width), format(lengths.every)];
  const start =
    calendar?.unit === "week"
      ? ", from Monday"
      : calendar?.unit === "offset"
        ? `, from ${timestampToIso(calendar.origin)}`
        : "";
  if (window.cumulative)
    return [`over windows that grow by ${every} up to ${width}${start}`, "bucket", `for up to ${width} and the slack`];
  return width === every
    ? [`over tumbling windows of ${width}${start}`, "window", "until it closes"]
    : [`over windows of ${width}, one every ${every}${start}`, "bucket", `for ${width} and the slack`];
}

function formatMonths(count: number): string {
  return count % 12 === 0 ? plural(count / 12, "calendar year") : plural(count, "calendar month");
}

function describeGrouping({ keys, aggregates }: Pick<GroupNode, "keys" | "aggregates">): string {
  const calls = aggregates.flatMap((call) => (call.ownBucket ? [] : printAggregate(call)));
  return `aggregate ${calls.join(", ") || "nothing"}${keys.length === 0 ? "" : ` by ${list(keys.map(projection))}`}`;
}

function describeAggregate(node: AggregateNode): [string, ...string[]] {
  const { keys, window, slack } = node;
  const [over, unit, lifetime] = describeWindow(window);
  return [
    describeGrouping(node),
    over,
    `keeps the totals of each ${keys.length === 0 ? "" : "group in each "}${unit} ${lifetime}`,
    describeSlack(slack),
  ];
}

function describePairing({ left, right, condition }: PairingNode): string {
  const equalities = left.keys.map((key, index) => `${printExpr(key)} = ${printExpr(right.keys[index] ?? key)}`);
  const further =
    condition === null ? [] : [condition.kind === "or" ? `(${printExpr(condition)})` : printExpr(condition)];
  return `on ${[...equalities, ...further].join(" AND ") || "true"}`;
}

function describeJoin(node: JoinNode): [string, ...string[]] {
  const { left, right, type, range, slack } = node;
  const keeps = (side: string, { projections }: JoinInput, millis: number): string =>
    `keeps each ${side} event (${projectionList(projections)}) for ${formatDuration(millis)} and the slack`;
  return [
    `${type === "inner" ? "" : `${type} `}join ${describePairing(node)}`,
    describeRange(range),
    ...(left.newestEvent || right.newestEvent ? ["a rolling row happens at the newest event of its bucket"] : []),
    keeps("left", left, range.following),
    keeps("right", right, range.preceding),
    describeSlack(slack),
  ];
}

function describeTable({ right }: LookupNode): string {
  const search = right.keys.length === 0 ? ", and tries every row for each event" : "";
  return `keeps the whole table (${projectionList(right.projections)})${search}`;
}

function describeOverWindow({ calls, keys, preceding, slack }: OverWindowNode): [string, ...string[]] {
  const by = keys.length === 0 ? "" : ` by ${list(keys.map((key) => printExpr(key)))}`;
  const depth = Math.max(0, ...calls.map(({ lag }) => lag?.offset ?? 0));
  const kept = [
    ...(depth > 0 ? [`the last ${depth === 1 ? "row" : `${depth} rows`}${by === "" ? "" : " of each key"}`] : []),
    ...(calls.some(({ lag }) => lag === null) ? ["the time of each row"] : []),
  ];
  return [
    `look back for ${list(calls.map(({ column }) => column.name))}${by}`,
    describeRange({ preceding, following: 0 }),
    `keeps ${kept.join(", and ") || "nothing"} for ${formatDuration(preceding)}`,
    describeSlack(slack),
  ];
}

function describeOrder(order: readonly SortColumn[]): string {
  return list(
    order.map(({ column, descending, nullsFirst }) => {
      const nulls = nullsFirst === descending ? "" : ` NULLS ${nullsFirst ? "FIRST" : "LAST"}`;
      return `${quoteName(column.name)}${descending ? " DESC" : ""}${nulls}`;
    }),
  );
}

function describeRank({ order, count }: RankNode): [string, ...string[]] {
  return [
    `rank by ${describeOrder(order)}`,
    `gives ${count === null ? "all the rows" : `the first ${plural(count, "row")}`} of each window`,
  ];
}

function describeLimit({ count, offset }: LimitNode): string {
  if (count === null) return `skip ${plural(offset ?? 0, "row")}`;
  return `limit to ${plural(count, "row")} in all${offset ? `, after ${offset}` : ""}`;
}

function describeHashJoin(node: HashJoinNode): [string, ...string[]] {
  const { type, first, left, right } = node;
  const kept = (side: string, { projections }: JoinInput): string =>
    `the ${side} rows (${projectionList(projections)})`;
  return [
    `${type === "inner" ? "" : `${type} `}join ${describePairing(node)}`,
    node.mode
      ? `keeps ${kept("left", left)} and ${kept("right", right)} ${node.mode === "symmetric" ? "for ever" : "during a round"}`
      : first === null
        ? `keeps ${kept("left", left)} or ${kept("right", right)}, whichever end first`
        : `first reads and keeps ${first === 0 ? kept("left", left) : kept("right", right)}`,
  ];
}

function describeAnalytic(node: AnalyticNode): [string, ...string[]] {
  const { calls, aggregates, keys, order, mode, top, slack, keep = null } = node;
  const names = [...calls, ...aggregates].map(({ column }) => column.name);
  const by = keys.length === 0 ? "" : ` for each ${list(keys.map((key) => printExpr(key)))}`;
  const sorted = order.length === 0 ? "" : ` by ${describeOrder(order)}`;
  const rows =
    top === undefined
      ? "every row"
      : `the first ${plural(top.count, top.by === "row_number" ? "row" : "rank")}${by && " of each key"}`;
  const kept = {
    updating: [`keeps ${rows} ${describeKeep(keep)}`],
    whole: [`keeps ${rows} until the input ends`],
    instant: [`keeps ${rows} until its time has passed`, describeSlack(slack)],
    stream: ["keeps only the rows that are still to be read", describeSlack(slack)],
  };
  return [
    names.length === 0 ? `sort${sorted}${by}` : `calculate ${list(names)}${by}${sorted && `, in order${sorted}`}`,
    ...kept[mode],
  ];
}

function describeMatch({ pattern, keys, order, variables, within, slack }: MatchNode): [string, ...string[]] {
  const by = keys.length === 0 ? "" : ` for each ${projectionList(keys)}`;
  return [
    `match (${pattern})${by}, in order by ${describeOrder(order)}`,
    ...variables.flatMap(({ name, filter, condition }) => {
      const tests = [filter, condition].filter((test) => test !== null);
      return tests.length === 0 ? [] : `${name} is ${printExpr(logical("and", tests))}`;
    }),
    `keeps the rows of each partial match${within === null ? "" : `, for up to ${formatDuration(within)}`}`,
    describeSlack(slack),
  ];
}
