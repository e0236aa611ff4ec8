// Joins, as Flink's interval joins: `rowtime` says how long rows are kept, and `event_time` which of them pair.

import type { JoinType } from "../../../../runtime/operators/joins/window-join.js";
import { describeNode } from "../../../explain/describe-node.js";
import { columnRef, conjunctsOf } from "../../../ir/expr.js";
import { placeOf } from "../../../ir/place.js";
import type { HashJoinNode, JoinInput, JoinNode, LookupNode, PairingNode } from "../../../ir/plan.js";
import { forEquality } from "../expressions/comparison.js";
import { EVENT_TIME, ROWTIME, ROWTIME_COLUMN, TIME_COLUMN } from "../extras.js";
import { all, choice, type Sql, sql, token } from "../sql/fragment.js";
import { shifted } from "../sql/intervals.js";
import { type Clock, type Rows, View } from "../view.js";
import { type StepContext, timedView } from "./context.js";

const SIDES = [token("l"), token("r")] as const;
const AFTER_OUTER_JOIN = [
  "Flink gives the unmatched rows of an outer join too late for a further window or join",
  "write the join's rows to a topic, and read that with a second query",
] as const;

type Port = 0 | 1;

export function qualified(port: Port, column: Sql): Sql {
  return sql`${SIDES[port]}.${column}`;
}

/** Any other join would lose `rowtime`, and an outer one would take back rows that it has given. */
export function atAnyTime(): Sql {
  const [left, right] = [qualified(0, ROWTIME_COLUMN), qualified(1, ROWTIME_COLUMN)];
  // Flink's planner takes this from 1970, and the result must be a date.
  const ages = sql`INTERVAL '999' DAY(3) * 700`;
  return sql`${right} BETWEEN ${left} - ${ages} AND ${left} + ${ages}`;
}

/** The joined rows have the extra columns and the clock of the left side. */
export function joinedRows(left: Rows, type: JoinType, right: Rows, on: readonly Sql[]): Rows {
  const kind = token(type === "inner" ? "JOIN" : `${type.toUpperCase()} JOIN`);
  const of = <Key>(port: Port, values: ReadonlyMap<Key, Sql>): [Key, Sql][] =>
    Array.from(values, ([key, column]) => [key, qualified(port, column)]);
  return {
    from: [sql`${left.from[0]} AS ${SIDES[0]}`, sql`${kind} ${right.from[0]} AS ${SIDES[1]} ON ${all(on)}`],
    names: [],
    columns: new Map([...of(0, left.columns), ...of(1, right.columns)]),
    extras: new Map(of(0, left.extras)),
    conditions: [],
    clock: left.clock,
  };
}

interface Side {
  readonly rows: Rows;
  readonly keys: readonly Sql[];
}

function sideOf(view: View, { keys, projections, newestEvent }: JoinInput, wish: string): Side {
  const names = keys.map((key) => view.add(forEquality(view.value(key), key.type, view), "key"));
  const rows = view.project(projections).finish(wish);
  if (newestEvent === undefined) return { keys: names, rows };
  const least = rows.clock.least - (newestEvent.lead as number);
  return { keys: names, rows: { ...rows, clock: { ...rows.clock, least, grain: 1 } } };
}

/** Gives a rolling row the time of its bucket's newest event. */
function joinTimes(view: View, { newestEvent }: JoinInput): View {
  if (newestEvent === undefined) return view;
  const newest = view.value(columnRef(newestEvent.column));
  view.addExtra(EVENT_TIME, sql`CAST(COALESCE(${newest}, ${TIME_COLUMN}) AS TIMESTAMP(3))`);
  return view;
}

