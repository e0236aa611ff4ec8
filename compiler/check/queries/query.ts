// A query in any of its forms: SELECT, VALUES, a set operation, and WITH.

import { columnRef } from "../../ir/expr.js";
import { MAX_QUERY_DEPTH } from "../../language/limits.js";
import type { QueryExpression, Text, With } from "../../parse/ast.js";
import type { Catalog } from "../catalog.js";
import type { QueryContext } from "../context.js";
import { projected } from "../lowering/steps.js";
import type { Relation } from "../relation.js";
import { depthOf } from "../relation.js";
import { checkColumnCount, reportRepeats } from "../repeats.js";
import type { OuterScope } from "../scope.js";
import { checkSelect } from "./select.js";
import { checkSetOperation } from "./set-operations.js";
import { checkValues } from "./values.js";

/** `distinct`: the columns will be a named stream's, so that no two may share a name. */
export function checkQuery(
  query: QueryExpression,
  catalog: Catalog,
  distinct: boolean = false,
  outer?: OuterScope,
): Relation | undefined {
  if (query.kind === "with") return checkWith(query, catalog, distinct, outer);
  const relation = checkBody(query, distinct, {
    catalog,
    outer,
    checkQuery: (inner, own, scope) => checkQuery(inner, own, false, scope),
  });
  if (relation === undefined || depthOf(relation) <= MAX_QUERY_DEPTH) return relation;
  const span = query.kind === "select" ? query.from.span : query.span;
  return catalog.diagnostics.error("limit", span, `queries are stacked over ${MAX_QUERY_DEPTH} deep`);
}

function checkBody(
  query: Exclude<QueryExpression, With>,
  distinct: boolean,
  context: QueryContext,
): Relation | undefined {
  const { catalog, outer } = context;
  if (query.kind === "select") return checkSelect(query, distinct, context);
  if (query.kind === "values") return checkValues(query, catalog);
  const arms = query.arms.map((arm, index) => checkQuery(arm, catalog, distinct && index === 0, outer));
  return arms.every((arm) => arm !== undefined) ? checkSetOperation(query, arms, catalog) : undefined;
}

function checkWith(
  { definitions, body }: With,
  catalog: Catalog,
  distinct: boolean,
  outer: OuterScope | undefined,
): Relation | undefined {
  reportRepeats(
    definitions.map(({ name }) => name),
    "name",
    catalog.diagnostics,
  );
  const own = new Map<string, Relation | undefined>();
  catalog.withClauses.push(own);
  for (const { name, columns, query } of definitions) {
    const relation = checkQuery(query, catalog, false, outer);
    own.set(name.value, relation && withNames(relation, columns, catalog));
  }
  const relation = checkQuery(body, catalog, distinct, outer);
  catalog.withClauses.pop();
  return relation;
}

function withNames(relation: Relation, names: readonly Text[], catalog: Catalog): Relation | undefined {
  if (names.length === 0) return relation;
  if (!checkColumnCount(names, relation.columns.length, catalog.diagnostics)) return undefined;
  return projected(
    relation,
    relation.columns.map((column, index) => catalog.project(names[index]?.value ?? column.name, columnRef(column))),
  );
}
