// A query in any of its forms: SELECT, UNION ALL and WITH.

import { plural } from "../../runtime/core/printable.js";
import { isNumeric, type Type, typeName } from "../../runtime/core/values/type.js";
import type { Span } from "../diagnostics/diagnostic.js";
import { columnRef } from "../ir/expr.js";
import { placeOf } from "../ir/place.js";
import type { Column, Expr } from "../ir/plan.js";
import { MAX_QUERY_DEPTH } from "../language/limits.js";
import type { QueryExpression, SetOperation, With } from "../parse/ast.js";
import { quoteName } from "../parse/words.js";
import { commonType } from "../types/promotion.js";
import { promote } from "./call.js";
import type { Catalog } from "./catalog.js";
import { isNumberText, numberLiteral } from "./literals.js";
import { depthOf, type Relation } from "./relation.js";
import { reportRepeats } from "./repeats.js";
import { checkSelect } from "./select.js";

/** `distinct`: the columns will be a named stream's, so that no two may share a name. */
export function checkQuery(query: QueryExpression, catalog: Catalog, distinct: boolean = false): Relation | undefined {
  if (query.kind === "with") return checkWith(query, catalog, distinct);
  if (query.kind === "values") return catalog.diagnostics.error("syntax", query.span, "VALUES is not supported");
  const relation =
    query.kind === "select" ? checkSelect(query, catalog, distinct, checkQuery) : checkUnion(query, catalog, distinct);
  if (relation === undefined || depthOf(relation) <= MAX_QUERY_DEPTH) return relation;
  const span = query.kind === "select" ? query.from.span : query.span;
  return catalog.diagnostics.error("limit", span, `queries are stacked over ${MAX_QUERY_DEPTH} deep`);
}

function checkWith({ definitions, body }: With, catalog: Catalog, distinct: boolean): Relation | undefined {
  reportRepeats(
    definitions.map(({ name }) => name),
    "name",
    catalog.diagnostics,
  );
  const own = new Map<string, Relation | undefined>();
  catalog.withClauses.push(own);
  for (const { name, query } of definitions) own.set(name.value, checkQuery(query, catalog));
  const relation = checkQuery(body, catalog, distinct);
  catalog.withClauses.pop();
  return relation;
}

/** Each arm's columns. As in PostgreSQL, a quoted number is a number where the other arms have numbers. */
function valuesOf(arms: readonly Relation[], { definitions, diagnostics }: Catalog): Expr[][] {
  function quoted({ id, type }: Column): Expr | undefined {
    const expr = definitions.get(id);
    const text = type.kind === "STRING" && expr?.kind === "constant" ? expr.text : null;
    return text !== null && isNumberText(text)
      ? numberLiteral(text, placeOf(expr as Expr) as Span, diagnostics)
      : undefined;
  }
  const holdsNumbers = (arms[0] as Relation).columns.map((_, place) => {
    const others = arms
      .flatMap(({ columns }) => columns[place] ?? [])
      .filter((column) => column.type.kind !== "NULL" && !quoted(column));
    return !diagnostics.dialect.formerTypes && others.length > 0 && others.every(({ type }) => isNumeric(type));
  });
  return arms.map(({ columns }) =>
    columns.map((column, place) => (holdsNumbers[place] && quoted(column)) || columnRef(column)),
  );
}

/** The columns have the first arm's names, and the types to which those of all arms promote. */
function checkUnion({ arms }: SetOperation, catalog: Catalog, distinct: boolean): Relation | undefined {
  const { diagnostics } = catalog;
  const relations = arms.map((arm, index) => checkQuery(arm, catalog, distinct && index === 0));
  if (!relations.every((relation) => relation !== undefined)) return undefined;
  const first = (relations[0] as Relation).columns;
  const values = valuesOf(relations, catalog);
  const types = (values[0] as Expr[]).map(({ type }) => type);
  for (const [index, { columns }] of relations.entries()) {
    const { span } = arms[index] as QueryExpression;
    if (columns.length !== first.length) {
      const message = `this query has ${plural(columns.length, "column")}, but the first of the union has ${first.length}`;
      return diagnostics.error("bad-union", span, message, "NULL can stand for a column that one of them lacks");
    }
    for (const [place, { name }] of columns.entries()) {
      const { type } = (values[index] as Expr[])[place] as Expr;
      const before = types[place] as Type;
      const common = commonType(before, type, diagnostics.dialect);
      const clash = `column ${place + 1}, ${quoteName(name)}, is ${typeName(type)} here and ${typeName(before)} before`;
      const hint = "columns are matched by their place; CAST one if that is meant";
      if (common === undefined) return diagnostics.error("bad-union", span, clash, hint);
      if (common.kind === "STRING" && ![before.kind, type.kind].every((kind) => kind === "STRING" || kind === "NULL")) {
        diagnostics.warn("union-of-text", span, `${clash}, so it becomes text`, hint);
      }
      types[place] = common;
    }
  }
  const columns = first.map(({ name }, place) => catalog.newColumn(name, types[place] as Type));
  return {
    kind: "union",
    columns,
    arms: relations.map((from, index) => ({
      from,
      projections: columns.map((column, place) => ({
        column,
        expr: promote(values[index]?.[place] as Expr, column.type),
      })),
    })),
    depth: 1 + relations.reduce((deepest, relation) => Math.max(deepest, depthOf(relation)), 0),
  };
}
