// Checks the expressions of DEFINE and MEASURES, whose columns are those of a match's rows.

import type { Diagnostics } from "../../diagnostics/diagnostic.js";
import { argumentsOf, columnRef, constant, ROW_TIME, transform } from "../../ir/expr.js";
import { mapArguments } from "../../ir/node-kinds.js";
import type { Column, Expr, MatchReads, Navigation, VariableSet } from "../../ir/plan.js";
import { ALL_VARIABLES, hasVariable, isFromCurrentRow } from "../../ir/row-pattern.js";
import { MAX_LAG } from "../../language/limits.js";
import type { AggregateDefinition } from "../../library/aggregates/definition.js";
import { runningMethodOf } from "../../library/aggregates/running.js";
import { dependsOnEvent } from "../../library/index.js";
import type { Expression, ExpressionOf } from "../../parse/ast.js";
import { nullable, required, withNullability } from "../../types/type.js";
import type { Catalog } from "../catalog.js";
import type { ExpressionContext } from "../context.js";
import { plainContext } from "../context.js";
import { checkAggregateCall } from "../expressions/aggregate-call.js";
import { ExpressionChecker } from "../expressions/expression.js";
import { isPlainCall } from "../expressions/forms/index.js";
import { columnsRead, replaced, TRUE, when } from "../lowering/expressions.js";
import type { Scope } from "../scope.js";
import type { StoredRow } from "./stored-row.js";
import type { PatternVariables } from "./variables.js";

type Call = ExpressionOf<"call">;
type Target = Omit<Navigation, "column" | "argument">;

export interface MatchScope {
  readonly input: Scope;
  readonly variables: PatternVariables;
  readonly row: StoredRow;
  readonly catalog: Catalog;
}

const LAST_ROW: Target = { variables: ALL_VARIABLES, end: "last", offset: 0, back: 0 };
const NAVIGATIONS: readonly string[] = ["first", "last", "prev", "next"];
const OF_MATCH: readonly string[] = ["classifier", "match_number", "match_rowtime", "match_proctime"];

function nameOf({ name }: Call): string {
  return name.value.toLowerCase();
}

/** FIRST and LAST with an aggregate's clauses are the library's aggregates. */
function isNavigation(node: Expression): node is Call {
  return node.kind === "call" && NAVIGATIONS.includes(nameOf(node)) && isPlainCall(node);
}

function isOfMatch(node: Expression): node is Call {
  return node.kind === "call" && OF_MATCH.includes(nameOf(node));
}

/** Gathers what one variable's condition reads, or with no `defined`, what the measures do. */
export class Reads implements MatchReads {
  readonly navigations: Navigation[] = [];
  readonly aggregates: MatchReads["aggregates"][number][] = [];
  private readonly known = new Map<string, Column>();
  private readonly diagnostics: Diagnostics;

  constructor(
    private readonly scope: MatchScope,
    private readonly defined?: number,
  ) {
    this.diagnostics = scope.catalog.diagnostics;
  }

  check(node: Expression): Expr | undefined {
    const { catalog, row } = this.scope;
    // A call that has an error stands as NULL, so that it is not then taken for an unknown function.
    let hasFailed = false;
    const own = (expr: Expr | undefined): Expr => {
      hasFailed ||= expr === undefined;
      return expr ?? constant(null, nullable("NULL"));
    };
    const place = this.defined === undefined ? "MEASURES" : "DEFINE";
    const context: ExpressionContext = {
      ...this.rowContext(place, (argument, set) => this.read(argument, { ...LAST_ROW, variables: set })),
      key: (part) =>
        isNavigation(part) ? own(this.navigate(part)) : isOfMatch(part) ? own(this.ofMatch(part)) : undefined,
      aggregate: (call, definition) => this.aggregate(call, definition),
    };
    const checker = new ExpressionChecker(context, catalog);
    const expr = this.defined === undefined ? checker.check(node) : checker.condition(node, place);
    if (expr === undefined || hasFailed) return undefined;
    // A condition may be tested more than once, and must then give the same answer.
    const last = (part: Expr): Expr => this.read(row.columnFor(part), LAST_ROW);
    return this.defined === undefined ? expr : withEventValues(expr, last);
  }

  /** The context in which `value` says what a column of some variables' row is. */
  private rowContext(place: string, value: (argument: Column, set: VariableSet) => Expr): ExpressionContext {
    const { input, variables, row } = this.scope;
    return {
      ...plainContext(input, place, this.diagnostics),
      hasQualifier: (name) => variables.find(name) !== undefined || input.names.hasQualifier(name),
      column: ({ qualifier, name, span }) => {
        const isStream =
          qualifier === null || (!variables.find(qualifier.value) && input.names.hasQualifier(qualifier.value));
        const set = isStream ? ALL_VARIABLES : variables.resolve(qualifier);
        const column = set === undefined ? undefined : input.resolve(isStream ? qualifier : null, name, span);
        return column && value(row.columnFor(columnRef(column)), set as VariableSet);
      },
      eventProperty: (_, expr) => value(row.columnFor(expr), ALL_VARIABLES),
    };
  }

