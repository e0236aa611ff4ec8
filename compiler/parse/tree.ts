// The parse tree as EXPLAIN prints it.
import { formatType } from "../../runtime/values/type.js";
import type { Expression, Interval, Query, Select, Statement, StreamReference, Text, Window } from "./ast.js";
import { quoteName, quoteString } from "./words.js";

type Tree = readonly [label: string, ...children: Tree[]];

export function printTree(statement: Statement): string[] {
  const lines: string[] = [];
  const visit = ([label, ...children]: Tree, indent: string): void => {
    lines.push(indent + label);
    for (const child of children) visit(child, `${indent}  `);
  };
  visit(statementTree(statement), "");
  return lines;
}

function name(text: Text): string {
  return quoteName(text.value);
}

function clause(label: string, children: readonly Tree[]): Tree[] {
  return children.length === 0 ? [] : [[label, ...children]];
}

function aliased(alias: Text | null, tree: Tree): Tree {
  return alias === null ? tree : [`AS ${name(alias)}`, tree];
}

function statementTree(statement: Statement): Tree {
  switch (statement.kind) {
    case "query":
      return queryTree(statement);
    case "createStream":
      return [
        `CREATE STREAM ${name(statement.name)}`,
        ...statement.columns.map((column): Tree => [`${name(column.name)} ${formatType(column.type)}`]),
        [`FROM ${statement.local ? "LOCAL " : ""}${statement.sourceKind} ${quoteString(statement.source.value)}`],
        [
          `EVENT FORMAT ${quoteString(statement.format?.value ?? "delimited")}`,
          ...statement.properties.map(
            ({ key, value }): Tree => [`${quoteString(key.value)} = ${quoteString(value.value)}`],
          ),
        ],
      ];
    case "createStreamAs":
      return [`CREATE STREAM ${name(statement.name)} AS`, queryTree(statement)];
    case "dropStream":
      return [`DROP STREAM ${name(statement.name)}`];
    case "dropFlow":
      return [`DROP FLOW ${statement.id.value}`];
    case "show":
      return [`SHOW ${statement.what}`];
    case "describe":
      return [`DESCRIBE ${name(statement.name)}`];
    default:
      return [statement.kind];
  }
}

function queryTree({ select, into }: Query): Tree {
  if (into === null) return selectTree(select);
  const format = into.format === null ? "" : ` EVENT FORMAT ${quoteString(into.format.value)}`;
  return [...selectTree(select), [`INTO SINK ${quoteString(into.spec.value)}${format}`]];
}

function selectTree({ items, from, joins, where, groupBy, over, having, windows }: Select): Tree {
  return [
    "SELECT",
    ...items.map((item): Tree => {
      if (item.kind === "expression") return aliased(item.alias, expressionTree(item.expression));
      return [item.qualifier === null ? "*" : `${name(item.qualifier)}.*`];
    }),
    ["FROM", referenceTree(from)],
    ...joins.map(
      (join): Tree => [
        "JOIN",
        referenceTree(join.right),
        ["ON", expressionTree(join.on)],
        ["OVER", windowTree(join.over)],
      ],
    ),
    ...clause("WHERE", where === null ? [] : [expressionTree(where)]),
    ...clause("GROUP BY", groupBy.map(expressionTree)),
    ...clause("OVER", over === null ? [] : [windowTree(over)]),
    ...clause("HAVING", having === null ? [] : [expressionTree(having)]),
    ...windows.map((window): Tree => [`WINDOW ${name(window.name)}`, windowTree(window.range)]),
  ];
}

function referenceTree(reference: StreamReference): Tree {
  return aliased(reference.alias, reference.kind === "stream" ? [name(reference.name)] : selectTree(reference.select));
}

function windowTree(window: Window): Tree {
  if (window.kind === "named") return [name(window.name)];
  const bound = (interval: Interval | null, side: string): Tree[] =>
    interval === null ? [] : [[`${interval.unit}S ${side}`, expressionTree(interval.amount)]];
  return ["RANGE", ...bound(window.preceding, "PRECEDING"), ...bound(window.following, "FOLLOWING")];
}

function expressionTree(expression: Expression): Tree {
  switch (expression.kind) {
    case "number":
      return [expression.text];
    case "string":
      return [quoteString(expression.value)];
    case "boolean":
      return [String(expression.value)];
    case "null":
      return ["NULL"];
    case "column":
      return [`${expression.qualifier === null ? "" : `${name(expression.qualifier)}.`}${name(expression.name)}`];
    case "attribute":
      return [`#${name(expression.name)}`];
    case "call":
      return [`${name(expression.name)}(${expression.star ? "*" : ""})`, ...expression.args.map(expressionTree)];
    case "parentheses":
      return expressionTree(expression.operand);
    case "isNull":
      return [expression.negated ? "IS NOT NULL" : "IS NULL", expressionTree(expression.operand)];
    case "unary":
      return [expression.operator, expressionTree(expression.operand)];
    case "binary":
      return [expression.operator, expressionTree(expression.left), expressionTree(expression.right)];
    case "logical":
      return [expression.operator, ...expression.args.map(expressionTree)];
  }
}
