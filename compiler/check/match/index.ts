// MATCH_RECOGNIZE becomes a `match` step, which gives what the measures read of each match, and a projection.

import type { Automaton, Skip } from "../../../runtime/operators/match/shape.js";
import { ACCEPT } from "../../../runtime/operators/match/shape.js";
import type { Diagnostics } from "../../diagnostics/diagnostic.js";
import { columnRef, columnsIn, conjunctsOf, logical, substitute } from "../../ir/expr.js";
import { placed } from "../../ir/place.js";
import type { Expr, MatchNode, MatchReads, PatternVariable } from "../../ir/plan.js";
import { alwaysBeginsWith, alwaysEndsWith, alwaysHas, hasVariable, isFromCurrentRow } from "../../ir/row-pattern.js";
import { MAX_COLUMNS, MAX_PATTERN_STATES, MAX_PATTERN_TRANSITIONS } from "../../language/limits.js";
import { canFail } from "../../library/index.js";
import { UNIT_MONTHS } from "../../library/intervals.js";
import type { Interval, MatchClause } from "../../parse/ast.js";
import { patternText } from "../../parse/pattern-text.js";
import { quoteName } from "../../parse/words.js";
import { hasOrder } from "../../types/type.js";
import type { Catalog } from "../catalog.js";
import { plainContext } from "../context.js";
import { describeOperand } from "../expressions/call.js";
import { ExpressionChecker } from "../expressions/expression.js";
import { millisIn } from "../expressions/interval-length.js";
import type { Operand } from "../expressions/literals.js";
import { columnsOf, deeper, projected, stepped } from "../lowering/steps.js";
import { EXACT } from "../lowering/time-roles.js";
import type { From } from "../queries/from-item.js";
import { fromRelation, NO_OFFER, UNKNOWN } from "../queries/from-item.js";
import { goingBy } from "../queries/window-tables.js";
import type { Relation, Step, TimeRole, TimeRoles } from "../relation.js";
import { Scope } from "../scope.js";
import { slackSetting } from "../settings.js";
import { compilePattern } from "./automaton.js";
import type { MatchScope } from "./reads.js";
import { Reads } from "./reads.js";
import { StoredRow } from "./stored-row.js";
import { PatternVariables } from "./variables.js";

export function checkMatch(clause: MatchClause, data: From, catalog: Catalog): From {
  const { diagnostics } = catalog;
  const errors = diagnostics.errorCount;
  const names = new PatternVariables(clause, diagnostics);
  if (diagnostics.errorCount > errors) return UNKNOWN;
  const input = new Scope(data.bindings, diagnostics, { incomplete: data.incomplete });
  const row = new StoredRow(catalog);
  const scope = { input, variables: names, row, catalog };
  const checker = (place: string): ExpressionChecker =>
    new ExpressionChecker(plainContext(input, place, diagnostics), catalog);

  const partition = checker("PARTITION BY").operands(clause.partition);
  const order = checker("ORDER BY").operands(clause.order.map(({ expression }) => expression));
  const from = data.build(NO_OFFER);
  const timed = from && order && inOrder(from, order, clause, catalog);
  const reads = new Reads(scope);
  const measures = clause.measures.map(({ expression }) => reads.check(expression));
  const automaton =
    compilePattern(clause.pattern, (name) => names.indexOf(name)) ?? reportTooLarge(clause, diagnostics);
  const skip = automaton && checkSkip(clause, automaton, names, diagnostics);
  const within = clause.within && checkWithin(clause.within, catalog);
  const variables = checkDefinitions(clause, scope);
  const outputs = outputNames(clause, diagnostics);
  const isSound = diagnostics.errorCount === errors && measures.every((expr) => expr !== undefined);
  if (!isSound || !timed || !order || !partition || !automaton || !skip || within === undefined) return UNKNOWN;

  const keys = partition.map(({ expr }, index) => catalog.project(outputs[index] as string, expr));
  const sorted = clause.order.map(({ descending, nullsFirst }, index) => ({
    column: row.columnFor((order[index] as Operand).expr),
    descending,
    nullsFirst,
  }));
  const { navigations, aggregates } = reads;
  const step: Step<MatchNode> = {
    kind: "match",
    projections: row.projections,
    keys,
    order: sorted,
    pattern: patternText(clause.pattern),
    automaton,
    variables,
    skip,
    within,
    navigations,
    aggregates,
    classifier: row.classifier,
    ...(row.number && { number: row.number }),
    slack: slackSetting(catalog),
  };
  const own = [...columnsOf([...keys, ...navigations, ...aggregates]), ...(row.number ? [row.number] : [])];
  const matches = deeper({ ...stepped(timed, placed(step, clause.span), own), roles: rolesOfTimes(step) });
  const values = [...columnsOf(keys).map(columnRef), ...measures];
  const result = projected(
    matches,
    values.map((expr, index) => catalog.project(outputs[index] as string, expr)),
  );
  return fromRelation(
    result,
    result.columns.map((column) => ({ qualifier: null, name: column.name, column })),
  );
}

/** The relation with the first key of ORDER BY as its time. */
function inOrder(
  from: Relation,
  order: readonly Operand[],
  clause: MatchClause,
  catalog: Catalog,
): Relation | undefined {
  const { diagnostics } = catalog;
  const [time] = order as [Operand];
  const unordered = order.find(({ expr }) => !hasOrder(expr.type));
  if (unordered !== undefined) {
    const message = `ORDER BY needs values that have an order, but ${describeOperand(unordered, diagnostics)}`;
    return diagnostics.error("type-mismatch", unordered.node.span, message);
  }
  if (clause.order[0]?.descending)
    return diagnostics.error(
      "bad-pattern",
      time.node.span,
      "MATCH_RECOGNIZE takes rows from the earliest, so their time cannot be DESC",
      "turn the pattern round",
    );
  return goingBy(from, time, catalog);
}

