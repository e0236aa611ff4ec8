// Turns a subquery in an expression into joins that give each outer row once, and an expression over their columns.

import type { SubqueryJoinType } from "../../../runtime/operators/joins/hash-join.js";
import type { Span } from "../../diagnostics/diagnostic.js";
import { printExpr } from "../../explain/print-expr.js";
import { canBeNull, columnRef, conjunctsOf, constant, logical } from "../../ir/expr.js";
import type { Column, Expr, ExprOf, Projection } from "../../ir/plan.js";
import { nullable, required, withNullability } from "../../types/type.js";
import type { Catalog } from "../catalog.js";
import type { Relation, StepRelation } from "../relation.js";
import type { Pulled } from "./decorrelate.js";
import { Decorrelator, orEmpty } from "./decorrelate.js";
import { applied, definitionsOf, renamingsOf, replaced, TRUE, when } from "./expressions.js";
import { groupedWhole } from "./groups.js";
import { isOfTable, pairedWhole, wholeSide } from "./pairing.js";
import { columnsOf, copied, extended } from "./steps.js";

export interface Subquery {
  readonly relation: Relation;
  /** The columns that stand for the outer query's, each with its value there. */
  readonly placeholders: readonly Projection[];
  /** `test` compares an outer value with the subquery's one column. `isFilter`: NULL and false do the same. */
  readonly use:
    | { readonly kind: "exists" | "value" }
    | { readonly kind: "any"; readonly test: ExprOf<"call">; readonly isFilter: boolean };
  readonly span: Span;
}

export interface Joined {
  readonly relation: Relation;
  readonly result: Expr;
}

const FALSE: Expr = constant(false, required("BOOLEAN"));
/** For `x > ANY (...)` and its like, the aggregate whose value alone decides. */
const DECIDING: Readonly<Record<string, string>> = { ">": "min", ">=": "min", "<": "max", "<=": "max" };

/** The three values of IN: true if a row is `found`, NULL if there is `doubt`, and otherwise false. */
export function orUnknown(found: Expr, doubt: Expr): Expr {
  return when(found, TRUE, when(doubt, constant(null, nullable("BOOLEAN")), FALSE));
}

export class SubqueryJoins {
  private readonly decorrelator: Decorrelator;
  private readonly outerValues: ReadonlyMap<number, Expr>;

  /** `outer` has the rows for which the subquery is asked. `rows` is that with the columns of earlier subqueries. */
  constructor(
    private readonly subquery: Subquery,
    outer: Relation,
    private rows: Relation,
    private readonly catalog: Catalog,
  ) {
    this.decorrelator = new Decorrelator(subquery.placeholders, outer, subquery.span, catalog);
    this.outerValues = definitionsOf(subquery.placeholders);
  }

  /** May throw CannotDecorrelate. */
  join(): Joined {
    const { decorrelator, subquery } = this;
    const column = subquery.relation.columns[0] as Column;
    // The last steps that read the outer query's columns are calculated among its own.
    let [core, value, tests] = [subquery.relation, columnRef(column), [] as Expr[]];
    while (
      core.kind === "step" &&
      decorrelator.isCorrelated(core) &&
      (core.step.kind === "filter" || core.step.kind === "project")
    ) {
      const { step } = core;
      const own = step.kind === "project" ? definitionsOf(step.projections) : new Map();
      value = replaced(value, own);
      tests = [
        ...(step.kind === "filter" ? conjunctsOf(step.condition) : []),
        ...tests.map((test) => replaced(test, own)),
      ];
      core = core.from;
    }
    const isOneGroup =
      core.kind === "step" &&
      core.step.kind === "group" &&
      core.step.keys.length === 0 &&
      decorrelator.isCorrelated(core);
    const result = isOneGroup
      ? this.ofOneGroup(core as StepRelation, value, tests)
      : this.ofRows(decorrelator.restricted(decorrelator.pull(core), tests), value);
    return { relation: this.rows, result };
  }

  /** The comparison, with this for the subquery's column. */
  private testOf(value: Expr, test: ExprOf<"call">): ExprOf<"call"> {
    const own = new Map([[(this.subquery.relation.columns[0] as Column).id, value]]);
    const right = replaced(test.args[1] as Expr, own);
    return {
      ...test,
      args: [test.args[0] as Expr, right],
      type: withNullability(test.type, test.type.nullable || right.type.nullable),
    };
  }

