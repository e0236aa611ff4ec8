import type { Type } from "../../../runtime/core/values/type.js";
import type { Diagnostics } from "../../diagnostics/diagnostic.js";
import { constant, logical } from "../../ir/expr.js";
import { placed } from "../../ir/place.js";
import type { Expr, ExprOf } from "../../ir/plan.js";
import { NEGATE_INTERVAL, unitOperator } from "../../library/calendar/operators.js";
import type { Callable } from "../../library/implementation.js";
import { FUNCTIONS } from "../../library/index.js";
import { intervalOperator } from "../../library/intervals.js";
import { quantifiedOperator } from "../../library/membership.js";
import { OPERATORS } from "../../library/operators.js";
import type { ArrowOperator, Expression, ExpressionOf, TruthTest } from "../../parse/ast.js";
import { nullable, required, withNullability } from "../../types/type.js";
import type { Catalog } from "../catalog.js";
import type { ExpressionContext, OperandChecker } from "../context.js";
import { checkAtTimeZone } from "./at-time-zone.js";
import { checkCalendarArithmetic, isCalendarArithmetic, spellsInterval, withDouble } from "./calendar-arithmetic.js";
import { checkCall, describeOperand, promote, warnOfTextComparison } from "./call.js";
import { checkCase } from "./case.js";
import { checkCast } from "./cast.js";
import { NOW, TODAY } from "./forms/calendar.js";
import { checkForm, formOf } from "./forms/index.js";
import { checkListTest } from "./forms/lists.js";
import { checkFunctionCall } from "./function-call.js";
import { checkArrow } from "./json.js";
import { numberLiteral, numberOf, numberText, type Operand } from "./literals.js";
import { checkNested, withinLimits } from "./nested.js";
import { meaningOfPlus } from "./plus.js";
import { isQuantifier, rewritten, spreadOver, truthTest, withoutDots, writtenList } from "./rewritten.js";
import { checkComparison } from "./rows.js";
import { similarAsMatch } from "./similar.js";
import { warnOfWholeQuotient } from "./unlikely-tests.js";

/** These need no parentheses, where no column has the name. */
const CLOCK_WORDS: ReadonlyMap<string, Expr> = new Map([
  ["current_timestamp", NOW],
  ["localtimestamp", NOW],
  ["current_date", TODAY],
]);

/** Each method gives undefined once it has reported an error, and reports nothing more about that part. */
export class ExpressionChecker implements OperandChecker {
  private readonly diagnostics: Diagnostics;

  constructor(
    private readonly context: ExpressionContext,
    private readonly catalog: Catalog,
  ) {
    this.diagnostics = catalog.diagnostics;
  }

  check(node: Expression): Expr | undefined {
    const expr = this.typed(node);
    if (expr !== undefined) warnOfWholeQuotient(node, expr, this.catalog);
    const bounded = expr && withinLimits(expr, node.span, this.diagnostics);
    return bounded && placed(bounded, node.span);
  }

  private typed(node: Expression): Expr | undefined {
    const number = numberText(node);
    if (number !== undefined) return numberLiteral(number, node.span, this.diagnostics);
    const key = this.context.key?.(node);
    if (key !== undefined) return key;
    const simpler = this.simplified(node);
    if (simpler !== undefined) return this.typed(simpler);
    switch (node.kind) {
      case "time":
        return this.cast({ ...node, kind: "string" }, { type: required("TIMESTAMP"), span: node.span });
      case "cast":
        return this.cast(node.operand, node);
      case "case":
        return checkCase(node, this, this.diagnostics);
      case "predicate":
        return this.predicate(node);
      case "interval":
        return this.interval(node, this.operands([node.amount])?.[0]);
      case "string":
        return constant(node.value, required("STRING"));
      case "boolean":
        return constant(node.value, required("BOOLEAN"));
      case "column":
        return this.column(node);
      case "attribute":
        return this.context.eventProperty(node.span, {
          kind: "attribute",
          name: node.name.value,
          type: nullable("BINARY"),
        });
      case "list":
      case "struct":
      case "map":
      case "field":
      case "subscript":
      case "slice":
        return checkNested(node, this, this.diagnostics);
      case "parentheses":
        return this.check(node.operand);
      case "call": {
        const form = formOf(node, this.catalog);
        return form
          ? checkForm(form, node, this, this.catalog)
          : checkFunctionCall(node, this, this.context, this.catalog);
      }
      case "subquery":
      case "quantified":
        return this.subquery(node);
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
      case "null":
      case "number":
        return constant(null, nullable("NULL"));
    }
  }

