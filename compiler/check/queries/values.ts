// The rows that a script gives itself: VALUES, and series.

import { plural } from "../../../runtime/core/printable.js";
import { typeName } from "../../../runtime/core/values/type.js";
import type { Diagnostics } from "../../diagnostics/diagnostic.js";
import { columnRef, constantsOf } from "../../ir/expr.js";
import type { Expr } from "../../ir/plan.js";
import { MAX_COLUMNS } from "../../language/limits.js";
import { foldExpression } from "../../library/fold-constants.js";
import type { Expression, ReferenceOf, Unnest, Values } from "../../parse/ast.js";
import { commonType, promotes } from "../../types/promotion.js";
import { isInteger, nullable, withNullability } from "../../types/type.js";
import type { Catalog } from "../catalog.js";
import type { QueryContext } from "../context.js";
import { plainContext } from "../context.js";
import { checkCalendarArithmetic } from "../expressions/calendar-arithmetic.js";
import { describeOperand, promote } from "../expressions/call.js";
import { checkCast } from "../expressions/cast.js";
import { ExpressionChecker } from "../expressions/expression.js";
import type { Operand } from "../expressions/literals.js";
import { applied, whole } from "../lowering/expressions.js";
import { columnsOf, counted, projected } from "../lowering/steps.js";
import type { Relation } from "../relation.js";
import { checkColumnCount } from "../repeats.js";
import { Scope } from "../scope.js";
import type { From } from "./from-item.js";
import { fromRelation, UNKNOWN } from "./from-item.js";

function constantChecker(place: string, catalog: Catalog): ExpressionChecker {
  return new ExpressionChecker(plainContext(new Scope([], catalog.diagnostics), place, catalog.diagnostics), catalog);
}

/** As in PostgreSQL, the columns are `column1`, `column2` and so on. */
export function checkValues({ rows }: Values, catalog: Catalog): Relation | undefined {
  const { diagnostics } = catalog;
  const checker = constantChecker("VALUES", catalog);
  const width = (rows[0] as Expression[]).length;
  const ragged = rows.find(({ length }) => length !== width);
  if (ragged !== undefined)
    return diagnostics.error(
      "bad-values",
      ragged[0]?.span,
      `this row has ${plural(ragged.length, "value")}, but the first has ${width}`,
    );
  if (width > MAX_COLUMNS)
    return diagnostics.error("limit", rows[0]?.[MAX_COLUMNS]?.span, `a query has at most ${MAX_COLUMNS} columns`);

  const lists = Array.from({ length: width }, (_, place) => {
    const operands = checker.operands(rows.map((row) => row[place] as Expression));
    const values = operands && ofOneType(operands, diagnostics);
    const type =
      values &&
      withNullability(
        (values[0] as Expr).type,
        values.some(({ type }) => type.nullable),
      );
    return values && type && { column: catalog.newColumn(`column${place + 1}`, type), values };
  });
  if (!lists.every((list) => list !== undefined)) return undefined;
  const made = counted(rows.length, catalog);
  return { ...made, node: { ...made.node, lists }, columns: columnsOf(lists) };
}

/** As in PostgreSQL, a quoted value takes the type of the others. */
function ofOneType(operands: readonly Operand[], diagnostics: Diagnostics): Expr[] | undefined {
  const typed = operands.filter(({ node, expr }) => node.kind !== "string" && expr.type.kind !== "NULL");
  let common = nullable(typed.length === 0 && operands.some(({ node }) => node.kind === "string") ? "STRING" : "NULL");
  for (const operand of typed) {
    const wider = commonType(common, operand.expr.type, diagnostics.dialect);
    if (wider === undefined)
      return diagnostics.error(
        "type-mismatch",
        operand.node.span,
        `${describeOperand(operand, diagnostics)}, but the values above it are ${typeName(common)}`,
      );
    common = wider;
  }
  const values = operands.map((operand) =>
    operand.node.kind === "string" && common.kind !== "STRING"
      ? checkCast(operand, { type: common, span: operand.node.span }, diagnostics)
      : promote(operand.expr, common),
  );
  return values.every((value) => value !== undefined) ? values : undefined;
}

