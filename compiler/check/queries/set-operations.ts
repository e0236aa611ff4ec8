// UNION, INTERSECT and EXCEPT.

import { plural } from "../../../runtime/core/printable.js";
import type { Type } from "../../../runtime/core/values/type.js";
import { isNumeric, typeName } from "../../../runtime/core/values/type.js";
import type { Span } from "../../diagnostics/diagnostic.js";
import { columnRef } from "../../ir/expr.js";
import { placeOf } from "../../ir/place.js";
import type { Column, Expr } from "../../ir/plan.js";
import type { QueryExpression, SetOperation } from "../../parse/ast.js";
import { quoteName } from "../../parse/words.js";
import { commonType } from "../../types/promotion.js";
import { required } from "../../types/type.js";
import type { Catalog } from "../catalog.js";
import { promote } from "../expressions/call.js";
import { isNumberText, numberLiteral } from "../expressions/literals.js";
import { deduplicated, groupedByKeys } from "../lowering/aggregation.js";
import { applied, whole } from "../lowering/expressions.js";
import { columnsOf, filtered, repeated, unchanged } from "../lowering/steps.js";
import type { Relation, UnionRelation } from "../relation.js";
import { depthOf } from "../relation.js";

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
function unionOf(
  { arms, operator }: SetOperation,
  relations: readonly Relation[],
  catalog: Catalog,
): UnionRelation | undefined {
  const { diagnostics } = catalog;
  const first = (relations[0] as Relation).columns;
  const values = valuesOf(relations, catalog);
  const types = (values[0] as Expr[]).map(({ type }) => type);
  for (const [index, { columns }] of relations.entries()) {
    const { span } = arms[index] as QueryExpression;
    if (columns.length !== first.length) {
      const message = `this query has ${plural(columns.length, "column")}, but the first of the ${operator === "UNION" ? "union" : operator} has ${first.length}`;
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

/** But for UNION ALL, the rows of all arms are grouped, and each group's rows are counted by their arm. */
export function checkSetOperation(
  operation: SetOperation,
  relations: readonly Relation[],
  catalog: Catalog,
): Relation | undefined {
  const { operator, all, span } = operation;
  const union = unionOf(operation, relations, catalog);
  if (union === undefined || (operator === "UNION" && all)) return union;
  if (operator === "UNION") return deduplicated(union, "UNION", span, catalog);

  const arm = catalog.newColumn("arm", required("BIGINT"));
  const arms = union.arms.map(({ from, projections }, index) => ({
    from,
    projections: [...projections, { column: arm, expr: whole(operator === "EXCEPT" ? Math.min(index, 1) : index) }],
  }));
  const aggregates = (operator === "EXCEPT" ? [0, 1] : [...arms.keys()]).map((index) => ({
    column: catalog.newColumn(`rows of arm ${index + 1}`, required("BIGINT")),
    name: "count",
    argument: null,
    filter: applied("=", columnRef(arm), whole(index)),
  }));
  const { columns } = union;
  const groups = groupedByKeys(
    { ...union, arms, columns: [...columns, arm] },
    { keys: unchanged(columns), aggregates, span },
    operator,
    catalog,
  );
  if (groups === undefined) return undefined;
  const counts = columnsOf(aggregates).map(columnRef) as [Expr, Expr];
  if (all)
    return {
      ...repeated(
        groups,
        applied(operator === "EXCEPT" ? "-" : "least", ...counts),
        catalog.newColumn("copy", arm.type),
      ),
      columns,
    };
  const tests = counts.map((count, index) => applied(operator === "EXCEPT" && index > 0 ? "=" : ">", count, whole(0)));
  return { ...filtered(groups, tests), columns };
}
