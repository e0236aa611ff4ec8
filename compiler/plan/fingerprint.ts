// The computation of a script, without its layout, aliases, sources, sinks or any rewrite. Saved state is
// compared with these lines and named by these texts, so their wording is a stored format and must not change.

import { createHash } from "node:crypto";
import { shorten } from "../../runtime/core/printable.js";
import { formatType, typeName } from "../../runtime/core/values/type.js";
import { printExpr } from "../explain/print-expr.js";
import { operandsOf } from "../ir/expr.js";
import { inputsOf, isUnchanged } from "../ir/node.js";
import type {
  AggregateCall,
  AnalyticNode,
  Column,
  Expr,
  MatchNode,
  MatchReads,
  PlanFingerprint,
  PlanNode,
  ProjectedInput,
  ScanNode,
  SortDirection,
} from "../ir/plan.js";
import { EVENT_TIME } from "../library/formats/index.js";
import { quoteName, quoteString } from "../parse/words.js";

/** A column is spelt out wherever it is used, which without a bound could double with each SELECT. */
const LONGEST_TEXT = 200;
const PLAIN_CONSTANTS = ["INT", "STRING", "BOOLEAN"];
/** The stored wording puts every compound operand of these in parentheses. */
const PRECEDENCES = { NOT: 11, "IS NULL": 12, "IS NOT NULL": 12 };

