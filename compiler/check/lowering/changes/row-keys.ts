// Which columns tell the rows of a relation apart.

import { columnsIn, conjunctsOf, partsOf } from "../../../ir/expr.js";
import type { AnalyticNode, Expr, Projection } from "../../../ir/plan.js";
import { foldExpression } from "../../../library/fold-constants.js";
import { implementationOf } from "../../../library/index.js";
import type { Catalog } from "../../catalog.js";
import type { JoinRelation, Relation, Step, StepRelation } from "../../relation.js";
import { inputsOf, isGrouping } from "../../relation.js";
import { columnsOf, memoized, unchanged } from "../steps.js";
import { rolesOf, shiftOf } from "../time-roles.js";

/** A value, as the ids of the columns that each decide it. */
type Part = readonly number[];
/** No two rows have all of these values the same. With no parts, there is one row at most. */
type Key = readonly Part[];

/** Joins multiply the keys of their sides. */
const MOST_KEYS = 8;

/** The column of which the expression is a copy, or which it only moves in time. */
function columnBehind(expr: Expr): number | undefined {
  const shift = shiftOf(expr);
  return shift ? columnBehind(shift.time) : expr.kind === "column" ? expr.id : undefined;
}

function through(keys: readonly Key[], projections: readonly Projection[]): Key[] {
  const copiesOf = (part: Part): Part =>
    projections.flatMap(({ column, expr }) => (part.includes(columnBehind(expr) as number) ? column.id : []));
  return keys.map((key) => key.map(copiesOf)).filter((key) => key.every(({ length }) => length > 0));
}

function ofJoin({ left, right, type }: JoinRelation): Key[] {
  const [lefts, rights] = [left, right].map(({ from, projections }) => through(keysOf(from), projections)) as [
    Key[],
    Key[],
  ];
  if (type === "mark" || type === "single") return lefts;
  if (type === "full") return [];
  const isUnique = ({ from, keys }: JoinRelation["left"]): boolean =>
    keysOf(from).some((key) => key.every((part) => keys.some((expr) => part.includes(columnBehind(expr) as number))));
  return [
    ...(type !== "right" && isUnique(right) ? lefts : []),
    ...(type !== "left" && isUnique(left) ? rights : []),
    ...lefts.flatMap((first) => rights.map((second) => [...first, ...second])),
  ];
}

function ofAnalytic({ projections, keys, calls, top }: Step<AnalyticNode>, before: readonly Key[]): Key[] {
  const partition = through([keys.map((key) => [columnBehind(key) ?? 0])], projections);
  const numbers = calls.filter(({ name }) => name === "row_number");
  return [
    ...(top?.count === 1 && top.by === "row_number" ? partition : []),
    ...through(before, projections),
    ...partition.flatMap((parts) => numbers.map(({ column }) => [...parts, [column.id]])),
  ];
}

/** A column that a condition leaves only one value is not needed in a key. */
function ofFilter(condition: Expr, from: Relation): Key[] {
  const numbers = from.kind === "step" && from.step.kind === "analytic" ? from.step.calls : [];
  const fixed = conjunctsOf(condition).flatMap((test) => {
    const [subject, bound] = test.kind === "call" ? test.args.map(foldExpression) : [];
    const id = subject && columnBehind(subject);
    if (id === undefined || test.kind !== "call" || bound?.kind !== "constant") return [];
    const isFirst = numbers.some(({ column }) => column.id === id) && /^(?:<=1|<2)$/.test(test.name + bound.text);
    return test.name === "=" || isFirst ? id : [];
  });
  const keys = keysOf(from);
  return [...keys, ...keys.map((key) => key.filter((part) => !part.some((id) => fixed.includes(id))))];
}

function ofStep({ step, from }: StepRelation): Key[] {
  if (isGrouping(step)) {
    const bounds = "bounds" in step && step.bounds ? [step.bounds.map(({ id }) => id)] : [];
    return [[...step.keys.map(({ column }) => [column.id]), ...bounds]];
  }
  if (step.kind === "filter") return ofFilter(step.condition, from);
  if (step.kind === "analytic") return ofAnalytic(step, keysOf(from));
  const isRowByRow = ["project", "retime", "retain", "gate", "limit"].includes(step.kind);
  return isRowByRow && "projections" in step ? through(keysOf(from), step.projections) : [];
}

const keysOf: (relation: Relation) => readonly Key[] = memoized((relation) =>
  (relation.kind === "step" ? ofStep(relation) : relation.kind === "join" ? ofJoin(relation) : []).slice(0, MOST_KEYS),
);

/** The places of the relation's columns that make up a key, if any do. */
export function keyPlacesOf(relation: Relation): number[] | undefined {
  const [key] = through(keysOf(relation), unchanged(relation.columns));
  const places = key?.map((part) => relation.columns.findIndex(({ id }) => part.includes(id)));
  return places && [...new Set(places)].sort((a, b) => a - b);
}

/** The ids of the columns that say how much or when, and not what: aggregates, window functions, and windows' times. */
const measuresOf: (relation: Relation) => ReadonlySet<number> = memoized((relation) => {
  const found = new Set(inputsOf(relation).flatMap((input) => [...measuresOf(input)]));
  const step = relation.kind === "step" ? relation.step : undefined;
  const sides =
    relation.kind === "join" ? [relation.left, relation.right] : relation.kind === "union" ? relation.arms : [];
  const own = step && "projections" in step ? step.projections : sides.flatMap(({ projections }) => projections);
  for (const { column, expr } of own)
    if (columnsIn(expr).some((id) => found.has(id)) || partsOf(expr).some(isClock)) found.add(column.id);
  if (step === undefined) return found;
  const times = step.kind === "aggregate" ? step.keys.filter(({ column }) => rolesOf(relation).has(column.id)) : [];
  const calls = [...("aggregates" in step ? step.aggregates : []), ...("calls" in step ? step.calls : []), ...times];
  for (const { id } of [...columnsOf(calls), ...(("bounds" in step && step.bounds) || [])]) found.add(id);
  return found;
});

function isClock(part: Expr): boolean {
  return part.kind === "call" && implementationOf(part).readsClock === true;
}

/** What an alert fires for: a key and the constants beside it, such as a severity; or else all but the measures. */
export function alertPlacesOf(relation: Relation, { definitions }: Catalog): number[] {
  const [key, measures] = [keyPlacesOf(relation), measuresOf(relation)];
  return relation.columns.flatMap(({ id }, place) =>
    (key === undefined ? !measures.has(id) : key.includes(place) || definitions.get(id)?.kind === "constant")
      ? place
      : [],
  );
}