  /** An aggregate with no keys has one row for each outer row, even where the join finds no group. */
  private ofOneGroup(group: StepRelation, value: Expr, tests: readonly Expr[]): Expr {
    const { use } = this.subquery;
    const pulled = this.decorrelator.regrouped(group);
    const found = this.add("single", pulled, group.columns.map(columnRef));
    const values = new Map([
      ...this.outerValues,
      ...group.columns.map((column, index) => [column.id, orEmpty(found[index] as Column, column)] as const),
    ]);
    const own = replaced(value, values);
    const result = use.kind === "any" ? this.testOf(own, use.test) : use.kind === "value" ? own : TRUE;
    if (tests.length === 0) return result;
    const exists = replaced(logical("and", tests), values);
    return use.kind === "value" ? when(exists, result) : when(exists, result, FALSE);
  }

  private ofRows(pulled: Pulled, value: Expr): Expr {
    const {
      decorrelator,
      subquery: { use },
    } = this;
    if (use.kind === "any") return this.ofAny(pulled, value, use.test, use.isFilter);
    if (use.kind === "exists") return this.mark(pulled);
    if (!decorrelator.mentions(value)) return columnRef(this.add("single", pulled, [value])[0] as Column);
    const read = decorrelator.ownColumns([value], pulled.relation);
    const [flag, ...found] = this.add("single", pulled, [TRUE, ...read.map(columnRef)]);
    const values = new Map([
      ...this.outerValues,
      ...read.map(({ id }, index) => [id, columnRef(found[index] as Column)] as const),
    ]);
    return when(columnRef(flag as Column), replaced(value, values));
  }

  /** True if a row passes the test, NULL if none does but one might have, and otherwise false. */
  private ofAny(pulled: Pulled, value: Expr, test: ExprOf<"call">, isFilter: boolean): Expr {
    const { decorrelator } = this;
    const [outer, inner] = this.testOf(value, test).args as [Expr, Expr];
    // A placeholder keeps the outer value apart from the subquery's columns, which may be of the same stream.
    const operand = this.catalog.newColumn("operand", outer.type);
    const passes = (rows: Pulled, own: Expr): Expr => {
      const condition = {
        ...test,
        args: [columnRef(operand), own],
        type: withNullability(test.type, outer.type.nullable || own.type.nullable),
      };
      return this.mark({ ...rows, conditions: [...rows.conditions, condition] }, new Map([[operand.id, outer]]));
    };
    const name = DECIDING[test.name];
    let found: Expr;
    if (
      name === undefined ||
      pulled.conditions.length > 0 ||
      decorrelator.mentions(inner) ||
      isOfTable(pulled.relation)
    ) {
      found = passes(pulled, inner);
    } else {
      const column = this.catalog.newColumn(name, withNullability(inner.type, true));
      const relation = groupedWhole(pulled.relation, {
        keys: [],
        aggregates: [{ column, name, argument: inner }],
        span: this.subquery.span,
      });
      found = passes({ relation, conditions: [] }, columnRef(column));
    }
    if (isFilter) return found;
    const doubts = [
      ...(canBeNull(inner) ? [this.mark(decorrelator.restricted(pulled, [applied("IS NULL", inner)]))] : []),
      ...(canBeNull(outer) ? [logical("and", [applied("IS NULL", outer), this.mark(pulled)])] : []),
    ];
    return doubts.length === 0 ? found : orUnknown(found, logical("or", doubts));
  }

  private mark(pulled: Pulled, more?: ReadonlyMap<number, Expr>): Expr {
    return columnRef(this.add("mark", pulled, [], more)[0] as Column);
  }

  /** Adds a join, and gives its new columns: the mark, or else those for the values. */
  private add(
    type: SubqueryJoinType,
    { relation, conditions }: Pulled,
    values: readonly Expr[],
    more?: ReadonlyMap<number, Expr>,
  ): Column[] {
    const { catalog, rows } = this;
    const results = values.map((value) => catalog.project(printExpr(value, false), value));
    const from = results.every(({ expr }) => expr.kind === "column") ? relation : extended(relation, results);
    const given = results.map(({ column, expr }) =>
      catalog.project(column.name, from === relation ? expr : columnRef(column), withNullability(column.type, true)),
    );
    const tested = copied(this.decorrelator.ownColumns(conditions, relation), type === "single", catalog);
    const renamed = new Map([...renamingsOf(tested), ...this.outerValues, ...(more ?? [])]);
    const mark = type === "mark" ? catalog.newColumn("found", required("BOOLEAN")) : undefined;
    const joined = pairedWhole({
      left: wholeSide(rows),
      right: { from, projections: [...given, ...tested] },
      type,
      mark,
      conditions: conditions.map((each) => replaced(each, renamed)),
      span: this.subquery.span,
    });
    const added = mark === undefined ? columnsOf(given) : [mark];
    this.rows = { ...joined, columns: [...rows.columns, ...added] };
    return added;
  }
}
