// The parse tree as EXPLAIN prints it.

import { formatType } from "../../runtime/core/values/type.js";
import type {
  Expression,
  FrameBound,
  FromClause,
  Interval,
  MatchClause,
  Names,
  Query,
  QueryExpression,
  Select,
  SelectItem,
  SortKey,
  Statement,
  StreamReference,
  Text,
  Window,
  WindowSpec,
} from "./ast.js";
import { patternText } from "./pattern-text.js";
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
      return [
        `CREATE ${statement.changes?.kind === "alert" ? "ALERT" : "STREAM"} ${name(statement.name)} AS`,
        queryTree(statement),
      ];
    case "createFunction":
      return [
        `CREATE FUNCTION ${name(statement.name)}(${statement.parameters.map(formatType).join(", ")})`,
        [`RETURNS ${formatType(statement.result)}`],
        [`FROM ${quoteString(statement.module.value)}`],
      ];
    case "dropStream":
    case "dropAlert":
      return [`DROP STREAM ${name(statement.name)}`];
    case "dropFlow":
      return [`DROP FLOW ${statement.id.value}`];
    case "show":
      return [`SHOW ${statement.what}`];
    case "describeQuery":
      return ["DESCRIBE", bodyTree(statement.select)];
    case "describe":
      return [`DESCRIBE ${name(statement.name)}`];
    default:
      return [statement.kind];
  }
}

function queryTree({ select, changes, into }: Query): Tree {
  const length = (label: string, interval: Interval | null | undefined): Tree[] =>
    interval ? [[`${label} ${interval.unit}S`, expressionTree(interval.amount)]] : [];
  const format = into?.format ? ` EVENT FORMAT ${quoteString(into.format.value)}` : "";
  return [
    ...bodyTree(select),
    ...(changes?.kind === "changes"
      ? [["EMIT CHANGES", ...length("EVERY", changes.every)] as const]
      : length("FOR", changes?.wait)),
    ...length("KEEP", changes?.keep),
    ...(into === null ? [] : [[`INTO SINK ${quoteString(into.spec.value)}${format}`] as const]),
  ];
}

function renamed({ alias, columns }: Names, tree: Tree): Tree {
  return alias === null || columns.length === 0
    ? aliased(alias, tree)
    : [`AS ${name(alias)} (${columns.map(name).join(", ")})`, tree];
}

function bodyTree(query: QueryExpression): Tree {
  switch (query.kind) {
    case "select":
      return selectTree(query);
    case "setOperation":
      return [query.all ? `${query.operator} ALL` : query.operator, ...query.arms.map(bodyTree)];
    case "values":
      return ["VALUES", ...query.rows.map((row): Tree => ["ROW", ...row.map(expressionTree)])];
    case "with": {
      const definitions = query.definitions.map(({ name: alias, columns, query }) =>
        renamed({ alias, columns }, bodyTree(query)),
      );
      return ["WITH", ...definitions, bodyTree(query.body)];
    }
  }
}

function selectTree(select: Select): Tree {
  const { items, from, joins, where, groupBy, over, having, windows, orderBy, limit, offset } = select;
  return [
    select.distinct ? "SELECT DISTINCT" : "SELECT",
    ...clause("DISTINCT ON", select.distinctOn.map(expressionTree)),
    ...items.map(itemTree),
    ...clause("FROM", from.kind === "oneRow" ? [] : [referenceTree(from)]),
    ...joins.map(joinTree),
    ...optional("WHERE", where),
    ...clause("GROUP BY", groupBy.map(expressionTree)),
    ...clause("OVER", over === null ? [] : [windowTree(over)]),
    ...optional("HAVING", having),
    ...windows.map(
      ({ name: own, shape }): Tree => [
        `WINDOW ${name(own)}`,
        ...(shape.kind === "spec" ? specTrees(shape) : [windowTree(shape)]),
      ],
    ),
    ...optional("QUALIFY", select.qualify),
    ...orderTrees("ORDER BY", orderBy),
    ...clause("LIMIT", limit === null ? [] : [[limit.value]]),
    ...clause("OFFSET", offset === null ? [] : [[offset.value]]),
  ];
}

function itemTree(item: SelectItem): Tree {
  if (item.kind === "expression") return aliased(item.alias, expressionTree(item.expression));
  return [
    item.qualifier === null ? "*" : `${name(item.qualifier)}.*`,
    ...clause("EXCLUDE", item.exclude.map(expressionTree)),
    ...clause(
      "REPLACE",
      item.replace.map((each) => aliased(each.name, expressionTree(each.expression))),
    ),
  ];
}

function orderTrees(label: string, keys: readonly SortKey[]): Tree[] {
  return clause(
    label,
    keys.map(
      ({ expression, descending, nullsFirst }): Tree => [
        `${descending ? "DESC" : "ASC"} NULLS ${nullsFirst ? "FIRST" : "LAST"}`,
        expressionTree(expression),
      ],
    ),
  );
}

