import type { Span } from "../../diagnostics/diagnostic.js";
import { argumentsOf, columnRef, conjunctsOf } from "../../ir/expr.js";
import type { Expr, Projection } from "../../ir/plan.js";
import { dependsOnEvent } from "../../library/index.js";
import type { Join, Text, Window } from "../../parse/ast.js";
import type { Catalog } from "../catalog.js";
import type { QueryContext } from "../context.js";
import { plainContext } from "../context.js";
import { ExpressionChecker } from "../expressions/expression.js";
import type { Operand } from "../expressions/literals.js";
import { asofJoined } from "../lowering/asof-join.js";
import { applied, checkedCall } from "../lowering/expressions.js";
import { joinedByConditions } from "../lowering/interval-join.js";
import type { JoinDraft } from "../lowering/pairing.js";
import { paired, splitConditions, wholeSide } from "../lowering/pairing.js";
import { columnsOf, extended, projected } from "../lowering/steps.js";
import type { Relation } from "../relation.js";
import { isTable } from "../relation.js";
import { reportRepeats } from "../repeats.js";
import type { Binding } from "../scope.js";
import { Scope } from "../scope.js";
import { slackSetting } from "../settings.js";
import type { From, Offer } from "./from-item.js";
import { carried, NO_OFFER, offerBelow, takeJoining } from "./from-item.js";
import { Subqueries } from "./subqueries.js";
import type { Windows } from "./windows.js";

export function checkJoin(left: From, right: From, join: Join, windows: Windows, query: QueryContext): From {
  const { catalog, outer } = query;
  const { diagnostics } = catalog;
  const { type, span } = join;
  if (join.on === null && join.using === null) return product(left, right, span, catalog);
  const sides = [
    carried(left, type === "right" || type === "full", catalog),
    carried(right, type === "left" || type === "full", catalog),
  ] as const;
  const incomplete = left.incomplete || right.incomplete;
  const both = sides.flatMap((side) => side.bindings);
  const subqueries = new Subqueries(query);
  const context = plainContext(new Scope(both, diagnostics, { incomplete, outer }), "ON", diagnostics);
  const merged =
    join.using && (incomplete ? undefined : checkUsing(sides[0].bindings, sides[1].bindings, join, catalog));
  const isInner = type === "inner" && !join.asof;
  const on =
    join.on &&
    (!join.asof
      ? subqueries.condition(join.on, context, "ON")
      : new ExpressionChecker(context, catalog).condition(join.on, "ON"));
  const written = merged?.conditions ?? (on ? conjunctsOf(on) : undefined);

  function build(offer: Offer): Relation | undefined {
    const [one, other] = [left, right].map((from, port) => {
      const { projections } = sides[port as 0 | 1];
      const isPreserved = !join.asof && (type === "inner" || type === (port === 0 ? "left" : "right"));
      const relation = from.build(isPreserved ? offerBelow(offer, projections) : NO_OFFER);
      return relation && { from: relation, projections };
    });
    const [first, second] = (one && other && (isInner ? [one, other] : subqueries.applyToSides([one, other]))) ?? [];
    if (first === undefined || second === undefined || written === undefined) return undefined;
    const [conditions, later] = [
      written.filter((each) => !subqueries.isIn(each)),
      written.filter((each) => subqueries.isIn(each)),
    ];
    const draft = { left: first, right: second, type, conditions, span };
    const isFlumeBase = join.over !== null || isTable(second.from);
    const taken =
      isInner && !isFlumeBase ? takeJoining(offer, columnsOf(first.projections), columnsOf(second.projections)) : [];
    let joined: Relation | undefined;
    if (join.over !== null) joined = joinedOver(draft, join, join.over, windows, catalog);
    else if (join.asof) joined = asofJoined(draft, catalog);
    else joined = joinedByConditions({ ...draft, conditions: [...conditions, ...taken] }, catalog);
    const rows = joined && subqueries.filter(joined, later);
    return rows && merged?.projections.length ? extended(rows, merged.projections) : rows;
  }
  return { bindings: merged?.bindings ?? both, incomplete: incomplete || merged === undefined, build };
}

