// A query in any of its forms: SELECT, UNION ALL and WITH.
import { plural } from "../../runtime/printable.js";
import { type Type, typeName } from "../../runtime/values/type.js";
import { MAX_QUERY_DEPTH } from "../limits.js";
import type { QueryExpression, Union, With } from "../parse/ast.js";
import { quoteName } from "../parse/words.js";
import { columnRef } from "../plan/expr.js";
import type { Column } from "../plan/plan.js";
import { commonType } from "../types/promotion.js";
import { promote } from "./call.js";
import type { Catalog } from "./catalog.js";
import { depthOf, type Relation } from "./relation.js";
import { reportRepeats } from "./repeats.js";
import { checkSelect } from "./select.js";

/** `distinct`: the columns will be a named stream's, so that no two may share a name. */
export function checkQuery(query: QueryExpression, catalog: Catalog, distinct: boolean = false): Relation | undefined {
  if (query.kind === "with") return checkWith(query, catalog, distinct);
  const relation =
    query.kind === "select" ? checkSelect(query, catalog, distinct) : checkUnion(query, catalog, distinct);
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

/** The columns have the first arm's names, and the types to which those of all arms promote. */
function checkUnion({ arms }: Union, catalog: Catalog, distinct: boolean): Relation | undefined {
  const { diagnostics } = catalog;
  const relations = arms.map((arm, index) => checkQuery(arm, catalog, distinct && index === 0));
  if (!relations.every((relation) => relation !== undefined)) return undefined;
  const first = (relations[0] as Relation).columns;
  const types = first.map(({ type }) => type);
  for (const [index, { columns }] of relations.entries()) {
    const { span } = arms[index] as QueryExpression;
    if (columns.length !== first.length) {
      const message = `this query has ${plural(columns.length, "column")}, but the first of the union has ${first.length}`;
      return diagnostics.error("bad-union", span, message, "NULL can stand for a column that one of them lacks");
    }
    for (const [place, { name, type }] of columns.entries()) {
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
    arms: relations.map((from) => ({
      from,
      projections: columns.map((column, place) => ({
        column,
        expr: promote(columnRef(from.columns[place] as Column), column.type),
      })),
    })),
    depth: 1 + relations.reduce((deepest, relation) => Math.max(deepest, depthOf(relation)), 0),
  };
}