function joinTree(join: FromClause["joins"][number]): Tree {
  if (join.kind === "timestampBy") return ["TIMESTAMP BY", expressionTree(join.time)];
  if (join.kind === "unnest") {
    const label = `${join.outer ? "LEFT" : "CROSS"} JOIN UNNEST${join.ordinality ? " WITH ORDINALITY" : ""}`;
    return [label, renamed(join, expressionTree(join.list))];
  }
  const { type, asof, on, using, over } = join;
  const manner = asof ? "ASOF " : using?.length === 0 ? "NATURAL " : on === null && using === null ? "CROSS " : "";
  return [
    manner + (type === "inner" ? "JOIN" : `${type.toUpperCase()} JOIN`),
    referenceTree(join.right),
    ...optional("ON", on),
    ...clause("USING", using?.map((column): Tree => [name(column)]) ?? []),
    ...clause("OVER", over === null ? [] : [windowTree(over)]),
  ];
}

function referenceTree(reference: StreamReference): Tree {
  switch (reference.kind) {
    case "oneRow":
      return ["one row"];
    case "joined":
      return ["(...)", referenceTree(reference.from), ...reference.joins.map(joinTree)];
    case "stream":
      return renamed(reference, [name(reference.name)]);
    case "file":
      return renamed(reference, [quoteString(reference.path.value)]);
    case "function":
      return renamed(reference, [
        `${name(reference.name)}()`,
        ...reference.args.map((arg) => aliased(arg.name, expressionTree(arg.value))),
      ]);
    case "windowTable":
      return renamed(reference, [
        reference.name.value.toUpperCase(),
        referenceTree(reference.data),
        ...clause("PARTITION BY", reference.partition.map(expressionTree)),
        ["DESCRIPTOR", expressionTree(reference.time)],
        ...reference.lengths.map((each) =>
          aliased(each.name, [`${each.length.unit}S`, expressionTree(each.length.amount)]),
        ),
      ]);
    case "match":
      return renamed(reference, ["MATCH_RECOGNIZE", referenceTree(reference.data), ...matchTrees(reference.clause)]);
    case "nested":
    case "result":
      return renamed(reference, bodyTree(reference.query));
  }
}

function matchTrees({ partition, order, measures, skip, pattern, within, subsets, definitions }: MatchClause): Tree[] {
  const target = skip && `TO ${skip.to.toUpperCase()} ${skip.variable ? name(skip.variable) : "ROW"}`;
  return [
    ...clause("PARTITION BY", partition.map(expressionTree)),
    ...orderTrees("ORDER BY", order),
    ...clause(
      "MEASURES",
      measures.map((each) => aliased(each.name, expressionTree(each.expression))),
    ),
    [`AFTER MATCH SKIP ${target ?? "PAST LAST ROW"}`],
    [`PATTERN (${patternText(pattern)})`],
    ...(within === null ? [] : optional(`WITHIN ${within.unit}S`, within.amount)),
    ...subsets.map((each): Tree => [`SUBSET ${name(each.name)} = (${each.members.map(name).join(", ")})`]),
    ...definitions.flatMap((each) => optional(`DEFINE ${name(each.name)}`, each.condition)),
  ];
}

function specTrees({ base, partition, order, frame }: WindowSpec): Tree[] {
  return [
    ...clause("PARTITION BY", partition.map(expressionTree)),
    ...(base === null ? [] : [[name(base)] as const]),
    ...orderTrees("ORDER BY", order),
    ...(frame === null ? [] : clause(frame.units, [frame.start, frame.end].map(boundTree))),
  ];
}

function boundTree(bound: FrameBound): Tree {
  if (bound.kind === "current") return ["CURRENT ROW"];
  const direction = bound.following ? "FOLLOWING" : "PRECEDING";
  if (bound.kind === "unbounded") return [`UNBOUNDED ${direction}`];
  return bound.kind === "distance"
    ? [direction, expressionTree(bound.amount)]
    : [`${bound.length.unit}S ${direction}`, expressionTree(bound.length.amount)];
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
        ...orderTrees("ORDER BY", expression.order),
        ...orderTrees("WITHIN GROUP", expression.within),
        ...optional("FILTER", filter),
        ...(expression.ignoreNulls ? [["IGNORE NULLS"] as const] : []),
        ...(over === null ? [] : [["OVER", ...specTrees(over)] as const]),
      ];
    }
    case "subquery":
      return expression.exists ? ["EXISTS", bodyTree(expression.query)] : bodyTree(expression.query);
    case "quantified":
      return [
        `${expression.operator} ${expression.all ? "ALL" : "ANY"}`,
        expressionTree(expression.operand),
        bodyTree(expression.query),
      ];
    case "time":
      return [`TIMESTAMP ${quoteString(expression.value)}`];
    case "interval":
      return [`INTERVAL ${expression.unit}S`, expressionTree(expression.amount)];
    case "cast":
      return [
        `${expression.quiet ? "TRY_" : ""}CAST AS ${formatType(expression.type)}`,
        expressionTree(expression.operand),
      ];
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
    case "list":
      return ["LIST", ...expression.items.map(expressionTree)];
    case "struct":
      return [
        "STRUCT",
        ...expression.values.map((value, at) => aliased(expression.names?.[at] ?? null, expressionTree(value))),
      ];
    case "map":
      return [
        "MAP",
        ...expression.keys.flatMap((key, at) => [key, expression.values[at] as Expression].map(expressionTree)),
      ];
    case "field":
      return [`.${name(expression.name)}`, expressionTree(expression.operand)];
    case "subscript":
      return ["[]", expressionTree(expression.operand), expressionTree(expression.index)];
    case "slice":
      return [
        "[:]",
        expressionTree(expression.operand),
        ...optional("FROM", expression.from),
        ...optional("TO", expression.to),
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