function reportTooLarge({ pattern }: MatchClause, diagnostics: Diagnostics): undefined {
  const message = `with its repetitions written out, a pattern has at most ${MAX_PATTERN_STATES} variables, and ${MAX_PATTERN_TRANSITIONS} ways from one to the next`;
  return diagnostics.error("limit", pattern.span, message, "write A+, and test count(A.*) in DEFINE");
}

function checkWithin(length: Interval, catalog: Catalog): number | undefined {
  const refuse = (message: string, hint?: string): undefined =>
    catalog.diagnostics.error("bad-window", length.span, message, hint);
  if (length.unit in UNIT_MONTHS) return refuse("WITHIN takes no months or years", "write it in days");
  const millis = millisIn(length, catalog);
  return millis === 0 ? refuse("this WITHIN has no length, so nothing ever matches") : millis;
}

function checkSkip(
  { skip }: MatchClause,
  automaton: Automaton,
  names: PatternVariables,
  diagnostics: Diagnostics,
): Skip | undefined {
  if (skip === null || skip.variable === null) return { to: skip?.to ?? "past", variables: 0 };
  const variables = names.resolve(skip.variable);
  if (variables === undefined) return undefined;
  const comesLater = automaton.follows
    .flat()
    .some((state) => state !== ACCEPT && hasVariable(variables, automaton.variables[state] as number));
  if (comesLater && !(skip.to === "first" && alwaysBeginsWith(automaton, variables))) return { to: skip.to, variables };
  const message = "this would skip to the first row of the match, and find that match again";
  return diagnostics.error("bad-pattern", skip.variable.span, message, "write AFTER MATCH SKIP TO NEXT ROW");
}

/** A variable with no definition fits every row. */
function checkDefinitions({ definitions }: MatchClause, scope: MatchScope): PatternVariable[] {
  const defined = new Map<number, PatternVariable | undefined>();
  const { spellings } = scope.variables;
  for (const { name, condition } of definitions) {
    const index = scope.variables.primary(name);
    if (index === undefined) continue;
    if (defined.has(index))
      scope.catalog.diagnostics.error(
        "duplicate-name",
        name.span,
        `${quoteName(name.value)} is defined twice`,
        "join the conditions with AND",
      );
    const reads = new Reads(scope, index);
    const expr = reads.check(condition);
    defined.set(index, expr && { name: spellings[index] as string, ...divided(expr, reads, index, scope.row) });
  }
  return spellings.map(
    (name, index) => defined.get(index) ?? { name, filter: null, condition: null, navigations: [], aggregates: [] },
  );
}

/** Takes out of a condition what can be tested as the row comes, so that its columns need not be kept. */
function divided(
  whole: Expr,
  { navigations, aggregates }: MatchReads,
  variable: number,
  row: StoredRow,
): Omit<PatternVariable, "name"> {
  const current = navigations.filter((each) => each.back === 0 && isFromCurrentRow(each, variable));
  const inputs = new Map(current.map(({ column, argument }) => [column.id, row.definitionOf(argument) as Expr]));
  const [early, late]: [Expr[], Expr[]] = [[], []];
  for (const part of conjunctsOf(whole)) {
    // One that can fail would do so on rows that no match asks about.
    const test = canFail(part) ? undefined : substitute(part, inputs);
    (test === undefined ? late : early).push(test ?? part);
  }
  const read = new Set(late.flatMap(columnsIn));
  return {
    filter: early.length === 0 ? null : logical("and", early),
    condition: late.length === 0 ? null : logical("and", late),
    navigations: navigations.filter(({ column }) => read.has(column.id)),
    aggregates,
  };
}

/** Those of the keys, and then those of the measures. */
function outputNames({ partition, measures, span }: MatchClause, diagnostics: Diagnostics): string[] {
  const keys = partition.map((key) =>
    key.kind === "column" || key.kind === "field" ? key.name.value : diagnostics.textOf(key.span),
  );
  const taken = new Set(keys);
  for (const { name } of measures) {
    if (taken.has(name.value))
      diagnostics.error(
        "duplicate-name",
        name.span,
        `a match already has a column ${quoteName(name.value)}`,
        "it has those of PARTITION BY, and then its measures",
      );
    taken.add(name.value);
  }
  if (taken.size === 0)
    diagnostics.error("bad-pattern", span, "these matches have no columns", "add MEASURES or PARTITION BY");
  if (taken.size > MAX_COLUMNS) diagnostics.error("limit", span, `a match has at most ${MAX_COLUMNS} columns`);
  return [...keys, ...measures.map(({ name }) => name.value)];
}

/** How far the times that the measures read are from that of the match's last row. */
function rolesOfTimes({ navigations, order, automaton, within }: Step<MatchNode>): TimeRoles {
  const roles = new Map<number, TimeRole>();
  for (const { column, argument, variables, end, offset, back } of navigations) {
    if (argument !== order[0]?.column || offset > 0 || back > 0 || !alwaysHas(automaton, variables)) continue;
    if (end === "last" && alwaysEndsWith(automaton, variables)) roles.set(column.id, EXACT);
    else if (within !== null) roles.set(column.id, { ...EXACT, least: 1 - within, isInstant: false });
  }
  return roles;
}
