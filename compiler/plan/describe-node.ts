import type { JoinRange } from "../../runtime/operators/window-join.js";
import { DEFAULT_SLACK } from "../../runtime/settings.js";
import { describeSink } from "../../runtime/sinks/spec.js";
import { describeSource } from "../../runtime/sources/spec.js";
import { formatDuration } from "../../runtime/time/duration.js";
import { formatType } from "../../runtime/values/type.js";
import { quoteName } from "../parse/words.js";
import type { AggregateNode, Column, JoinInput, JoinNode, OutputNode, PlanNode, Projection } from "./plan.js";
import { printExpr } from "./print-expr.js";

export function declaration({ name, type }: Column): string {
  return `${quoteName(name)} ${formatType(type)}`;
}

function projection({ column, expr }: Projection): string {
  const text = printExpr(expr);
  return text === quoteName(column.name) || text === column.name ? text : `${text} AS ${quoteName(column.name)}`;
}

function list(items: readonly string[]): string {
  return items.join(", ") || "no column";
}

/** A title, then details. */
export function describeNode(node: PlanNode): [string, ...string[]] {
  switch (node.kind) {
    case "scan": {
      const reads = new Set(node.reads);
      const time = node.columns.find(({ id }) => id === node.timeColumn);
      return [
        `scan ${quoteName(node.stream)} from ${describeSource(node.source)} as ${node.format.name}`,
        `reads ${list(node.columns.filter(({ id }) => reads.has(id)).map(declaration))}`,
        `time from ${time === undefined ? "Flume, or else the clock" : quoteName(time.name)}`,
      ];
    }
    case "filter":
      return [`filter ${printExpr(node.condition)}`];
    case "project":
      return [`project ${list(node.projections.map(projection))}`];
    case "aggregate":
      return describeAggregate(node);
    case "join":
      return describeJoin(node);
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
  return `slack ${slack === null ? `as measured for a file, else ${formatDuration(DEFAULT_SLACK)}` : formatDuration(slack)}`;
}

function describeAggregate({ keys, aggregates, window, slack }: AggregateNode): [string, ...string[]] {
  const calls = aggregates.map(({ name, argument }) => `${name}(${argument === null ? "*" : printExpr(argument)})`);
  const by = keys.length === 0 ? "" : ` by ${list(keys.map(projection))}`;
  const span = formatDuration(window.preceding + window.following);
  return [
    `aggregate ${calls.join(", ") || "nothing"}${by}`,
    `${describeRange(window)}, in buckets of ${formatDuration(window.step)}${window.continuous ? ", continuous" : ""}`,
    `keeps the totals of each ${by === "" ? "" : "group in each "}bucket for ${span} and the slack`,
    describeSlack(slack),
  ];
}

function describeJoin({ left, right, range, slack }: JoinNode): [string, ...string[]] {
  const keeps = (side: string, { projections }: JoinInput, millis: number): string =>
    `keeps each ${side} event (${list(projections.map(projection))}) for ${formatDuration(millis)} and the slack`;
  return [
    `join on ${left.keys.map((key, index) => `${printExpr(key)} = ${printExpr(right.keys[index] ?? key)}`).join(" AND ")}`,
    describeRange(range),
    keeps("left", left, range.following),
    keeps("right", right, range.preceding),
    describeSlack(slack),
  ];
}
