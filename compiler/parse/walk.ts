import type { Expression } from "./ast.js";

/** The expression and all that are inside it, but for what is inside its subqueries. */
export function nodesIn(expression: Expression): Expression[] {
  const found: Expression[] = [];
  function visit(value: unknown): void {
    if (typeof value !== "object" || value === null) return;
    if ("kind" in value && "span" in value) found.push(value as Expression);
    for (const [key, part] of Object.entries(value)) if (key !== "query") visit(part);
  }
  visit(expression);
  return found;
}