/** `nodes` are as the queries were written. */
export function fingerprintOf(nodes: readonly PlanNode[]): PlanFingerprint {
  const columns: Record<number, string> = {};
  const lineOf = new Map<number, number>();
  const lines: string[] = [];
  const firstSteps = new Map<string, number>();
  const textOf = (expr: Expr): string => printExpr(expr, true, spell, PRECEDENCES);
  const listOf = (exprs: readonly Expr[]): string => exprs.map(textOf).join(", ");

  /** Where plain rtsql would hide a type, or show a needless parenthesis. */
  function spell(part: Expr): string | undefined {
    const typed = (text: string): string => `${text}::${typeName(part.type)}`;
    switch (part.kind) {
      case "column":
        return columns[part.id];
      case "constant":
        return part.text !== null && PLAIN_CONSTANTS.includes(part.type.kind) ? undefined : typed(printExpr(part));
      case "user":
        return typed(`${quoteName(part.definition.name)}(${listOf(part.args)})`);
      case "and":
      case "or":
        return `(${operandsOf(part.kind, part).map(textOf).join(` ${part.kind.toUpperCase()} `)})`;
      default:
        return undefined;
    }
  }

  function define({ id }: Column, text: string): string {
    columns[id] = bounded(text);
    return text;
  }

  /** The same words can stand for other values at another step, as `count(*)` does in a window over a window. */
  function create(column: Column, text: string, step: number): string {
    if (!firstSteps.has(text)) firstSteps.set(text, step);
    return define(column, firstSteps.get(text) === step ? text : `${text}@${step}`);
  }

  function project({ input, projections }: ProjectedInput, prefix: string = ""): string[] {
    return projections.map(({ column, expr }) => {
      // Two inputs may give their columns one text, so a column of the right one gets another even if it is unchanged.
      if (isUnchanged({ column, expr }))
        return prefix === "right " ? define(column, `${textOf(expr)}@${lines.length + 1}`) : textOf(expr);
      if (expr.kind === "column" || expr.kind === "constant") return define(column, prefix + textOf(expr));
      return create(column, `${prefix}(${textOf(expr)})`, lineOf.get(input) as number);
    });
  }

  function aggregate({
    column,
    name,
    argument,
    parameter,
    by,
    rest = [],
    order,
    distinct,
    filter,
  }: AggregateCall): string {
    const listed = [
      argument === null ? "*" : textOf(argument),
      parameter ?? [],
      by ? textOf(by) : [],
      rest.map(textOf),
    ];
    const sorted = order?.map((key) => `${textOf(key.expr)} ${directionOf(key)}`).join(", ");
    const args = listed.flat().join(", ") + (sorted === undefined ? "" : ` ORDER BY ${sorted}`);
    const where = filter === undefined ? "" : ` FILTER (WHERE ${textOf(filter)})`;
    return create(column, `${name}(${distinct ? "DISTINCT " : ""}${args})${where}`, lines.length + 1);
  }

  function describeAnalytic({ keys, order, calls, aggregates, frame, mode, top }: AnalyticNode, step: number): string {
    const spelt = (part: unknown): string =>
      JSON.stringify(part, (_, value) =>
        value?.type === undefined ? value : "kind" in value ? textOf(value) : columns[value.id],
      );
    const own = calls.map(({ column, ...call }) => create(column, spelt(call), step));
    const sorted = order.map((key) => `${columns[key.column.id]} ${directionOf(key)}`).join(", ");
    const over = `by [${listOf(keys)}] order [${sorted}] frame ${spelt(frame)} top ${spelt(top ?? null)}`;
    return `${mode} analytic [${[...own, ...aggregates.map(aggregate)].join(", ")}] ${over}`;
  }

  function describeMatch(node: MatchNode, step: number): string {
    const { keys, input, order, automaton, variables, skip, within, classifier, number } = node;
    function reads({ navigations, aggregates }: MatchReads): string {
      const values = navigations.map(({ column, argument, variables: set, end, offset, back }) =>
        create(column, `${end}(${columns[argument.id]}, ${set}, ${offset}, ${back})`, step),
      );
      const totals = aggregates.map((call) => create(call.column, `${aggregate(call)} of ${call.variables}`, step));
      return `[${[...values, ...totals].join(", ")}]`;
    }
    create(classifier, "classifier()", step);
    if (number) create(number, "match_number()", step);
    const tests = variables.map((own) => `${reads(own)} ${listOf([own.filter ?? [], own.condition ?? []].flat())}`);
    const sorted = order.map((key) => `${columns[key.column.id]} ${directionOf(key)}`).join(", ");
    const over = `by [${project({ input, projections: keys }).join(", ")}] order [${sorted}] within ${within}`;
    const pattern = bounded(JSON.stringify([automaton.first, automaton.variables, automaton.follows]));
    return `match ${pattern} ${over} skip ${skip.to} ${skip.variables} define [${tests.join("; ")}] measures ${reads(node)}`;
  }

  function describe(node: PlanNode): string | undefined {
    const step = lines.length + 1;
    if ("projections" in node) project(node);
    switch (node.kind) {
      case "scan":
        for (const column of node.columns) define(column, `${quoteName(node.stream)}.${quoteName(column.name)}`);
        return describeScan(node);
      case "project":
        return undefined;
      case "filter":
        return `where ${textOf(node.condition)}`;
      case "aggregate": {
        create(node.bounds[0], "window_start()", step);
        create(node.bounds[1], "window_end()", step);
        const calls = node.aggregates.map(aggregate).join(", ");
        const keys = project({ input: node.input, projections: node.keys }).join(", ");
        return `aggregate [${calls}] by [${keys}] over ${describeShape(node.window)}`;
      }
      case "values": {
        create(node.index, "row of values", step);
        const lists = node.lists.map(({ column, values }) => create(column, `values (${listOf(values)})`, step));
        return `${node.count} rows of [${lists.map(bounded).join(", ")}]`;
      }
      case "retime":
        return `timestamp by ${textOf(node.time)}`;
      case "group": {
        const calls = node.aggregates.map(aggregate).join(", ");
        return `group [${calls}] by [${project({ input: node.input, projections: node.keys }).join(", ")}]`;
      }
      case "updatingGroup": {
        for (const [at, column] of node.bounds?.entries() ?? []) create(column, `bound ${at + 1}`, step);
        const calls = node.aggregates.map(aggregate).join(", ");
        const keys = project({ input: node.input, projections: node.keys }).join(", ");
        return `updating group [${calls}] by [${keys}] for ${describeShape({ ...node.lifetime, end: null })}`;
      }
      case "retain":
        return `retain from ${node.from} until ${node.until} by ${node.step} offset ${node.offset}`;
      case "gate":
        return "gate";
      case "changelog": {
        for (const column of node.leading) create(column, column.name, step);
        const own = node.projections.map(({ column }) => columns[column.id]).join(", ");
        return `${node.wait === null ? "changes" : "alert"} of [${own}] by ${JSON.stringify(node.key)} in steps of ${node.tick}`;
      }
      case "analytic":
        return describeAnalytic(node, step) + (node.keep === undefined ? "" : ` keep ${node.keep}`);
      case "match":
        return describeMatch(node, step);
      case "join":
      case "hashJoin":
      case "lookup": {
        if (node.mark) create(node.mark, "mark", step);
        project(node.left, "left ");
        project(node.right, "right ");
        const on = `[${listOf(node.left.keys)}] = [${listOf(node.right.keys)}]`;
        const further = node.condition === null ? "" : ` and ${textOf(node.condition)}`;
        const range = node.kind === "join" ? ` over ${describeShape(node.range)}` : "";
        return `${node.type} ${(node.kind === "hashJoin" && node.mode) || node.kind} on ${on}${further}${range}`;
      }
      case "unnest":
        if (node.ordinality) create(node.ordinality, "ordinality", step);
        return create(node.item, `${node.outer ? "outer " : ""}unnest(${textOf(node.list)})`, step);
      case "union": {
        const arms = node.arms.map(({ projections }) => `[${listOf(projections.map(({ expr }) => expr))}]`);
        for (const [at, { column }] of node.arms[0]?.projections.entries() ?? []) define(column, `column ${at + 1}`);
        return `union of ${arms.join(", ")}`;
      }
      case "overWindow": {
        const over = `OVER ([${listOf(node.keys)}] ${node.preceding})`;
        const calls = node.calls.map(({ column, lag }) => {
          const call = lag && `lag(${textOf(lag.argument)}, ${lag.offset}, ${textOf(lag.otherwise)})`;
          return create(column, `${call ?? "row_number()"} ${over}`, step);
        });
        return `look back for ${calls.join(", ")}`;
      }
      case "rank": {
        const order = node.order.map((key) => `${columns[key.column.id]} ${directionOf(key)}`);
        return `rank by ${order.join(", ")} limit ${node.count ?? "all"}`;
      }
      case "limit":
        return `limit ${node.count ?? "all"}${node.offset ? ` offset ${node.offset}` : ""}`;
      case "output":
        return `output ${quoteName(node.name)} (${node.columns.map(({ id }) => columns[id]).join(", ")})`;
    }
  }

  for (const node of nodes) {
    const inputs = inputsOf(node).map((input) => lineOf.get(input) as number);
    const line = describe(node);
    const follows = inputs.length === 0 || inputs.join() === String(lines.length);
    const origin = follows ? "" : `from ${inputs.join(" and ")}: `;
    lineOf.set(node.id, line === undefined ? (inputs[0] as number) : lines.push(origin + line));
  }
  return { lines, columns };
}

