import { shorten } from "../../runtime/printable.js";
import type { Type } from "../../runtime/values/type.js";
import type { Diagnostics, Span } from "../diagnostics/diagnostic.js";
import { nearest } from "../diagnostics/suggest.js";
import { AGGREGATES, type AggregateDefinition } from "../library/aggregates.js";
import { FUNCTIONS, implementationOf } from "../library/index.js";
import { OPERATORS, type OperatorDefinition } from "../library/operators.js";
import type { Expression, ExpressionOf } from "../parse/ast.js";
import { columnRef, constant, logical } from "../plan/expr.js";
import type { Expr } from "../plan/plan.js";
import { nullable, required } from "../types/type.js";
import { checkArgumentCount, checkCall, describeOperand, promote } from "./call.js";
import { numberLiteral, numberText, type Operand } from "./literals.js";
import type { Scope } from "./scope.js";

/** What names mean in one part of a query. */
export interface ExpressionContext {
  column(node: ExpressionOf<"column">): Expr | undefined;
  aggregate(node: ExpressionOf<"call">, definition: AggregateDefinition): Expr | undefined;
  /** An attribute, the host or the priority. */
  eventProperty(span: Span, expr: Expr): Expr | undefined;
}

/** For a place that sees one row at a time. */
export function plainContext(scope: Scope, place: string, diagnostics: Diagnostics): ExpressionContext {
  return {
    column({ qualifier, name, span }) {
      const column = scope.resolve(qualifier, name, span);
      return column && columnRef(column);
    },
    aggregate({ span }, { name }) {
      const hint = place === "WHERE" ? "test it in HAVING, after OVER" : "aggregate in a nested SELECT first";
      return diagnostics.error(
        "misplaced-aggregate",
        span,
        `${name} is an aggregate, and cannot stand in ${place}`,
        hint,
      );
    },
    eventProperty: (_, expr) => expr,
  };
}

/** Each method gives undefined once it has reported an error, and reports nothing more about that part. */
export class ExpressionChecker {
  /** The widest comparison that begins at each offset, for the message about NOT. */
  private readonly comparisons = new Map<number, Expression>();

  constructor(
    private readonly context: ExpressionContext,
    private readonly diagnostics: Diagnostics,
  ) {}

  check(node: Expression): Expr | undefined {
    const number = numberText(node);
    if (number !== undefined) return numberLiteral(number, node.span, this.diagnostics);
    switch (node.kind) {
      case "string":
        return constant(node.value, required("STRING"));
      case "boolean":
        return constant(node.value, required("BOOLEAN"));
      case "column":
        return this.context.column(node);
      case "attribute":
        return this.context.eventProperty(node.span, {
          kind: "attribute",
          name: node.name.value,
          type: nullable("BINARY"),
        });
      case "parentheses":
        return this.check(node.operand);
      case "call":
        return this.call(node);
      case "isNull":
        return this.operator(node.negated ? "IS NOT NULL" : "IS NULL", node, this.operands([node.operand]));
      case "unary":
        return this.unary(node);
      case "binary":
        return this.binary(node);
      case "logical": {
        const args = node.args.map((arg) => this.condition(arg, node.operator));
        return args.every((arg) => arg !== undefined)
          ? logical(node.operator === "AND" ? "and" : "or", args)
          : undefined;
      }
      default:
        return constant(null, nullable("NULL"));
    }
  }

  /** An expression that must be BOOLEAN. `user` is the word that needs it to be. */
  condition(node: Expression, user: string): Expr | undefined {
    const expr = this.check(node);
    if (expr === undefined) return undefined;
    if (isTruth(expr.type)) return promote(expr, nullable("BOOLEAN"));
    const message = `${user} needs BOOLEAN, but ${describeOperand({ node, expr }, this.diagnostics)}`;
    return this.diagnostics.error(
      "type-mismatch",
      node.span,
      message,
      "compare it with something, or test it with IS NOT NULL",
    );
  }

  operands(nodes: readonly Expression[]): Operand[] | undefined {
    const operands = nodes.map((node) => ({ node, expr: this.check(node) }));
    return operands.every((operand): operand is Operand => operand.expr !== undefined) ? operands : undefined;
  }

  private operator(
    name: string,
    { span }: Expression,
    operands: readonly Operand[] | undefined,
    label?: string,
  ): Expr | undefined {
    const callable = OPERATORS.get(name) as OperatorDefinition;
    return (
      operands &&
      checkCall(operands, { callable, label: label ?? callable.symbol, span, diagnostics: this.diagnostics })
    );
  }

