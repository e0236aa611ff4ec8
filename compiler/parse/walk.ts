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

/** The expression with each node replaced for which `change` gives another. It does not look into subqueries. */
export function withNodes(expression: Expression, change: (node: Expression) => Expression | undefined): Expression {
  function visit(value: unknown): unknown {
    if (typeof value !== "object" || value === null) return value;
    if (Array.isArray(value)) return value.map(visit);
    const own = "kind" in value && "span" in value ? change(value as Expression) : undefined;
    return (
      own ?? Object.fromEntries(Object.entries(value).map(([key, part]) => [key, key === "query" ? part : visit(part)]))
    );
  }
  return visit(expression) as Expression;
}
