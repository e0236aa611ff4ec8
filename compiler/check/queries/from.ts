// The FROM clause: its streams, and what is joined to them.

import { MAX_QUERY_DEPTH } from "../../language/limits.js";
import type { FromClause, Names, StreamReference, TimestampBy } from "../../parse/ast.js";
import { nodesIn } from "../../parse/walk.js";
import { quoteName } from "../../parse/words.js";
import type { Catalog } from "../catalog.js";
import type { QueryContext } from "../context.js";
import { plainContext } from "../context.js";
import { ExpressionChecker } from "../expressions/expression.js";
import { counted } from "../lowering/steps.js";
import { checkMatch } from "../match/index.js";
import type { Relation } from "../relation.js";
import { checkColumnCount } from "../repeats.js";
import type { Binding } from "../scope.js";
import { Scope } from "../scope.js";
import { checkFileReference } from "../streams/file-reference.js";
import type { From, Offer } from "./from-item.js";
import { fromRelation, UNKNOWN } from "./from-item.js";
import { checkJoin } from "./join.js";
import { checkUnnest } from "./unnest.js";
import { checkSeries, isSeries, seriesAsUnnest } from "./values.js";
import { checkWindowTable, goingBy } from "./window-tables.js";
import type { Windows } from "./windows.js";

export function checkFrom({ from, joins }: FromClause, windows: Windows, query: QueryContext): From {
  const { diagnostics } = query.catalog;
  const excess = joins[MAX_QUERY_DEPTH];
  if (excess !== undefined)
    return diagnostics.error("limit", excess.span, `a query has at most ${MAX_QUERY_DEPTH} joins`) ?? UNKNOWN;
  return joins.map(withSeriesUnnested).reduce(
    (left, join) => {
      if (join.kind === "timestampBy") return checkTimestampBy(left, join, query);
      const right = join.kind === "join" ? checkReference(join.right, windows, query) : undefined;
      const qualifiers = join.kind === "join" ? right?.bindings.map(({ qualifier }) => qualifier) : [join.alias?.value];
      const taken = new Set(left.bindings.map(({ qualifier }) => qualifier));
      const repeated = qualifiers?.find((qualifier) => qualifier && taken.has(qualifier));
      if (repeated) {
        const span = join.kind === "join" ? join.right.span : join.alias?.span;
        return (
          diagnostics.error(
            "duplicate-name",
            span,
            `two streams here are called ${quoteName(repeated)}`,
            "give each an alias",
          ) ?? UNKNOWN
        );
      }
      return join.kind === "join"
        ? checkJoin(left, right as From, join, windows, query)
        : checkUnnest(left, join, query);
    },
    checkReference(from, windows, query),
  );
}

/** A series whose bounds are columns of the row before it is a list to unnest. */
function withSeriesUnnested(join: FromClause["joins"][number]): FromClause["joins"][number] {
  if (join.kind !== "join" || join.on !== null || join.using !== null) return join;
  const { right } = join;
  const isLateral =
    right.kind === "function" &&
    isSeries(right) &&
    right.args.flatMap(({ value }) => nodesIn(value)).some(({ kind }) => kind === "column");
  return isLateral ? seriesAsUnnest(right) : join;
}

function checkReference(reference: StreamReference, windows: Windows, query: QueryContext): From {
  const { catalog, outer, checkQuery } = query;
  const named = (relation: Relation | undefined, names: Names, qualifier: string | undefined): From =>
    renamed(fromRelation(relation, bindingsOf(relation, qualifier ?? null)), names, catalog);
  switch (reference.kind) {
    case "oneRow":
      return fromRelation(counted(1, catalog), []);
    case "joined":
      return checkFrom(reference, windows, query);
    case "stream":
      return named(catalog.findStream(reference.name), reference, reference.name.value);
    case "nested":
    case "result":
      return named(checkQuery(reference.query, catalog, outer), reference, undefined);
    case "windowTable":
      return renamed(
        checkWindowTable(reference, checkReference(reference.data, windows, query), catalog),
        reference,
        catalog,
      );
    case "match":
      return renamed(
        checkMatch(reference.clause, checkReference(reference.data, windows, query), catalog),
        reference,
        catalog,
      );
    case "file":
    case "function": {
      if (reference.kind === "function" && isSeries(reference)) return checkSeries(reference, query);
      const stream = checkFileReference(reference, catalog);
      return named(stream, reference, stream?.declaration.name.value);
    }
  }
}

function bindingsOf(relation: Relation | undefined, qualifier: string | null): Binding[] {
  const inferred = relation?.kind === "source" &&
    relation.format?.inferred !== undefined && { isInferred: true as const };
  return relation?.columns.map((column) => ({ qualifier, name: column.name, column, ...inferred })) ?? [];
}

function renamed(from: From, { alias, columns }: Names, { diagnostics }: Catalog): From {
  if (alias === null || from.incomplete) return from;
  if (!checkColumnCount(columns, from.bindings.length, diagnostics)) return UNKNOWN;
  const bindings = from.bindings.map((binding, index) => ({
    ...binding,
    qualifier: alias.value,
    name: columns[index]?.value ?? binding.name,
  }));
  return { ...from, bindings };
}

function checkTimestampBy(left: From, { time: node }: TimestampBy, { catalog }: QueryContext): From {
  const { diagnostics } = catalog;
  const { bindings, incomplete } = left;
  const context = plainContext(new Scope(bindings, diagnostics, { incomplete }), "TIMESTAMP BY", diagnostics);
  const time = new ExpressionChecker(context, catalog).check(node);
  function build(offer: Offer): Relation | undefined {
    const from = left.build(offer);
    return from && time && goingBy(from, { node, expr: time }, catalog);
  }
  return { bindings, incomplete, build };
}
