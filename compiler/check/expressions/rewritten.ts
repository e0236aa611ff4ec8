// The expressions that are other spellings of simpler ones.

import type { Span } from "../../diagnostics/diagnostic.js";
import { constant } from "../../ir/expr.js";
import type { Expr } from "../../ir/plan.js";
import { MAX_LIST_DEPTH } from "../../language/limits.js";
import { arrayItems } from "../../parse/array-text.js";
import type { Expression, ExpressionOf, Text, TruthTest } from "../../parse/ast.js";
import { nodesIn } from "../../parse/walk.js";
import { required } from "../../types/type.js";
import type { Catalog } from "../catalog.js";
import type { ExpressionContext } from "../context.js";
import { isPlainCall } from "./forms/index.js";

const MOST_SPREAD = 100_000;

function callNode(name: string, args: readonly Expression[], span: Span): ExpressionOf<"call"> {
  const plain = { star: false, distinct: false, order: [], within: [], ignoreNulls: false, filter: null, over: null };
  return { kind: "call", name: { value: name, span }, args, ...plain, span };
}

/** Undefined for any other operator. */
export function rewritten({ operator, left, right, span }: ExpressionOf<"binary">): Expression | undefined {
  if (operator === "^") return callNode("power", [left, right], span);
  if (!operator.includes("~")) return undefined;
  const flags = operator.endsWith("*") ? [{ kind: "string", value: "i", span } as const] : [];
  const match = callNode("regexp_like", [left, right, ...flags], span);
  return operator.startsWith("!") ? { kind: "unary", operator: "NOT", operand: match, span } : match;
}

/** The list that is written out, or spelt by a string such as '{a,b}'. */
export function writtenList(node: Expression): ExpressionOf<"list"> | undefined {
  if (node.kind !== "string") return node.kind === "list" ? node : undefined;
  const { span } = node;
  const items = arrayItems(node.value)?.map(
    (value): Expression => (value === null ? { kind: "null", span } : { kind: "string", value, span }),
  );
  return items && { kind: "list", items, span };
}

/** `ANY(list)` or `ALL(list)`, unless the script has a function of that name. */
export function isQuantifier(node: Expression | undefined, { functions }: Catalog): node is ExpressionOf<"call"> {
  if (node?.kind !== "call" || node.args.length !== 1 || !isPlainCall(node)) return false;
  return ["any", "some", "all"].includes(node.name.value) && !functions.has(node.name.value);
}

/** A test against ANY or ALL of a list that is written out, as IN or as a test of each item. Undefined for any other. */
export function spreadOver(node: ExpressionOf<"binary" | "predicate">, catalog: Catalog): Expression | undefined {
  const [operand, quantifier] = node.kind === "binary" ? [node.left, node.right] : [node.operand, node.args[0]];
  if (!isQuantifier(quantifier, catalog)) return undefined;
  const items = writtenList(quantifier.args[0] as Expression)?.items ?? [];
  const [all, { span }] = [quantifier.name.value === "all", node];
  if (items.length === 0) return undefined;
  if (node.operator === (all ? "!=" : "="))
    return { kind: "predicate", operator: "IN", negated: all, operand, args: items, span };
  // The operand is repeated for each item, so one that holds such a test itself could grow without bound.
  const parts = /LIKE|~/.test(node.operator) ? nodesIn(operand) : [];
  if (
    parts.length === 0 ||
    parts.length * items.length > MOST_SPREAD ||
    parts.some((part) => isQuantifier(part, catalog))
  )
    return undefined;
  const args = items.map(
    (item): Expression =>
      node.kind === "binary" ? { ...node, right: item } : { ...node, args: node.args.with(0, item) },
  );
  return { kind: "logical", operator: all ? "AND" : "OR", args, span };
}

/** The column or the field that names with dots between them mean, where that is not the column of a stream. */
export function withoutDots(
  node: ExpressionOf<"column" | "field">,
  context: ExpressionContext,
): Expression | undefined {
  const names = namesIn(node);
  const [first] = names ?? [];
  const spelt = node.kind === "column" ? pathIn(node, context) : undefined;
  if (spelt !== undefined) return spelt;
  if (names === undefined || first === undefined || names.length === 1 || context.hasColumn === undefined)
    return undefined;
  const isStream = context.hasQualifier?.(first.value) === true;
  if (node.kind === "column" && context.hasColumn(first.value) && !(isStream && context.hasColumn(node.name.value))) {
    const operand: Expression = { kind: "column", qualifier: null, name: first, span: first.span };
    const name = node.asField ?? node.name;
    return { kind: "field", operand: { kind: "parentheses", operand, span: first.span }, name, span: node.span };
  }
  // A stream of JSON or Avro may declare such a column as "a.b".
  const path = names.slice(isStream ? 1 : 0);
  const name = { value: path.map(({ value }) => value).join("."), span: node.span };
  const found =
    path.length > 1 ? [name.value, name.value.toLowerCase()].find((each) => context.hasColumn?.(each)) : undefined;
  return found === undefined
    ? undefined
    : { kind: "column", qualifier: isStream ? first : null, name: { ...name, value: found }, span: node.span };
}

/** Where no column is called "a.b", that name is the field `b` of the column `a`. */
function pathIn(node: ExpressionOf<"column">, context: ExpressionContext): Expression | undefined {
  const { name, qualifier, span } = node;
  const [first = "", ...others] = name.value.split(".", MAX_LIST_DEPTH + 2);
  if (others.length === 0 || context.hasColumn?.(name.value) !== false || !context.hasColumn(first)) return undefined;
  return others.reduce<Expression>(
    (operand, value) => ({
      kind: "field",
      operand: { kind: "parentheses", operand, span },
      name: { value, span },
      span,
    }),
    { kind: "column", qualifier, name: { value: first, span }, span },
  );
}

function namesIn(node: Expression): Text[] | undefined {
  if (node.kind === "column") return node.qualifier === null ? [node.name] : [node.qualifier, node.name];
  const before = node.kind === "field" ? namesIn(node.operand) : undefined;
  return before && [...before, (node as ExpressionOf<"field">).name];
}

/** `x IS TRUE` and its like. The operand is BOOLEAN. */
export function truthTest(test: TruthTest, operand: Expr): Expr {
  const [type, negated] = [required("BOOLEAN"), test.includes("NOT")];
  if (test.endsWith("UNKNOWN"))
    return { kind: "call", name: negated ? "IS NOT NULL" : "IS NULL", args: [operand], type };
  const opposite: Expr = { kind: "call", name: "NOT", args: [operand], type: operand.type };
  const known = test.endsWith("TRUE") === negated ? opposite : operand;
  return { kind: "call", name: "coalesce", args: [known, constant(negated, type)], type };
}
