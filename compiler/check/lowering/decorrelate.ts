// Rewrites a subquery that reads the outer query's columns as one that does not, and conditions to join it on.

import type { Span } from "../../diagnostics/diagnostic.js";
import { printExpr } from "../../explain/print-expr.js";
import { argumentsOf, columnRef, columnsIn, conjunctsOf, constant } from "../../ir/expr.js";
import { placeOf } from "../../ir/place.js";
import type {
  AggregateNode,
  AnalyticNode,
  Column,
  Expr,
  GroupNode,
  LimitNode,
  Projection,
  ProjectNode,
  RetimeNode,
  UnnestNode,
} from "../../ir/plan.js";
import type { Catalog } from "../catalog.js";
import type { JoinRelation, Relation, Step, StepRelation, UnionRelation } from "../relation.js";
import { inputsOf } from "../relation.js";
import { firstOfEach } from "./analytic.js";
import { applied, columnsRead, isSameAs, renamingsOf, replaced } from "./expressions.js";
import { ends } from "./extent.js";
import { groupedWhole } from "./groups.js";
import type { Side } from "./pairing.js";
import { paired, pairedWhole, wholeSide } from "./pairing.js";
import {
  columnsOf,
  copied,
  expressionsOf,
  extended,
  filtered,
  mapStep,
  memoized,
  projected,
  stepped,
  unchanged,
  uniqueColumns,
} from "./steps.js";

/** A relation with no placeholders. Those of its rows that meet the conditions are the subquery's. */
export interface Pulled {
  readonly relation: Relation;
  readonly conditions: readonly Expr[];
}

/** Thrown with what the subquery has that cannot be rewritten, and the hint. */
export class CannotDecorrelate extends Error {
  constructor(
    message: string,
    readonly hint: string,
  ) {
    super(message);
  }
}

interface Bound extends Pulled {
  /** The columns of the relation that now stand for the placeholders. */
  readonly values: ReadonlyMap<number, Expr>;
}

const UNBOUND: ReadonlyMap<number, Expr> = new Map();

/** An aggregate's value for a group that may be missing. Those that are never NULL are counts. */
export function orEmpty(value: Column, { type }: Column): Expr {
  return type.nullable ? columnRef(value) : applied("coalesce", columnRef(value), constant(0, type));
}

/**
 * Conditions on the placeholders move up towards the root. An equality can pass an aggregate or a sort by becoming one
 * more of its keys. Before anything else, the rows are joined with the distinct values that the placeholders can take.
 */
export class Decorrelator {
  readonly isCorrelated: (relation: Relation) => boolean;
  readonly pull: (relation: Relation) => Pulled;
  private readonly ids: ReadonlySet<number>;
  private domain: Relation | undefined;

  /** `placeholders` are columns of the subquery, each with its value in the rows of `outer`. */
  constructor(
    private readonly placeholders: readonly Projection[],
    private readonly outer: Relation,
    private readonly span: Span,
    private readonly catalog: Catalog,
  ) {
    this.ids = new Set(placeholders.map(({ column }) => column.id));
    this.isCorrelated = memoized(
      (relation) => this.ids.size > 0 && (this.hasOwn(relation) || inputsOf(relation).some(this.isCorrelated)),
    );
    this.pull = memoized((relation) =>
      this.isCorrelated(relation) ? this.rewrite(relation) : { relation, conditions: [] },
    );
  }

  mentions(expr: Expr): boolean {
    return columnsIn(expr).some((id) => this.ids.has(id));
  }

  /** The columns that the expressions read of this relation. */
  ownColumns(exprs: readonly Expr[], relation: Relation): Column[] {
    const read = new Set(exprs.flatMap(columnsIn));
    return relation.columns.filter(({ id }) => read.has(id));
  }

  /** The rows that meet these conditions too. */
  restricted({ relation, conditions }: Pulled, more: readonly Expr[]): Pulled {
    return {
      relation: filtered(
        relation,
        more.filter((each) => !this.mentions(each)),
      ),
      conditions: [...conditions, ...more.filter((each) => this.mentions(each))],
    };
  }

  /** For the input of a step that puts rows together: the keys that it must add, and the conditions over those. */
  keyed(from: Relation, mustBind: boolean): Bound & { readonly keys: readonly Projection[] } {
    const pulled = this.pull(from);
    const isOuter = (expr: Expr): boolean => columnsIn(expr).every((id) => this.ids.has(id));
    const innerOf = (each: Expr): number =>
      each.kind === "call" && each.name === "=" && each.args.some(isOuter)
        ? each.args.findIndex((arg) => !this.mentions(arg))
        : -1;
    const passes = pulled.conditions.every((each) => isOuter(each) || innerOf(each) >= 0);
    const bound = mustBind || !passes ? this.bind(pulled) : { ...pulled, values: UNBOUND };
    const keys: Projection[] = [];
    const conditions = bound.conditions.map((each) => {
      if (isOuter(each)) return each;
      const [args, place] = [argumentsOf(each), innerOf(each)];
      const key = this.catalog.project(printExpr(args[place] as Expr, false), args[place] as Expr);
      keys.push(key);
      return { ...each, args: args.with(place, columnRef(key.column)) } as Expr;
    });
    return { ...bound, conditions, keys };
  }