function directionOf({ descending, nullsFirst }: SortDirection): string {
  return `${descending ? "DESC" : "ASC"} NULLS ${nullsFirst ? "FIRST" : "LAST"}`;
}

function bounded(text: string): string {
  if (text.length <= LONGEST_TEXT) return text;
  return `${shorten(text)}#${createHash("sha256").update(text).digest("hex").slice(0, 16)}`;
}

function describeScan({ stream, table, columns, format, properties, timeRule }: ScanNode): string {
  const declared = (timeRule === "undeclared" ? columns.slice(0, -1) : columns)
    .map(({ name, type }) => `${quoteName(name)} ${formatType(type)}`)
    .join(", ");
  // A state stays valid when its script asks for the time of arrival that it was saved by.
  const pairs = properties
    .filter(([key]) => key !== EVENT_TIME)
    .map(([key, value]) => {
      // A schema is JSON, whose layout means nothing.
      const text = key === "schema" ? JSON.stringify(JSON.parse(value)) : value;
      return ` ${quoteString(key)} = ${quoteString(text)}`;
    });
  return `${table ? "table" : "stream"} ${quoteName(stream)} (${declared}) as ${format.name}${pairs.sort().join("")}`;
}

/** Lengths are in milliseconds, and a month is 30 days. A window's saved state says which calendar it followed. */
function describeShape(shape: object): string {
  const pairs = Object.entries(shape).flatMap(([key, value]) => (key === "calendar" ? [] : `${key}=${value}`));
  return pairs.sort().join(" ");
}
