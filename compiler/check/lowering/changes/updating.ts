// Rewrites a query that was checked as if its input ended, so that its result is a table which the input's rows change.
// The first step that needs all of a stream's rows keeps them as a table. The steps after it are run again in each round.

import type { Span } from "../../../diagnostics/diagnostic.js";
import { columnsIn, conjunctsOf, logical, substitute } from "../../../ir/expr.js";
import { placeOf } from "../../../ir/place.js";
import type { Expr, LimitNode } from "../../../ir/plan.js";
import type { Catalog } from "../../catalog.js";
import type { JoinMethod, JoinRelation, Relation, SourceStream, Step, StepRelation } from "../../relation.js";
import { isGrouping, isTable, remembers, upstreamOf } from "../../relation.js";
import { firstOfEach } from "../analytic.js";
import { definitionsOf } from "../expressions.js";
import { extentOf } from "../extent.js";
import { SYMMETRIC } from "../pairing.js";
import { expressionsOf, filtered, mapStep, projected } from "../steps.js";
import { inTableTime, readsNow, testsNow, withSimpleTests } from "./clock-tests.js";
import { hasEvents } from "./may-change.js";
import type { PresentRows } from "./presence.js";
import { withPresence } from "./presence.js";
import type { TableInputs } from "./table-inputs.js";

/** `fixed` rows never change once they have been read. A `stream` only gains rows. A `table`'s are given in rounds. */
export interface Rows extends PresentRows {
  readonly kind: "fixed" | "stream" | "table";
}

export class UpdatingQuery {
  private readonly known = new Map<Relation, Rows>();
  private readonly tables = new Map<Rows, Relation>();
  private readonly named: ReadonlySet<Relation | undefined>;
  private readonly streams: ReadonlySet<Relation>;

  constructor(
    query: Relation,
    private readonly inputs: TableInputs,
    private readonly isKept: boolean,
    private readonly catalog: Catalog,
  ) {
    this.named = new Set(catalog.streams.values());
    this.streams = streamsOf(query);
  }

  rowsOf(relation: Relation): Rows {
    const rows = this.known.get(relation) ?? this.rewritten(relation);
    this.known.set(relation, rows);
    return rows;
  }

  asTable(rows: Rows): Relation {
    const { inputs, tables } = this;
    if (rows.kind === "table") return rows.relation;
    if (!tables.has(rows))
      tables.set(rows, rows.kind === "fixed" ? inputs.fixed(rows.relation) : inputs.retained(rows));
    return tables.get(rows) as Relation;
  }

  private rewritten(relation: Relation): Rows {
    if (relation.kind === "source" || relation.kind === "values" || this.named.has(relation)) {
      const isStream = [relation, ...upstreamOf(relation)].some((each) => this.streams.has(each));
      return { kind: isStream ? "stream" : "fixed", relation };
    }
    if (relation.kind === "join") return this.joined(relation);
    if (relation.kind === "step") return this.stepped(relation, this.rowsOf(relation.from));
    const all = relation.arms.map(({ from }) => this.rowsOf(from));
    const kind = all.some(changes) ? "table" : all.every(isFixed) ? "fixed" : "stream";
    const arms = relation.arms.map((arm, at) => {
      const rows = all[at] as Rows;
      return { ...arm, from: kind === "table" ? this.asTable(rows) : rows.relation };
    });
    return { kind, relation: { ...relation, arms } };
  }

  private filtered(rows: Rows, conditions: readonly Expr[]): Rows {
    const tests = conditions.map(withSimpleTests).flatMap(conjunctsOf);
    if (rows.kind === "table")
      return {
        ...rows,
        relation: filtered(
          rows.relation,
          tests.map((test) => this.timed(test)),
        ),
      };
    const plain = {
      ...rows,
      relation: filtered(
        rows.relation,
        tests.filter((test) => !readsNow(test)),
      ),
    };
    const timed = tests.filter(readsNow);
    const found =
      rows.kind === "stream" ? withPresence(plain, timed, this.inputs.lengths) : { rows: plain, others: timed };
    const own = { ...plain, ...found.rows };
    return found.others.length === 0
      ? own
      : this.filtered({ kind: "table", relation: this.asTable(own) }, found.others);
  }

  private stepped(made: StepRelation, rows: Rows): Rows {
    const { step, columns } = made;
    const { inputs } = this;
    const { relation: from, presence } = rows;
    if (step.kind === "filter") {
      const own =
        isOfPairs(made.from) && readsNow(step.condition)
          ? this.joined(withCondition(made.from, step.condition))
          : this.filtered(rows, [step.condition]);
      return { ...own, relation: { ...own.relation, columns } };
    }
    const isOfStream = rows.kind !== "table" && !expressionsOf(made).some(testsNow);
    if (isOfStream && rows.kind === "fixed" && step.kind !== "updatingGroup")
      return { ...rows, relation: { ...made, from } };
    if (
      isOfStream &&
      isGrouping(step) &&
      (presence === undefined || (presence.until !== null && step.kind === "group"))
    )
      return { kind: "table", relation: inputs.grouped(made, step, rows) };
    const isWhole = step.kind === "analytic" && step.mode === "whole";
    if (isOfStream && isWhole && presence === undefined)
      return { kind: "table", relation: inputs.analysed(made, step, from) };
    if (isOfStream && (presence === undefined || (!remembers(made) && step.kind !== "retime")))
      return { ...rows, relation: { ...made, from } };

    const table = this.asTable(rows);
    if (step.kind === "limit") return { kind: "table", relation: { ...this.limited(table, step), columns } };
    if (step.kind === "overWindow") this.refuse(placeOf(step.calls[0] as object), "give its window an ORDER BY");
    else if (remembers(made) && !isWhole && step.kind !== "group") this.refuse(placeOf(step));
    const own = mapStep(step.kind === "retime" ? { ...step, clock: "end" as const } : step, (expr) => this.timed(expr));
    return { kind: "table", relation: { ...made, from: table, step: own } };
  }