  /** Checks what is inside a call, over the columns of one row. Gives the variables whose rows those are. */
  private inside<Checked>(
    call: Call,
    check: (checker: ExpressionChecker) => Checked | undefined,
    named: VariableSet = ALL_VARIABLES,
  ): { checked: Checked; set: VariableSet } | undefined {
    const { diagnostics } = this;
    const { catalog, row } = this.scope;
    const label = nameOf(call).toUpperCase();
    const sets = new Set<VariableSet>(named === ALL_VARIABLES ? [] : [named]);
    const errors = diagnostics.errorCount;
    const hint = "only PREV may hold FIRST or LAST, as in PREV(LAST(A.x), 2)";
    const misplaced = (part: Call): undefined =>
      diagnostics.error("bad-call", part.span, `${nameOf(part).toUpperCase()} cannot stand in ${label}`, hint);
    const context: ExpressionContext = {
      ...this.rowContext(label, (argument, set) => {
        sets.add(set);
        return columnRef(argument);
      }),
      key: (part) => {
        if (!isNavigation(part) && !isOfMatch(part)) return undefined;
        const isClassifier = nameOf(part) === "classifier" && this.defined === undefined;
        const set = isClassifier ? this.classified(part) : misplaced(part);
        if (set === undefined) return constant(null, nullable("NULL"));
        if (set !== ALL_VARIABLES) sets.add(set);
        return columnRef(row.classifier);
      },
      aggregate: misplaced,
    };
    const checked = check(new ExpressionChecker(context, catalog));
    if (checked === undefined || diagnostics.errorCount > errors) return undefined;
    if (sets.size <= 1) return { checked, set: [...sets][0] ?? ALL_VARIABLES };
    const message = `the columns inside ${label} must all be of one pattern variable`;
    return diagnostics.error(
      "bad-call",
      call.span,
      message,
      "put the same variable before each, or make one of several with SUBSET",
    );
  }

  private read(argument: Column, target: Target): Expr {
    const { catalog, variables } = this.scope;
    const identity = JSON.stringify([argument.id, target]);
    let column = this.known.get(identity);
    if (column === undefined) {
      const { end, offset, back } = target;
      const isCurrent = this.defined !== undefined && back === 0 && isFromCurrentRow(target, this.defined);
      const owners = variables.spellings.filter((_, index) => hasVariable(target.variables, index));
      const value = target.variables === ALL_VARIABLES ? argument.name : `${owners.join("|")}.${argument.name}`;
      const found = end === "last" && offset === 0 ? value : `${end}(${value}${offset === 0 ? "" : `, ${offset}`})`;
      const type = withNullability(argument.type, argument.type.nullable || !isCurrent);
      column = catalog.newColumn(back === 0 ? found : `prev(${found}${back === 1 ? "" : `, ${back}`})`, type);
      this.known.set(identity, column);
      this.navigations.push({ ...target, column, argument });
    }
    return columnRef(column);
  }

  private navigate(call: Call): Expr | undefined {
    if (nameOf(call) === "next") {
      const hint = "add a variable for the next row, and compare that with PREV";
      return this.diagnostics.error("bad-call", call.span, "there is no NEXT in MATCH_RECOGNIZE", hint);
    }
    const isPrev = nameOf(call) === "prev";
    const back = isPrev ? this.offsetOf(call, 1) : 0;
    if (back === undefined) return undefined;
    const [first] = call.args as [Expression];
    const logical = !isPrev ? call : isNavigation(first) && /^(?:first|last)$/.test(nameOf(first)) ? first : undefined;
    const offset = logical === undefined ? 0 : this.offsetOf(logical, 0);
    if (offset === undefined) return undefined;
    const holder = logical ?? call;
    const inner = this.inside(holder, (checker) => checker.check(holder.args[0] as Expression));
    if (inner === undefined) return undefined;
    const { row } = this.scope;
    const target: Target = { variables: inner.set, end: nameOf(holder) === "first" ? "first" : "last", offset, back };
    const expr = withEventValues(inner.checked, (part) => columnRef(row.columnFor(part)));
    const value = replaced(expr, new Map(columnsRead([expr]).map((column) => [column.id, this.read(column, target)])));
    // Where there is no such row, even an expression that makes something of NULL is NULL.
    return expr.kind === "column" ? value : when(this.read(row.columnFor(TRUE), target), value);
  }