  private call(node: ExpressionOf<"call">): Expr | undefined {
    const { diagnostics } = this;
    const name = node.name.value.toLowerCase();
    const aggregate = AGGREGATES.get(name);
    if (aggregate !== undefined) return this.context.aggregate(node, aggregate);
    const operands = this.operands(node.args);
    const callable = FUNCTIONS.get(name);
    if (callable === undefined) {
      const near = nearest(name, [...FUNCTIONS.keys(), ...AGGREGATES.keys()]);
      const hint = near === undefined ? "SHOW FUNCTIONS lists them all" : `did you mean ${near}?`;
      return diagnostics.error("unknown-function", node.name.span, `there is no function ${name}`, hint);
    }
    if (node.star) return diagnostics.error("argument-count", node.span, `${name} does not take *`);
    const site = { callable, label: name, span: node.span, diagnostics };
    const call =
      checkArgumentCount(node.args.length, site) && operands !== undefined ? checkCall(operands, site) : undefined;
    if (name === "contains" && operands !== undefined) this.warnOfTextComparison(node, operands, call, false);
    return call === undefined || implementationOf(call).withoutEvent === undefined
      ? call
      : this.context.eventProperty(node.span, call);
  }

  private unary(node: ExpressionOf<"unary">): Expr | undefined {
    const operands = this.operands([node.operand]);
    if (node.operator === "-") return this.operator("unary -", node, operands);
    if (node.operator === "+") {
      // It takes what minus takes, and does nothing to it.
      const negation = this.operator("unary -", node, operands, "+");
      return negation?.kind === "call" ? negation.args[0] : undefined;
    }
    const [operand] = operands ?? [];
    if (operand === undefined || isTruth(operand.expr.type)) return this.operator("NOT", node, operands);

    const comparison = this.comparisons.get(node.span.start);
    const tested = comparison && this.diagnostics.textOf({ start: node.operand.span.start, end: comparison.span.end });
    const hint = tested && `NOT binds tighter than a comparison; write NOT (${shorten(tested, 200)})`;
    return this.diagnostics.error(
      "type-mismatch",
      node.span,
      `NOT needs BOOLEAN, but ${describeOperand(operand, this.diagnostics)}`,
      hint,
    );
  }

  private binary(node: ExpressionOf<"binary">): Expr | undefined {
    const compares = /[<>=]/.test(node.operator);
    if (compares && !this.comparisons.has(node.span.start)) this.comparisons.set(node.span.start, node);
    const operands = this.operands([node.left, node.right]);
    const joinsText = node.operator === "+" && operands?.some(({ expr }) => expr.type.kind === "STRING");
    const result = this.operator(joinsText ? "||" : node.operator, node, operands);
    if (compares && operands !== undefined)
      this.warnOfTextComparison(node, operands, result, /[<>]/.test(node.operator));
    return result;
  }

  private warnOfTextComparison(
    node: Expression,
    operands: readonly Operand[],
    call: Expr | undefined,
    orders: boolean,
  ): void {
    if (call?.kind !== "call" || !call.args.every(({ type }) => itemKind(type) === "STRING")) return;
    const converted = operands
      .map(({ expr }) => itemKind(expr.type))
      .filter((kind) => !["STRING", "BINARY", "NULL"].includes(kind));
    // `code = '200'` means what it seems to. `code > '99'`, `ok = 1` and `price = '1.5'` do not.
    const hasOneSpelling = converted.length === 1 && ["INT", "BIGINT", "BOOLEAN"].includes(converted[0] as string);
    if (converted.length === 0 || (hasOneSpelling && !orders)) return;
    const types = operands.map((operand) => describeOperand(operand, this.diagnostics)).join(" and ");
    const hint = converted.includes("TIMESTAMP")
      ? "write a time in quotes, like '2024-03-01 12:30:00' or '1709296200000'"
      : "as text, '9' comes after '10'; give both sides the same type";
    this.diagnostics.warn("compares-text", node.span, `this compares text, because ${types}`, hint);
  }
}

function itemKind(type: Type): string {
  return type.kind === "LIST" ? itemKind(type.element) : type.kind;
}

function isTruth({ kind }: Type): boolean {
  return kind === "BOOLEAN" || kind === "NULL";
}
