// The FROM clause with its joins.
import { dependsOnEvent } from "../library/index.js";
import { MAX_QUERY_DEPTH } from "../limits.js";
import type { Join, Select, StreamReference } from "../parse/ast.js";
import { quoteName } from "../parse/words.js";
import { columnRef, columnsIn, conjunctsOf, logical, substitute } from "../plan/expr.js";
import type { Column, Expr, Projection } from "../plan/plan.js";
import type { Catalog } from "./catalog.js";
import { ExpressionChecker, plainContext } from "./expression.js";
import { depthOf, type Joined, type Relation } from "./relation.js";
import { type Binding, Scope } from "./scope.js";
import { checkSelect } from "./select.js";
import { slackSetting } from "./settings.js";
import type { Windows } from "./windows.js";

export interface From {
  /** Undefined if it has errors. */
  readonly relation: Relation | undefined;
  readonly bindings: readonly Binding[];
  /** Some of its columns are not known. */
  readonly incomplete: boolean;
}

export function checkFrom(select: Select, windows: Windows, catalog: Catalog): From {
  const excess = select.joins[MAX_QUERY_DEPTH];
  if (excess !== undefined) {
    catalog.diagnostics.error("limit", excess.span, `a query has at most ${MAX_QUERY_DEPTH} joins`);
    return { relation: undefined, bindings: [], incomplete: true };
  }
  return select.joins.reduce(
    (left, join) => checkJoin(left, join, windows, catalog),
    checkReference(select.from, catalog),
  );
}

function qualifierOf(reference: StreamReference): string | null {
  return (reference.alias ?? (reference.kind === "stream" ? reference.name : null))?.value ?? null;
}

function checkReference(reference: StreamReference, catalog: Catalog): From {
  if (reference.kind === "nested" && reference.alias === null) {
    catalog.diagnostics.error(
      "missing-alias",
      reference.span,
      "a nested SELECT needs an alias",
      "add one after it: (SELECT ...) AS name",
    );
  }
  const relation =
    reference.kind === "stream" ? catalog.findStream(reference.name) : checkSelect(reference.select, catalog);
  const qualifier = qualifierOf(reference);
  const bindings = relation?.columns.map((column) => ({ qualifier, name: column.name, column })) ?? [];
  return { relation, bindings, incomplete: relation === undefined };
}

function checkJoin(left: From, join: Join, windows: Windows, catalog: Catalog): From {
  const { diagnostics } = catalog;
  const right = checkReference(join.right, catalog);
  const qualifier = qualifierOf(join.right);
  if (qualifier !== null && left.bindings.some((binding) => binding.qualifier === qualifier)) {
    diagnostics.error(
      "duplicate-name",
      join.right.span,
      `two streams here are called ${quoteName(qualifier)}`,
      "give each an alias",
    );
    return { relation: undefined, bindings: [], incomplete: true };
  }

  // A stream may be on both sides, so the join's columns are new ones.
  const carry = ({ column }: Binding): Projection => {
    const { name, type } = column as Column;
    return { column: catalog.newColumn(name, type), expr: columnRef(column as Column) };
  };
  const sides = [left.bindings.map(carry), right.bindings.map(carry)] as const;
  const columns = sides.flat().map(({ column }) => column);
  const bindings = [...left.bindings, ...right.bindings].map((binding, index) => ({
    ...binding,
    column: columns[index],
  }));
  const incomplete = left.incomplete || right.incomplete;
  const context = plainContext(new Scope(bindings, diagnostics, { incomplete }), "ON", diagnostics);
  const on = new ExpressionChecker(context, diagnostics).condition(join.on, "ON");
  const range = windows.resolve(join.over, [left.relation, right.relation]);
  if (on === undefined) return { relation: undefined, bindings, incomplete };

  const { keys, others } = splitCondition(on, sides);
  if (keys.length === 0) {
    diagnostics.error(
      "bad-join",
      join.on.span,
      "ON needs an equality between the two streams",
      dependsOnEvent(on)
        ? "to join on an attribute or a property, first name it in a nested SELECT"
        : "write it like a.id = b.id; further conditions can follow AND",
    );
  }
  if (left.relation === undefined || right.relation === undefined || range === undefined)
    return { relation: undefined, bindings, incomplete };
  const relation: Joined = {
    kind: "join",
    columns,
    left: { from: left.relation, keys: keys.map(([key]) => key), projections: sides[0] },
    right: { from: right.relation, keys: keys.map(([, key]) => key), projections: sides[1] },
    range,
    slack: slackSetting(catalog),
    condition: others.length === 0 ? null : logical("and", others),
    depth: 1 + Math.max(depthOf(left.relation), depthOf(right.relation)),
  };
  return { relation, bindings, incomplete };
}

/** Keys are the equalities with one operand from each side, put in terms of that side's own columns. */
function splitCondition(on: Expr, sides: readonly (readonly Projection[])[]): { keys: [Expr, Expr][]; others: Expr[] } {
  const [left, right] = sides.map((side) => new Map(side.map(({ column, expr }) => [column.id, expr]))) as [
    Map<number, Expr>,
    Map<number, Expr>,
  ];
  const keys: [Expr, Expr][] = [];
  const others: Expr[] = [];
  for (const condition of conjunctsOf(on)) {
    const operands = condition.kind === "call" && condition.name === "=" ? condition.args.filter(isOfColumnsAlone) : [];
    const [leftKey, rightKey] = [left, right].map(
      (side) => operands.flatMap((operand) => substitute(operand, side) ?? [])[0],
    );
    if (leftKey !== undefined && rightKey !== undefined) keys.push([leftKey, rightKey]);
    else others.push(condition);
  }
  return { keys, others };
}

function isOfColumnsAlone(expr: Expr): boolean {
  return columnsIn(expr).length > 0 && !dependsOnEvent(expr);
}
