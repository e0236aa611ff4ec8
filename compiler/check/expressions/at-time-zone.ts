// AT TIME ZONE gives the local time of an instant, and the instant of a local time. Both are TIMESTAMP, so which of
// the two a value is follows from how it was made.

import { argumentsOf, constantsOf } from "../../ir/expr.js";
import type { Expr } from "../../ir/plan.js";
import { FROM_LOCAL_TIME, TO_LOCAL_TIME } from "../../library/calendar/operators.js";
import { BUCKET_FROM_ORIGIN, MAKE_TIMESTAMP } from "../../library/calendar/primitives.js";
import type { Expression } from "../../parse/ast.js";
import type { Catalog } from "../catalog.js";
import { type CallSite, checkCall, describeOperand } from "./call.js";
import type { Operand } from "./literals.js";
import { withoutParentheses } from "./literals.js";

const STATES_ZONE = /:\d\d(?:[.,]\d+)?\s*(?:[+-]\d|(?![ap]m\s*$)[a-z])/i;
const UNIVERSAL = /^(?:(?:Etc\/)?UTC|GMT|Z)$/i;

export function checkAtTimeZone(
  operands: readonly Operand[],
  site: Omit<CallSite, "callable" | "diagnostics">,
  catalog: Catalog,
): Expr | undefined {
  const [time, zone] = operands as [Operand, Operand];
  const { diagnostics } = catalog;
  if (!["STRING", "NULL"].includes(zone.expr.type.kind)) {
    const message = `${site.label} needs a zone's name, but ${describeOperand(zone, diagnostics)}`;
    return diagnostics.error("type-mismatch", zone.node.span, message, "write it like 'Europe/Paris' or '+01:00'");
  }
  const isLocal = isWrittenLocal(time.node) ?? comesFromLocal(time.expr, catalog);
  const call = checkCall(operands, { ...site, diagnostics, callable: isLocal ? FROM_LOCAL_TIME : TO_LOCAL_TIME });
  const [, name] = constantsOf(call?.args ?? []);
  // `t AT TIME ZONE 'UTC' AT TIME ZONE z` is how PostgreSQL's users ask for the local time of what they stored as UTC.
  return !isLocal && typeof name === "string" && UNIVERSAL.test(name) ? call?.args[0] : call;
}

/** Undefined unless the expression names its type. */
function isWrittenLocal(written: Expression): boolean | undefined {
  const node = withoutParentheses(written);
  if (node.kind === "time") return !STATES_ZONE.test(node.value);
  if (node.kind === "string") return false;
  if (node.kind === "binary" && (node.operator === "+" || node.operator === "-")) return isWrittenLocal(node.left);
  if (node.kind === "call" && node.name.value === "date_trunc" && node.args.length === 2)
    return isWrittenLocal(node.args[1] as Expression);
  if (node.kind !== "cast" || node.type.kind !== "TIMESTAMP") return undefined;
  return !node.zoned && !(node.operand.kind === "string" && STATES_ZONE.test(node.operand.value));
}

/** `seen` keeps the search linear where columns are built on each other. */
function comesFromLocal(expr: Expr, catalog: Catalog, seen: Set<Expr> = new Set()): boolean {
  if (expr.type.kind === "DATE") return true;
  if (expr.type.kind !== "TIMESTAMP" || seen.has(expr)) return false;
  seen.add(expr);
  if (expr.kind === "call" && [TO_LOCAL_TIME, MAKE_TIMESTAMP, FROM_LOCAL_TIME].some(({ name }) => name === expr.name))
    return expr.name !== FROM_LOCAL_TIME.name;
  const definition = expr.kind === "column" ? catalog.definitions.get(expr.id) : undefined;
  // The origin of date_bin says nothing of its result.
  const sources =
    expr.kind === "call" && expr.name === BUCKET_FROM_ORIGIN.name ? expr.args.slice(0, 2) : argumentsOf(expr);
  return (definition === undefined ? sources : [definition]).some((source) => comesFromLocal(source, catalog, seen));
}
