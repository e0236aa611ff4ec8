// The traversal of one node that all passes share.

import { partsOf } from "./expr.js";
import { type ExprMapper, type Input, type InputMapper, kindOf, mapProjections } from "./node-kinds.js";
import type { AnalyticNode, Expr, PairingNode, PlanNode, ProjectedInput, Projection, TableInput } from "./plan.js";

export function keepsTime(node: PlanNode): boolean {
  return kindOf(node).state === "timed";
}

export function keepsState(node: PlanNode): boolean {
  return kindOf(node).state !== "none";
}

/** Whether the node waits for late events, and so relies on the watermarks of its inputs. */
export function hasSlack(node: PlanNode): node is Extract<PlanNode, { readonly slack: number | null }> {
  return "slack" in node && !waitsForEnd(node) && (!isUpdating(node) || paceOf(node) === "time");
}

/** Whether the node makes a table of a stream's rows, which the rounds of a changelog ask it for. */
export function isUpdating(node: PlanNode): boolean {
  return (
    node.kind === "updatingGroup" || node.kind === "retain" || (node.kind === "analytic" && node.mode === "updating")
  );
}

export function paceOf(node: PlanNode): TableInput["pace"] {
  return "pace" in node ? node.pace : undefined;
}

/** Whether the node gives no row until its input has ended. */
export function waitsForEnd(node: PlanNode): boolean {
  return node.kind === "group" || (node.kind === "analytic" && node.mode === "whole");
}

/** How many rows before and after the current one an analytic step reads. */
export function reachOf({ calls, frame }: Pick<AnalyticNode, "calls" | "frame">): { behind: number; ahead: number } {
  const offsets = calls.flatMap((call) => (call.name === "lead" ? call.offset : []));
  return {
    behind: Math.max(0, ...offsets.map((offset) => -offset)),
    ahead: Math.max(0, ...offsets, frame?.units === "rows" ? (frame.end ?? 0) : 0),
  };
}

export function isPairing(node: PlanNode): node is PairingNode {
  return node.kind === "join" || node.kind === "lookup" || node.kind === "hashJoin";
}

/** Whether the projection passes a column on as itself. */
export function isUnchanged({ column, expr }: Projection): boolean {
  return expr.kind === "column" && expr.id === column.id;
}

export function mapProjectedInputs(node: PlanNode, change: InputMapper<ProjectedInput>): PlanNode {
  const kind = kindOf(node);
  return kind.projectsInputs ? kind.mapInputs(node, change as InputMapper) : node;
}

/** Maps what a join asks of its own pairs. */
export function mapCondition(node: PlanNode, change: ExprMapper): PlanNode {
  return kindOf(node).mapCondition?.(node, change) ?? node;
}

export function mapExpressions(node: PlanNode, change: ExprMapper): PlanNode {
  const projected = mapProjectedInputs(mapCondition(node, change), (side) => ({
    ...side,
    projections: mapProjections(side.projections, side.input, change),
  }));
  return kindOf(node).mapExpressions(projected, change);
}

function sidesOf(node: PlanNode): Input[] {
  const sides: Input[] = [];
  kindOf(node).mapInputs(node, (side) => {
    sides.push(side);
    return side;
  });
  return sides;
}

export function inputsOf(node: PlanNode): number[] {
  return sidesOf(node).map(({ input }) => input);
}

/** The inputs that are not lookup tables. */
export function streamInputsOf(node: PlanNode): number[] {
  return inputsOf(node).filter((_, port) => port !== kindOf(node).tablePort);
}

/** What the node takes of its inputs' rows, if it passes rows on or projects them. */
export function projectionsOf(node: PlanNode): readonly Projection[] {
  if (node.kind === "project") return node.projections;
  return kindOf(node).projectsInputs ? sidesOf(node).flatMap((side) => (side as ProjectedInput).projections) : [];
}

/** Each part of each expression, and the node over whose rows it is evaluated. */
export function expressionPartsOf(node: PlanNode): { readonly part: Expr; readonly input: number }[] {
  const found: { part: Expr; input: number }[] = [];
  mapExpressions(node, (expr, input) => {
    for (const part of partsOf(expr)) found.push({ part, input });
    return expr;
  });
  return found;
}