  /** Undefined unless the expression is another spelling of one. */
  private simplified(node: Expression): Expression | undefined {
    switch (node.kind) {
      case "column":
      case "field":
        return withoutDots(node, this.context);
      case "binary":
        return spreadOver(node, this.catalog) ?? rewritten(node);
      case "predicate":
        return spreadOver(node, this.catalog);
      case "cast": {
        const list =
          node.type.kind === "LIST" && node.operand.kind === "string" ? writtenList(node.operand) : undefined;
        return list && { ...node, operand: list };
      }
      default:
        return undefined;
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
    label: string = name,
  ): Expr | undefined {
    const callable = (OPERATORS.get(name) ?? FUNCTIONS.get(name)) as Callable;
    return (
      operands &&
      (callable.compares ? checkComparison : checkCall)(operands, {
        callable,
        label,
        span,
        diagnostics: this.diagnostics,
      })
    );
  }

  private subquery(node: ExpressionOf<"subquery" | "quantified">): Expr | undefined {
    const operands = this.operands(node.kind === "quantified" ? [node.operand] : []);
    if (this.context.subquery !== undefined) return operands && this.context.subquery(node, operands[0]);
    const hint = "select it with AS in a nested SELECT, and use that name here";
    return this.diagnostics.error("misplaced-subquery", node.span, "a subquery cannot stand here", hint);
  }

  private column(node: ExpressionOf<"column">): Expr | undefined {
    const clock = node.qualifier === null ? CLOCK_WORDS.get(node.name.value) : undefined;
    return clock !== undefined && this.context.hasColumn?.(node.name.value) === false
      ? clock
      : this.context.column(node);
  }

  private cast(operand: Expression, target: Parameters<typeof checkCast>[1]): Expr | undefined {
    const expr = this.check(operand);
    return expr && checkCast({ node: operand, expr }, target, this.diagnostics);
  }

  private interval(node: ExpressionOf<"interval">, amount: Operand | undefined): Expr | undefined {
    return this.operator(unitOperator(node.unit), node, amount && [withDouble(amount)], "INTERVAL");
  }

  private predicate(node: ExpressionOf<"predicate">): Expr | undefined {
    const { operator } = node;
    const operands = this.operands([node.operand, ...node.args]);
    const test = this.operator(operator, node, operands);
    if (operands !== undefined && !operator.endsWith("LIKE"))
      warnOfTextComparison(node, operands, test, operator !== "IN", this.diagnostics);
    return test && node.negated ? this.operator("NOT", node, [{ node, expr: test }]) : test;
  }

  private shift(node: ExpressionOf<"binary">, time: Expression, length: ExpressionOf<"interval">): Expr | undefined {
    const { operator, span } = node;
    const [moment, count] = this.operands([time, length.amount]) ?? [];
    if (moment === undefined || count === undefined) return undefined;
    if (moment.expr.type.kind !== "INTERVAL" && !spellsInterval(time))
      return this.operator(
        intervalOperator(operator, length.unit),
        node,
        [moment, withDouble(count)],
        `${operator} INTERVAL`,
      );
    const expr = this.interval(length, count);
    return (
      expr &&
      checkCalendarArithmetic([moment, { node: length, expr }], {
        label: operator,
        span,
        diagnostics: this.diagnostics,
      })
    );
  }

  private unary(node: ExpressionOf<"unary">): Expr | undefined {
    if (node.operator.startsWith("IS")) {
      const truth = this.condition(node.operand, node.operator);
      return truth && truthTest(node.operator as TruthTest, truth);
    }
    const operands = this.operands([node.operand]);
    const minus = operands?.[0]?.expr.type.kind === "INTERVAL" ? NEGATE_INTERVAL.name : "unary -";
    if (node.operator === "-") return this.operator(minus, node, operands, "-");
    if (node.operator === "+") {
      // Unary plus accepts the same types as minus, and changes nothing.
      const negation = this.operator(minus, node, operands, "+");
      return negation?.kind === "call" ? negation.args[0] : undefined;
    }
    const [operand] = operands ?? [];
    if (this.context.findsKeys && operand?.node.kind === "binary" && isEqualityOfTruths(operand.expr)) {
      // NOT (a = b) becomes (NOT a) = b, which a join can use as its key.
      const [left, right] = operand.expr.args as [Expr, Expr];
      return { ...operand.expr, args: [this.operator("NOT", node, [{ node, expr: left }]) as Expr, right] };
    }
    if (operand === undefined || isTruth(operand.expr.type)) return this.operator("NOT", node, operands);
    const message = `NOT needs BOOLEAN, but ${describeOperand(operand, this.diagnostics)}`;
    return this.diagnostics.error(
      "type-mismatch",
      node.span,
      message,
      "compare it with something, or test it with IS NULL",
    );
  }

  private binary(node: ExpressionOf<"binary">): Expr | undefined {
    const { operator, left, right } = node;
    if (right.kind === "interval" && (operator === "+" || operator === "-")) return this.shift(node, left, right);
    if (left.kind === "interval" && operator === "+") return this.shift(node, right, left);
    if (operator === "SIMILAR TO") {
      const match = similarAsMatch(node, this.diagnostics);
      return match && this.check(match);
    }
    const compares = /^[<>=!]+$/.test(operator);
    if (compares && isQuantifier(right, this.catalog)) return this.quantified(node, right);
    const operands = this.operands([left, right]);
    if (operands === undefined) return undefined;
    const site = { label: operator, span: node.span, diagnostics: this.diagnostics };
    if (/^[-#]>/.test(operator)) return checkArrow(operator as ArrowOperator, operands, site);
    if (operator === "@>" || operator === "<@" || operator === "&&") return checkListTest(operator, operands, site);
    if (operator === "AT TIME ZONE") return checkAtTimeZone(operands, site, this.catalog);
    if (isCalendarArithmetic(operator, operands)) return checkCalendarArithmetic(operands, site);
    const joinsLists = operator === "||" && operands.some(({ expr }) => expr.type.kind === "LIST");
    const name = operator === "+" ? meaningOfPlus(operands, site) : joinsLists ? "concat" : operator;
    if (name === undefined) return undefined;
    const result = this.operator(name, node, operands, operator);
    if (compares || operator.endsWith("DISTINCT FROM"))
      warnOfTextComparison(node, operands, result, /[<>]/.test(node.operator), this.diagnostics);
    return result && (operator === "/" || operator === "%") ? this.quotient(result as ExprOf<"call">) : result;
  }

  /** `x = ANY(list)` and its like. */
  private quantified(node: ExpressionOf<"binary">, { name, args }: ExpressionOf<"call">): Expr | undefined {
    const list = args[0] as Expression;
    const operator = quantifiedOperator(node.operator, name.value === "all");
    return this.operator(operator, node, this.operands([node.left, writtenList(list) ?? list]));
  }

  /** A division by zero gives NULL, so that it does not cost the row its other values. */
  private quotient(call: ExprOf<"call">): Expr {
    const isNeverZero = (numberOf(call.args[1] as Expr) ?? 0) !== 0;
    return isNeverZero || this.diagnostics.dialect.formerTypes
      ? call
      : { ...call, type: withNullability(call.type, true) };
  }
}

function isEqualityOfTruths(expr: Expr): expr is ExprOf<"call"> {
  return expr.kind === "call" && expr.name === "=" && expr.args[0]?.type.kind === "BOOLEAN";
}

function isTruth({ kind }: Type): boolean {
  return kind === "BOOLEAN" || kind === "NULL";
}