/** `extras` replace those of the left side. */
function pairs(
  node: PairingNode,
  [left, right]: readonly [Side, Side],
  times: readonly Sql[],
  extras: readonly (readonly [string, Sql])[],
  clock: Clock,
  { job, needs, label }: StepContext,
): Rows {
  const type = node.type as JoinType;
  const joined = (on: readonly Sql[]): Rows => {
    const rows = joinedRows(left.rows, type, right.rows, on);
    return { ...rows, extras: new Map([...rows.extras, ...extras]) };
  };
  const scope = new View(job, joined([]), false);
  const further = node.condition === null ? [] : conjunctsOf(node.condition).map((part) => scope.value(part));
  const keys = left.keys.map((key, index) => sql`${qualified(0, key)} = ${qualified(1, right.keys[index] as Sql)}`);
  const rows = joined([...keys, ...times, ...further]);
  const view = new View(job, rows, false).carry(needs.extras.keys());
  for (const { column } of [...node.left.projections, ...node.right.projections]) {
    if (needs.columns.has(column.id)) view.addColumn(column.id, rows.columns.get(column.id) as Sql, column.name);
  }
  job.remark(...describeNode(node).slice(0, 2));
  return view.finish(label, clock);
}

export function join(node: JoinNode, context: StepContext): Rows {
  const { type, range } = node;
  const side = (input: JoinInput, word: string): Side =>
    sideOf(joinTimes(timedView(input.input, placeOf(node), context), input), input, `${context.label}_${word}`);
  const sides = [side(node.left, "left"), side(node.right, "right")] as const;
  const [left, right] = [sides[0].rows.clock, sides[1].rows.clock];
  const [earliest, latest] = [1 - range.preceding, range.following];
  const within = (column: Sql, low: number, high: number): Sql =>
    sql`${qualified(1, column)} BETWEEN ${shifted(qualified(0, column), low)} AND ${shifted(qualified(0, column), high)}`;
  const [low, high] = [Math.min(earliest + right.least - left.most, 0), Math.max(latest + right.most - left.least, 0)];
  const times = [
    within(ROWTIME_COLUMN, low, high),
    ...(high - low > latest - earliest ? [within(TIME_COLUMN, earliest, latest)] : []),
  ];

  const reach = Math.max(-earliest, 0);
  const [l, r] = [qualified(0, TIME_COLUMN), qualified(1, TIME_COLUMN)];
  const unmatched = [
    ...(type === "left" || type === "full" ? [[sql`${r} IS NULL`, shifted(l, latest)] as const] : []),
    ...(type === "right" || type === "full" ? [[sql`${l} IS NULL`, shifted(r, reach)] as const] : []),
  ];
  const later = sql`GREATEST(${l}, ${r})`;
  // The pair takes the `rowtime` of the side whose time is always there, or else stays nearest to its own.
  const candidates = [
    { least: left.least - latest, most: left.most },
    { least: right.least - reach, most: right.most },
  ] as const;
  const [leftSpread, rightSpread] = candidates.map(({ least, most }) => most - least) as [number, number];
  const port = type === "right" || (type === "inner" && rightSpread < leftSpread) ? 1 : 0;
  const live = left.live || right.live;
  const lost = type === "full" || (type !== "inner" && live) ? AFTER_OUTER_JOIN : undefined;
  const extras = [
    [ROWTIME, qualified(port, ROWTIME_COLUMN)],
    [EVENT_TIME, unmatched.length === 0 ? later : choice(unmatched, later)],
  ] as const;
  return pairs(node, sides, times, extras, { ...candidates[port], grain: 1, fine: false, live, lost }, context);
}

/** A join with no range, of inputs that end. */
export function lookup(node: LookupNode | HashJoinNode, context: StepContext): Rows {
  const { job, label, rowsOf } = context;
  const side = (input: JoinInput, word: string): Side => {
    const rows = rowsOf(input.input);
    return sideOf(new View(job, rows).carry(rows.extras.keys()), input, `${label}_${word}`);
  };
  const [{ clock }, right] = [rowsOf(node.left.input), rowsOf(node.right.input)];
  if (clock.live || right.clock.live) {
    const message =
      node.kind === "lookup"
        ? "Flink cannot join a topic with a file that is read again when it changes"
        : "Flink would keep a topic's rows for ever in a JOIN that does not bound the time between its rows";
    job
      .at(placeOf(node))
      .refuse(message, "look the rows up in a flow, whose copies can share a topic, before the job or after it");
  } else if ([clock.lost, right.clock.lost].includes(AFTER_OUTER_JOIN)) {
    job.at(placeOf(node)).refuse(...AFTER_OUTER_JOIN);
  }
  return pairs(node, [side(node.left, "left"), side(node.right, "right")], [atAnyTime()], [], clock, context);
}