  /** An aggregation with the keys that the conditions need. If it had none, it lacks the rows that it gave of no input. */
  regrouped(relation: StepRelation): Pulled {
    const { relation: from, conditions, keys, values } = this.keyed(relation.from, this.hasOwn(relation));
    const step = this.substituted(relation, values) as Step<GroupNode | AggregateNode>;
    return {
      relation: stepped(from, { ...step, keys: [...step.keys, ...keys] }, [...relation.columns, ...columnsOf(keys)]),
      conditions,
    };
  }

  private hasOwn(relation: Relation): boolean {
    return expressionsOf(relation).some((expr) => this.mentions(expr));
  }

  private substituted(relation: StepRelation, values: ReadonlyMap<number, Expr>): StepRelation["step"] {
    return mapStep(relation.step, (expr) => replaced(expr, values));
  }

  /** A new reading of the distinct values of the placeholders. */
  private domainSide(): Side & Omit<Bound, "relation"> {
    const { placeholders, outer, span, catalog } = this;
    if (!ends(outer) && !catalog.changes) {
      const hint = "compare the outer query's columns only with =, in the subquery's WHERE";
      throw new CannotDecorrelate("this subquery needs all the outer query's rows, which never end", hint);
    }
    const keys = placeholders.map(({ column, expr }) => catalog.project(column.name, expr));
    this.domain ??= groupedWhole(outer, { keys, aggregates: [], span });
    const projections = copied(this.domain.columns, false, catalog);
    const pairs = placeholders.map(
      ({ column }, index) => [column, columnRef((projections[index] as Projection).column)] as const,
    );
    return {
      from: this.domain,
      projections,
      values: new Map(pairs.map(([{ id }, value]) => [id, value])),
      conditions: pairs.map(([column, value]) => isSameAs(value, columnRef(column))),
    };
  }

  private bind({ relation, conditions }: Pulled): Bound {
    const domain = this.domainSide();
    const on = conditions.map((each) => replaced(each, domain.values));
    const draft = { left: wholeSide(relation), right: domain, type: "inner", conditions: on, span: this.span } as const;
    return { relation: pairedWhole(draft), conditions: domain.conditions, values: domain.values };
  }

  private rewrite(relation: Relation): Pulled {
    if (relation.kind === "join") return this.ofJoin(relation);
    if (relation.kind === "union") return this.ofUnion(relation);
    const own = relation as StepRelation;
    const { step, from } = own;
    switch (step.kind) {
      case "filter":
        return this.restricted(this.pull(from), conjunctsOf(step.condition));
      case "project":
      case "unnest":
      case "retime":
        return this.ofRowStep(own);
      case "aggregate":
        return this.regrouped(own);
      case "group":
        return step.keys.length > 0 ? this.regrouped(own) : this.ofOneGroup(own, step);
      case "analytic":
      case "limit":
        return this.ofOrdered(own);
      case "match":
        throw new CannotDecorrelate(
          "the input of MATCH_RECOGNIZE cannot read the outer query's columns",
          "PARTITION BY the column, and compare it after the clause",
        );
      case "updatingGroup":
      case "retain":
      case "gate":
      case "changelog":
        throw new CannotDecorrelate(
          "a subquery that reads the outer query's columns has no open sessions",
          "write it as a join",
        );
      case "overWindow":
      case "rank":
        throw new CannotDecorrelate(
          "a subquery that reads the outer query's columns cannot rank or look back within a window",
          "write it as a join",
        );
    }
  }

  private ofRowStep(relation: StepRelation): Pulled {
    const pulled = this.pull(relation.from);
    const {
      relation: from,
      conditions,
      values,
    } = this.hasOwn(relation) ? this.bind(pulled) : { ...pulled, values: UNBOUND };
    const step = this.substituted(relation, values) as Step<ProjectNode | UnnestNode | RetimeNode>;
    const more = this.ownColumns(conditions, from).filter(
      ({ id }) => !step.projections.some(({ column }) => column.id === id),
    );
    const clock = step.kind === "retime" && { clock: "end" as const };
    const columns = [...columnsOf(step.projections), ...relation.columns, ...more];
    return {
      relation: stepped(
        from,
        { ...step, ...clock, projections: [...step.projections, ...unchanged(more)] },
        uniqueColumns(columns),
      ),
      conditions,
    };
  }