  private offsetOf(call: Call, otherwise: number): number | undefined {
    const [label, { args, span }] = [nameOf(call).toUpperCase(), call];
    if (args.length < 1 || args.length > 2)
      return this.diagnostics.error("argument-count", span, `${label} takes a value, and may take a number of rows`);
    const [, written] = args;
    if (written === undefined) return otherwise;
    const offset = written.kind === "number" ? Number(written.text) : Number.NaN;
    if (Number.isInteger(offset) && offset >= 0 && offset <= MAX_LAG) return offset;
    return this.diagnostics.error(
      "bad-call",
      written.span,
      `the offset of ${label} must be a whole number from 0 to ${MAX_LAG}`,
    );
  }

  /** The variables that CLASSIFIER is asked about. */
  private classified({ args: [variable, ...more], span }: Call): VariableSet | undefined {
    if (variable === undefined) return ALL_VARIABLES;
    if (variable.kind === "column" && variable.qualifier === null && more.length === 0)
      return this.scope.variables.resolve(variable.name);
    return this.diagnostics.error("bad-call", span, "CLASSIFIER takes a pattern variable, or nothing");
  }

  private ofMatch(call: Call): Expr | undefined {
    const { catalog, row, variables } = this.scope;
    const [name, { defined }] = [nameOf(call), this];
    const refuse = (problem: string, hint?: string): undefined =>
      this.diagnostics.error("bad-call", call.span, `${name.toUpperCase()} ${problem}`, hint);
    if (!isPlainCall(call)) return refuse("is no aggregate or window function");
    if (name === "match_proctime")
      return refuse("is not here, since rows go by their own time", "write MATCH_ROWTIME()");
    if (defined !== undefined) {
      const isOwn = name === "classifier" && call.args.length === 0;
      return isOwn
        ? constant(variables.spellings[defined] as string, required("STRING"))
        : refuse("can stand only in MEASURES");
    }
    if (name === "classifier") {
      const set = this.classified(call);
      return set === undefined ? undefined : this.read(row.classifier, { ...LAST_ROW, variables: set });
    }
    // Flink's MATCH_ROWTIME may name the time column.
    if (name === "match_rowtime" && call.args.length <= 1 && call.args.every((arg) => this.isTime(arg)))
      return ROW_TIME;
    if (call.args.length > 0) return refuse("takes no argument");
    row.number ??= catalog.newColumn("match_number()", required("BIGINT"));
    return columnRef(row.number);
  }

  private isTime(node: Expression): boolean {
    return node.kind === "column" && this.scope.input.find(null, node.name)?.type.kind === "TIMESTAMP";
  }

  private aggregate(node: Call, definition: AggregateDefinition): Expr | undefined {
    const { catalog, variables, row } = this.scope;
    // The parser gives `count(A.*)` a star, and the variable as its argument.
    const counted = node.star ? (node.args[0] as ExpressionOf<"column"> | undefined) : undefined;
    const written = counted === undefined ? node : { ...node, args: [] };
    const own = counted === undefined ? ALL_VARIABLES : variables.resolve(counted.name);
    const inner = this.inside(node, (checker) => checkAggregateCall(written, definition, checker, catalog), own);
    if (inner === undefined || own === undefined) return undefined;
    const { set } = inner;
    const { type, ...rest } = inner.checked;
    const identity = JSON.stringify([rest, set]);
    const known = this.known.get(identity);
    if (known !== undefined) return columnRef(known);
    const column = catalog.newColumn(
      this.diagnostics.textOf(node.span),
      withNullability(type, type.nullable || definition.signature.result.nullable),
    );
    const stored = (expr: Expr): Expr => withEventValues(expr, (part) => columnRef(row.columnFor(part)));
    const call = mapArguments({ ...rest, column }, stored);
    if (this.defined !== undefined && runningMethodOf(call) === undefined) {
      const hint =
        "DEFINE has count, count(DISTINCT x), sum, avg, min, max and others of a fixed size; put this in MEASURES, and test it in WHERE";
      return this.diagnostics.error("bad-call", node.span, `${column.name} cannot stand in DEFINE`, hint);
    }
    this.known.set(identity, column);
    this.aggregates.push({ ...call, variables: set });
    return columnRef(column);
  }
}

/** Replaces each call that asks for the row's time, the clock or a random number. */
function withEventValues(expr: Expr, change: (part: Expr) => Expr): Expr {
  return transform(expr, (part) => (argumentsOf(part).length === 0 && dependsOnEvent(part) ? change(part) : part));
}