export function isSeries({ name }: ReferenceOf<"function">): boolean {
  return name.value === "generate_series" || name.value === "range";
}

export function seriesAsUnnest({ name, args, alias, columns, span }: ReferenceOf<"function">): Unnest {
  const plain = { star: false, distinct: false, order: [], within: [], ignoreNulls: false, filter: null, over: null };
  const list: Expression = { kind: "call", name, args: args.map(({ value }) => value), ...plain, span };
  return { kind: "unnest", list, alias: alias ?? name, columns, ordinality: false, outer: false, span };
}

/** How many values a series has. Months differ in length, so it is found by halving. */
function countOf(valueAt: (index: Expr) => Expr, stop: Expr, comparison: string): number {
  const isWithin = (index: number): boolean =>
    constantsOf([foldExpression(applied(comparison, valueAt(whole(index)), stop))])[0] === true;
  let [within, beyond] = [-1, 1];
  for (; beyond < Number.MAX_SAFE_INTEGER / 2 && isWithin(beyond); beyond *= 2) within = beyond;
  while (beyond - within > 1) {
    const middle = within + Math.floor((beyond - within) / 2);
    if (isWithin(middle)) within = middle;
    else beyond = middle;
  }
  return beyond;
}

/** `generate_series` takes in its last value, and `range` leaves it out. Neither is held in memory. */
export function checkSeries(reference: ReferenceOf<"function">, { catalog }: QueryContext): From {
  const { diagnostics } = catalog;
  const { name, args, alias, columns, span } = reference;
  const operands = constantChecker(name.value, catalog).operands(args.map(({ value }) => value));
  if (operands === undefined || !checkColumnCount(columns, 1, diagnostics)) return UNKNOWN;
  const given = operands.map(({ expr }) => foldExpression(expr));
  const [first, last, step = whole(1)] = (given.length === 1 ? [whole(0), ...given] : given) as [Expr, Expr, Expr?];
  const isOfTimes =
    step.type.kind === "INTERVAL" && [first, last].every(({ type }) => promotes(type, nullable("TIMESTAMP")));
  const fits = isOfTimes || given.every(({ type }) => isInteger(type));
  if (given.length < 1 || given.length > 3 || !fits || !given.every(({ kind }) => kind === "constant")) {
    const message = `${name.value} takes constants: a first and a last integer and perhaps a step, or two times and an INTERVAL`;
    return diagnostics.error("bad-call", span, message, `write it like ${name.value}(1, 10)`) ?? UNKNOWN;
  }
  const start = promote(first, nullable(isOfTimes ? "TIMESTAMP" : "BIGINT"));
  function calculated(label: string, ...args: readonly Expr[]): Expr {
    const own = args.map((expr) => ({ ...(operands?.[0] as Operand), expr }));
    return isOfTimes ? (checkCalendarArithmetic(own, { label, span, diagnostics }) as Expr) : applied(label, ...args);
  }
  const valueAt = (index: Expr): Expr => calculated("+", start, calculated("*", step, index));
  const holds = (comparison: string): boolean =>
    constantsOf([foldExpression(applied(comparison, valueAt(whole(1)), start))])[0] === true;
  if (holds("=")) return diagnostics.error("bad-call", span, "the step of a series cannot be zero") ?? UNKNOWN;
  const rows = counted(countOf(valueAt, last, (holds("<") ? ">" : "<") + (name.value === "range" ? "" : "=")), catalog);
  const value = catalog.project(columns[0]?.value ?? alias?.value ?? name.value, valueAt(columnRef(rows.node.index)));
  const { column } = value;
  const qualifier = (alias ?? name).value;
  // PostgreSQL names the column for the alias, and DuckDB for the function.
  const other =
    columns.length === 0 && qualifier !== name.value
      ? [{ qualifier, name: name.value, column, hidden: "starred" as const }]
      : [];
  return fromRelation(projected(rows, [value]), [{ qualifier, name: column.name, column }, ...other]);
}
