// The parse tree as EXPLAIN prints it.
import { formatType } from "../../runtime/core/values/type.js";
import type {
  Expression,
  Interval,
  Join,
  Query,
  QueryExpression,
  Select,
  Statement,
  StreamReference,
  Text,
  Unnest,
  Window,
} from "./ast.js";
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
        `CREATE ${statement.table ? "TABLE" : "STREAM"} ${name(statement.name)}`,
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
    case "createFunction":
      return [
        `CREATE FUNCTION ${name(statement.name)}(${statement.parameters.map(formatType).join(", ")})`,
        [`RETURNS ${formatType(statement.result)}`],
        [`FROM ${quoteString(statement.module.value)}`],
      ];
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
  if (into === null) return bodyTree(select);
  const format = into.format === null ? "" : ` EVENT FORMAT ${quoteString(into.format.value)}`;
  return [...bodyTree(select), [`INTO SINK ${quoteString(into.spec.value)}${format}`]];
}

function bodyTree(query: QueryExpression): Tree {
  if (query.kind === "select") return selectTree(query);
  if (query.kind === "union") return ["UNION ALL", ...query.arms.map(bodyTree)];
  const definitions = query.definitions.map((definition) => aliased(definition.name, bodyTree(definition.query)));
  return ["WITH", ...definitions, bodyTree(query.body)];
}

function selectTree({ items, from, joins, where, groupBy, over, having, windows, orderBy, limit }: Select): Tree {
  return [
    "SELECT",
    ...items.map((item): Tree => {
      if (item.kind === "expression") return aliased(item.alias, expressionTree(item.expression));
      return [item.qualifier === null ? "*" : `${name(item.qualifier)}.*`];
    }),
    ["FROM", referenceTree(from)],
    ...joins.map(joinTree),
    ...optional("WHERE", where),
    ...clause("GROUP BY", groupBy.map(expressionTree)),
    ...clause("OVER", over === null ? [] : [windowTree(over)]),
    ...optional("HAVING", having),
    ...windows.map((window): Tree => [`WINDOW ${name(window.name)}`, windowTree(window.shape)]),
    ...clause(
      "ORDER BY",
      orderBy.map(
        ({ expression, descending, nullsFirst }): Tree => [
          `${descending ? "DESC" : "ASC"} NULLS ${nullsFirst ? "FIRST" : "LAST"}`,
          expressionTree(expression),
        ],
      ),
    ),
    ...clause("LIMIT", limit === null ? [] : [[limit.value]]),
  ];
}

function joinTree(join: Join | Unnest): Tree {
  if (join.kind === "unnest") return ["CROSS JOIN UNNEST", aliased(join.column, expressionTree(join.list))];
  return [
    join.type === "inner" ? "JOIN" : `${join.type.toUpperCase()} JOIN`,
    referenceTree(join.right),
    ["ON", expressionTree(join.on)],
    ...clause("OVER", join.over === null ? [] : [windowTree(join.over)]),
  ];
}

function referenceTree(reference: StreamReference): Tree {
  return aliased(reference.alias, reference.kind === "stream" ? [name(reference.name)] : bodyTree(reference.query));
}

function windowTree(window: Window): Tree {
  const part = (interval: Interval | null, role: string): Tree[] =>
    interval === null ? [] : [[`${interval.unit}S ${role}`, expressionTree(interval.amount)]];
  switch (window.kind) {
    case "named":
      return [name(window.name)];
    case "range":
      return ["RANGE", ...part(window.preceding, "PRECEDING"), ...part(window.following, "FOLLOWING")];
    case "hop":
      return [window.every === null ? "TUMBLE" : "HOP", ...part(window.width, "WIDE"), ...part(window.every, "APART")];
    case "session":
      return ["SESSION", ...part(window.gap, "OF GAP")];
  }
}

function optional(label: string, expression: Expression | null): Tree[] {
  return expression === null ? [] : [[label, expressionTree(expression)]];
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
    case "call": {
      const { star, distinct, args, filter, over } = expression;
      return [
        `${name(expression.name)}(${star ? "*" : distinct ? "DISTINCT" : ""})`,
        ...args.map(expressionTree),
        ...optional("FILTER", filter),
        ...clause(
          "OVER",
          over === null ? [] : [...clause("PARTITION BY", over.partition.map(expressionTree)), windowTree(over.window)],
        ),
      ];
    }
    case "time":
      return [`TIMESTAMP ${quoteString(expression.value)}`];
    case "interval":
      return [`INTERVAL ${expression.unit}S`, expressionTree(expression.amount)];
    case "cast":
      return [`CAST AS ${formatType(expression.type)}`, expressionTree(expression.operand)];
    case "case":
      return [
        "CASE",
        ...optional("OF", expression.subject),
        ...expression.branches.flatMap(({ when, result }) => [...optional("WHEN", when), ...optional("THEN", result)]),
        ...optional("ELSE", expression.otherwise),
      ];
    case "predicate":
      return [
        `${expression.negated ? "NOT " : ""}${expression.operator}`,
        ...[expression.operand, ...expression.args].map(expressionTree),
      ];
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