  /** An aggregation with no keys has a row for every value of the placeholders. */
  private ofOneGroup(relation: StepRelation, step: Step<GroupNode>): Pulled {
    const { catalog, span } = this;
    const aggregates = step.aggregates.map((call) => ({
      ...call,
      column: catalog.newColumn(call.column.name, call.column.type),
    }));
    const groups = this.regrouped(stepped(relation.from, { ...step, aggregates }, columnsOf(aggregates)));
    const domain = this.domainSide();
    const projections = copied(groups.relation.columns, true, catalog);
    const renamed = new Map([...domain.values, ...renamingsOf(projections)]);
    const conditions = groups.conditions.map((each) => replaced(each, renamed));
    const joined = pairedWhole({
      left: domain,
      right: { from: groups.relation, projections },
      type: "left",
      conditions,
      span,
    });
    const results = step.aggregates.map(({ column }, index) => ({
      column,
      expr: orEmpty((projections[index] as Projection).column, column),
    }));
    return {
      relation: projected(joined, [...results, ...unchanged(columnsOf(domain.projections))]),
      conditions: domain.conditions,
    };
  }

  private ofOrdered(relation: StepRelation): Pulled {
    const { relation: input, conditions, keys, values } = this.keyed(relation.from, this.hasOwn(relation));
    const step = this.substituted(relation, values) as Step<AnalyticNode | LimitNode>;
    const from = extended(input, keys);
    const added = [...columnsOf(keys), ...columnsRead([...values.values()])];
    const partition = columnsOf(keys).map(columnRef);
    const projections = [...step.projections, ...unchanged(added)];
    if (step.kind === "limit") {
      const first = firstOfEach(from, { keys: partition, order: [], span: this.span }, step, this.catalog) as Relation;
      return { relation: projected(first, projections), conditions };
    }
    const sorted = { ...step, keys: [...step.keys, ...partition], projections, mode: "whole" } as const;
    return {
      relation: stepped(from, sorted, uniqueColumns([...columnsOf(projections), ...relation.columns])),
      conditions,
    };
  }

  private ofUnion(union: UnionRelation): Pulled {
    const { placeholders, catalog } = this;
    const added = placeholders.map(({ column }) => catalog.newColumn(column.name, column.type));
    const arms = union.arms.map(({ from, projections }) => {
      const { relation, values } = this.bind(this.pull(from));
      const more = placeholders.map(({ column }, index) => ({
        column: added[index] as Column,
        expr: values.get(column.id) as Expr,
      }));
      return { from: relation, projections: [...projections, ...more] };
    });
    const conditions = placeholders.map(({ column }, index) =>
      isSameAs(columnRef(added[index] as Column), columnRef(column)),
    );
    return { relation: { ...union, arms, columns: [...union.columns, ...added] }, conditions };
  }

  private ofJoin(join: JoinRelation): Pulled {
    const { type, mark, method } = join;
    if (type === "right" || type === "full")
      throw new CannotDecorrelate(
        `a subquery cannot read the outer query's columns inside a ${type.toUpperCase()} JOIN`,
        "test them in its WHERE",
      );
    const [pulledLeft, pulledRight] = [this.pull(join.left.from), this.pull(join.right.from)];
    const rights = copied(
      this.ownColumns(pulledRight.conditions, pulledRight.relation),
      type !== "inner",
      this.catalog,
    );
    const on = [
      ...(join.condition ? conjunctsOf(join.condition) : []),
      ...pulledRight.conditions.map((each) => replaced(each, renamingsOf(rights))),
    ];
    const correlated = on.filter((each) => this.mentions(each));
    const left = type !== "inner" && correlated.length > 0 ? this.bind(pulledLeft) : { ...pulledLeft, values: UNBOUND };
    const lefts = this.ownColumns(left.conditions, left.relation).filter(
      ({ id }) => !join.left.projections.some(({ column }) => column.id === id),
    );
    const draft = {
      left: { from: left.relation, projections: [...join.left.projections, ...unchanged(lefts)] },
      right: { from: pulledRight.relation, projections: [...join.right.projections, ...rights] },
      type,
      mark,
      conditions:
        type === "inner" ? on.filter((each) => !this.mentions(each)) : on.map((each) => replaced(each, left.values)),
      span: placeOf(join),
    };
    const made = method.kind === "join" ? paired(draft, method) : pairedWhole(draft);
    const side = (name: "left" | "right"): JoinRelation["left"] => ({
      ...made[name],
      keys: [...join[name].keys, ...made[name].keys],
    });
    return {
      relation: { ...made, left: side("left"), right: side("right") },
      conditions: [...left.conditions, ...(type === "inner" ? correlated : [])],
    };
  }
}