/** A join with FlumeBase's OVER. */
function joinedOver(
  draft: JoinDraft,
  join: Join,
  over: Window,
  windows: Windows,
  catalog: Catalog,
): Relation | undefined {
  const { diagnostics } = catalog;
  const { left, right, conditions } = draft;
  if (join.asof)
    return diagnostics.error("bad-join", over.span, "ASOF JOIN takes no OVER", "test the distance in WHERE");
  if (isTable(right.from))
    return diagnostics.error("bad-join", over.span, "a table has no time, so it is joined without OVER");
  const range = windows.range(over, [left.from, right.from], "a join");
  const joined = range && paired(draft, { kind: "join", range, slack: slackSetting(catalog) });
  if (splitConditions(conditions, left.projections, right.projections).keys.length > 0) return joined;
  const hint = conditions.some(dependsOnEvent)
    ? "to join on an attribute or a property, first name it in a nested SELECT"
    : "write it like a.id = b.id; further conditions can follow AND";
  diagnostics.error("bad-join", join.on?.span ?? join.span, "ON needs an equality between the two streams", hint);
  return joined;
}

interface Merged {
  readonly conditions: readonly Expr[];
  readonly bindings: readonly Binding[];
  /** The columns that take either side's value. */
  readonly projections: readonly Projection[];
}

/** USING and NATURAL. As in SQL, each pair of columns becomes one, and those come first. */
function checkUsing(
  lefts: readonly Binding[],
  rights: readonly Binding[],
  join: Join,
  catalog: Catalog,
): Merged | undefined {
  const { diagnostics } = catalog;
  const { type, span } = join;
  const scopes = [new Scope(lefts, diagnostics), new Scope(rights, diagnostics)] as const;
  const shared = (): Text[] =>
    (scopes[0].under(null) ?? []).flatMap(({ name }) => (scopes[1].has(name) ? { value: name, span } : []));
  const names = join.using?.length ? join.using : shared();
  reportRepeats(names, "column", diagnostics);
  const [conditions, merged, projections, replacedIds] = [
    [] as Expr[],
    [] as Binding[],
    [] as Projection[],
    new Set<number>(),
  ];
  for (const [index, name] of names.entries()) {
    const [a, b] = scopes.map((scope) => scope.resolve(null, name, name.span));
    if (a === undefined || b === undefined) return undefined;
    const operands = [a, b].map(
      (column): Operand => ({
        node: { kind: "column", qualifier: null, name, span: name.span },
        expr: columnRef(column),
      }),
    );
    const test = checkedCall(join.asof && index === names.length - 1 ? ">=" : "=", operands, name.span, diagnostics);
    if (test === undefined) return undefined;
    conditions.push(test);
    if (type === "full") projections.push(catalog.project(name.value, applied("coalesce", ...argumentsOf(test))));
    merged.push({
      qualifier: null,
      name: name.value,
      column: projections.at(-1)?.column ?? (type === "right" ? b : a),
    });
    replacedIds.add(a.id).add(b.id);
  }
  const others = [...lefts, ...rights].map(
    (binding): Binding => (replacedIds.has(binding.column?.id ?? 0) ? { ...binding, hidden: "qualified" } : binding),
  );
  return { conditions, bindings: [...merged, ...others], projections };
}

/** Items after commas, or CROSS JOIN. Each is joined when WHERE ties it to those before it, whatever their order. */
function product(left: From, right: From, span: Span, catalog: Catalog): From {
  function apart(from: From): From {
    const { projections, bindings } = carried(from, false, catalog);
    function build(offer: Offer): Relation | undefined {
      const relation = from.build(offerBelow(offer, projections));
      return relation && projected(relation, projections);
    }
    return { bindings, incomplete: from.incomplete, build };
  }
  const factors = [...(left.factors ?? [apart(left)]), apart(right)];

  function build(offer: Offer): Relation | undefined {
    const relations = factors.map((factor) => factor.build(offer));
    if (!relations.every((relation) => relation !== undefined)) return undefined;
    let joined: Relation | undefined = relations.shift();
    while (joined !== undefined && relations.length > 0) {
      const { columns } = joined;
      const isTied = (other: Relation): boolean =>
        takeJoining({ ...offer, pending: new Set(offer.pending) }, columns, other.columns).some(
          (each) => each.kind === "call" && each.name === "=",
        );
      const [next] = relations.splice(Math.max(0, relations.findIndex(isTied)), 1) as [Relation];
      const conditions = takeJoining(offer, columns, next.columns);
      joined = joinedByConditions(
        { left: wholeSide(joined), right: wholeSide(next), type: "inner", conditions, span },
        catalog,
      );
    }
    return joined;
  }
  return {
    bindings: factors.flatMap(({ bindings }) => bindings),
    incomplete: left.incomplete || right.incomplete,
    factors,
    build,
  };
}
