// The FROM clause: its streams, and what is joined to them.

import type { Span } from "../diagnostics/diagnostic.js";
import { MAX_QUERY_DEPTH } from "../language/limits.js";
import type { QueryExpression, Select, StreamReference, Unnest } from "../parse/ast.js";
import { quoteName } from "../parse/words.js";
import { describeOperand } from "./call.js";
import type { Catalog } from "./catalog.js";
import { plainContext } from "./context.js";
import { ExpressionChecker } from "./expression.js";
import { checkFileReference } from "./file-reference.js";
import type { From } from "./from-item.js";
import { carried } from "./from-item.js";
import { checkJoin } from "./join.js";
import { depthOf, isTable, type Relation } from "./relation.js";
import { Scope } from "./scope.js";
import type { Windows } from "./windows.js";

/** Checks a nested SELECT. */
export type QueryChecker = (query: QueryExpression, catalog: Catalog) => Relation | undefined;

const UNKNOWN: From = { relation: undefined, bindings: [], incomplete: true };

export function checkFrom(select: Select, windows: Windows, catalog: Catalog, checkQuery: QueryChecker): From {
  const { diagnostics } = catalog;
  const excess = select.joins[MAX_QUERY_DEPTH];
  if (excess !== undefined)
    return diagnostics.error("limit", excess.span, `a query has at most ${MAX_QUERY_DEPTH} joins`) ?? UNKNOWN;
  const first = checkReference(select.from, catalog, checkQuery);
  if (isTable(first.relation)) {
    const hint = "begin with a stream, and JOIN the table to it; to read a file's rows, define it with CREATE STREAM";
    return (
      diagnostics.error("misplaced-table", select.from.span, "a table has no events, so it cannot follow FROM", hint) ??
      UNKNOWN
    );
  }
  return select.joins.reduce((left, join) => {
    if (join.kind === "timestampBy") return refuse(join.span, catalog);
    const [qualifier, span] =
      join.kind === "join" ? [qualifierOf(join.right), join.right.span] : [join.alias?.value ?? null, join.alias?.span];
    const right = join.kind === "join" ? checkReference(join.right, catalog, checkQuery) : UNKNOWN;
    if (qualifier !== null && left.bindings.some((binding) => binding.qualifier === qualifier)) {
      return (
        diagnostics.error(
          "duplicate-name",
          span,
          `two streams here are called ${quoteName(qualifier)}`,
          "give each an alias",
        ) ?? UNKNOWN
      );
    }
    return join.kind === "join" ? checkJoin(left, right, join, windows, catalog) : checkUnnest(left, join, catalog);
  }, first);
}

function refuse(span: Span, catalog: Catalog): From {
  return catalog.diagnostics.error("syntax", span, "this form of FROM is not supported") ?? UNKNOWN;
}

function qualifierOf(reference: StreamReference): string | null {
  if (!("alias" in reference)) return null;
  return (reference.alias ?? (reference.kind === "stream" ? reference.name : null))?.value ?? null;
}

function checkReference(reference: StreamReference, catalog: Catalog, checkQuery: QueryChecker): From {
  if (reference.kind === "nested" && reference.alias === null) {
    catalog.diagnostics.error(
      "missing-alias",
      reference.span,
      "a nested SELECT needs an alias",
      "add one after it: (SELECT ...) AS name",
    );
  }
  if (reference.kind === "oneRow" || reference.kind === "joined" || reference.kind === "windowTable")
    return refuse(reference.span, catalog);
  const relation =
    reference.kind === "stream"
      ? catalog.findStream(reference.name)
      : "query" in reference
        ? checkQuery(reference.query, catalog)
        : checkFileReference(reference, catalog);
  const qualifier = qualifierOf(reference);
  const bindings = relation?.columns.map((column) => ({ qualifier, name: column.name, column })) ?? [];
  return { relation, bindings, incomplete: relation === undefined };
}

function checkUnnest(left: From, { list: node, alias, columns: names, span }: Unnest, catalog: Catalog): From {
  if (alias === null) return refuse(span, catalog);
  const name = names[0] ?? alias;
  const { diagnostics } = catalog;
  const { relation: from, incomplete } = left;
  const context = plainContext(new Scope(left.bindings, diagnostics, { incomplete }), "UNNEST", diagnostics);
  const list = new ExpressionChecker(context, catalog).check(node);
  if (list !== undefined && list.type.kind !== "LIST") {
    const message = `UNNEST needs a LIST, but ${describeOperand({ node, expr: list }, diagnostics)}`;
    diagnostics.error("type-mismatch", node.span, message, "split(text, ',') makes one of text");
  }
  if (list?.type.kind !== "LIST" || from === undefined) return { ...UNKNOWN, bindings: left.bindings };
  const item = catalog.newColumn(name.value, list.type.element);
  const { projections, bindings } = carried(left, false, catalog);
  const columns = [...projections.map(({ column }) => column), item];
  return {
    relation: {
      kind: "step",
      from,
      columns,
      step: { kind: "unnest", projections, list, item },
      depth: 1 + depthOf(from),
    },
    bindings: [...bindings, { qualifier: alias.value, name: name.value, column: item }],
    incomplete,
  };
}