  private limited(from: Relation, step: Step<LimitNode>): Relation {
    const { count, offset = 0, projections } = step;
    const isDone =
      from.kind === "step" && from.step.kind === "analytic" && from.step.top?.count === count && offset === 0;
    const first = isDone ? from : firstOfEach(from, { keys: [], order: [], span: placeOf(step) }, step, this.catalog);
    return projected(first as Relation, projections);
  }

  private joined(join: JoinRelation): Rows {
    const { method, type } = join;
    const tests = new Set(join.condition === null ? [] : conjunctsOf(withSimpleTests(join.condition)));
    /** A test of one side's times says how long its rows are there. */
    const side = ({ from, projections }: JoinRelation["left"], mayFilter: boolean): Rows => {
      const moved = [...tests].flatMap((test) => {
        const own =
          mayFilter && readsNow(test) && columnsIn(test).length > 0
            ? substitute(test, definitionsOf(projections))
            : undefined;
        return own && tests.delete(test) ? own : [];
      });
      return moved.length === 0 ? this.rowsOf(from) : this.filtered(this.rowsOf(from), moved);
    };
    const keepsRight = type === "right" || type === "full";
    const left = side(join.left, method.kind !== "join" && (type === "inner" || type === "right"));
    const right = side(join.right, method.kind === "hashJoin" && !keepsRight);
    const withSides = (first: Relation, second: Relation, conditions: readonly Expr[]): JoinRelation => ({
      ...join,
      left: { ...join.left, from: first },
      right: { ...join.right, from: second },
      condition: conditions.length === 0 ? null : logical("and", conditions),
    });
    const later = type === "inner" ? [...tests].filter(readsNow) : [];
    const own = [...tests].filter((test) => !later.includes(test));
    const streaming = methodOfStreams(join, left, right);
    const isSymmetric = streaming.kind === "hashJoin" && streaming.mode === "symmetric";
    const isOfStreams =
      !changes(right) &&
      !own.some(readsNow) &&
      (!changes(left) || (left.kind === "stream" && isFixed(right) && !keepsRight && method.kind !== "join")) &&
      (!isSymmetric || (type === "inner" && !this.isKept));
    if (isOfStreams) {
      const kind = isFixed(left) && isFixed(right) ? "fixed" : "stream";
      return this.filtered(
        {
          kind,
          relation: { ...withSides(left.relation, right.relation, own), method: streaming },
          presence: left.presence,
        },
        later,
      );
    }
    if (method.kind === "join") this.refuse(placeOf(join));
    const isLookup = method.kind === "lookup";
    const made = withSides(
      this.asTable(left),
      isLookup ? right.relation : this.asTable(right),
      [...tests].map((test) => this.timed(test)),
    );
    return { kind: "table", relation: isLookup ? made : { ...made, method: { ...SYMMETRIC, mode: "repeated" } } };
  }

  private timed(expr: Expr): Expr {
    return inTableTime(expr, this.inputs.lengths);
  }

  private refuse(
    span: Span | undefined,
    cure: string = "do this before any GROUP BY, ORDER BY or test of now()",
  ): void {
    const hint = `${cure}, or give its input a name with CREATE STREAM`;
    this.catalog.diagnostics.error(
      "bad-changes",
      span,
      "this goes by the time of its rows, so it cannot read rows that change",
      hint,
    );
  }
}

/** A pipe may stay open for days, and `--input` may make a file live, so a join does not wait for a stream to end. */
function methodOfStreams({ method, type }: JoinRelation, left: Rows, right: Rows): JoinMethod {
  if (method.kind !== "hashJoin" || (isFixed(left) && isFixed(right))) return method;
  if (isFixed(right) && type !== "right" && type !== "full") return { kind: "hashJoin", first: 1, isEndless: true };
  return SYMMETRIC;
}

function changes({ kind, presence }: Rows): boolean {
  return kind === "table" || presence !== undefined;
}

function isFixed({ kind }: Rows): boolean {
  return kind === "fixed";
}

/** Whether the relation is an inner join with no range, whose WHERE may therefore be its ON. */
function isOfPairs(relation: Relation): relation is JoinRelation {
  return relation.kind === "join" && relation.type === "inner" && relation.method.kind === "hashJoin";
}

function withCondition(join: JoinRelation, condition: Expr): JoinRelation {
  return { ...join, condition: logical("and", [...(join.condition === null ? [] : [join.condition]), condition]) };
}

/** The sources whose rows change the table. Beside a live one, or one with times, a file is only looked things up in. */
function streamsOf(query: Relation): Set<Relation> {
  const sources = [query, ...upstreamOf(query)].filter(
    (each): each is SourceStream => each.kind === "source" && !isTable(each),
  );
  const live = sources.filter((source) => extentOf(source) === "endless");
  const timed = sources.filter(hasEvents);
  return new Set([live, timed].find(({ length }) => length > 0) ?? sources);
}
