// Compares a plan with the one that release 0.1.0 made of the same script, to say how its saved state is restored.

import type { ColumnUpgrade, PartUpgrade } from "../../runtime/checkpoint/upgrade-plan.js";
import type { Change, RowChange } from "../../runtime/core/values/change.js";
import { formatType, isNumeric, type Type } from "../../runtime/core/values/type.js";
import { columnRef, partsOf } from "../ir/expr.js";
import { keepsState, projectionsOf } from "../ir/node.js";
import { kindOf } from "../ir/node-kinds.js";
import { placeOf } from "../ir/place.js";
import type { AggregateCall, AggregateNode, Column, Expr, Plan, PlanNode, Projection } from "../ir/plan.js";
import { AGGREGATES, type AggregateDefinition } from "../library/aggregates.js";
import { holdsText, isInteger, sameShape, scalarOf } from "../types/type.js";

/** Under a symbol, a step's upgrade goes along with each copy that a rewrite makes. */
const PARTS = Symbol("parts");

type Marked = PlanNode & { readonly [PARTS]?: readonly PartUpgrade[] };

/**
 * Gives the rewritten plan, with an upgrade if the two differ. Both plans are as the queries were written. `upstream` has
 * the former steps of any flows whose rows it reads.
 */
export function withUpgrade(
  present: Plan,
  former: Plan,
  upstream: readonly PlanNode[],
  rewrite: (plan: Plan) => Plan,
): Plan {
  const comparison = new Comparison(former, present, upstream);
  const formerSteps = former.nodes.filter(keepsState);
  const formerScans = former.nodes.filter((node) => node.kind === "scan");
  const nodes = present.nodes.map((node): Marked => {
    if (keepsState(node)) return { ...node, [PARTS]: comparison.of(formerSteps.shift(), node) };
    if (node.kind !== "scan") return node;
    const changes = comparison.ofRow(formerScans.shift()?.columns ?? [], node.columns);
    return changes && node.format.name === "rows" ? { ...node, format: { ...node.format, changes } } : node;
  });
  const plan = rewrite({ ...present, nodes });
  const steps = plan.nodes.filter(keepsState).map((node: Marked) => node[PARTS] ?? []);
  const formerOutputs = outputColumns(former);
  const outputs = outputColumns(present).map((columns, index) => {
    const before = formerOutputs[index] ?? [];
    const changes = comparison.ofRow(before, columns);
    return { retyped: typesOf(before) !== typesOf(columns), ...(changes && { changes }) };
  });
  const meaning = former.meaning.lines;
  const isSame =
    meaning.join("\n") === present.meaning.lines.join("\n") &&
    steps.flat().length === 0 &&
    !outputs.some(({ retyped, changes }) => retyped || changes);
  return isSame ? plan : { ...plan, upgrade: { meaning, steps, outputs } };
}

function outputColumns({ nodes }: Plan): (readonly Column[])[] {
  return nodes.filter((node) => node.kind === "output").map(({ columns }) => columns);
}

function typesOf(columns: readonly Column[]): string {
  return columns.map(({ type }) => formatType(type)).join();
}

class Comparison {
  /** The former plan's columns in which a time may have been made into text. */
  private readonly timeTexts = new Set<number>();

  constructor(
    private readonly former: Plan,
    private readonly present: Plan,
    upstream: readonly PlanNode[],
  ) {
    for (const node of [...upstream, ...former.nodes]) {
      for (const { column, expr } of [...projectionsOf(node), ...(kindOf(node).derivedColumns?.(node) ?? [])])
        if (this.hasTimeText(expr)) this.timeTexts.add(column.id);
    }
  }

  /** The paths are those of the saves of release 0.1.0. */
  of(was: PlanNode | undefined, now: PlanNode): PartUpgrade[] {
    if (was?.kind === "aggregate" && now.kind === "aggregate") return this.ofAggregate(was, now);
    if (was?.kind === "rank" && now.kind === "rank")
      return columnsAt(["rows"], this.projections(was.projections, now.projections));
    if (was?.kind === "join" && now.kind === "join") {
      return (["left", "right"] as const).flatMap((side) => [
        ...columnsAt([side, "columns"], this.projections(was[side].projections, now[side].projections)),
        ...this.keysAt([side, "keys"], was[side].keys, now[side].keys),
      ]);
    }
    if (was?.kind !== "overWindow" || now.kind !== "overWindow") return [];
    const lags = now.calls.flatMap(({ column, lag }, index) => {
      const old = was.calls[index]?.column;
      if (old === undefined || lag === null) return [];
      return ["", " else"].map((suffix) => this.column(old, column, suffix, this.change(columnRef(old), column.type)));
    });
    return [
      ...columnsAt(["rows", "columns"], [...this.projections(was.projections, now.projections), ...lags]),
      ...this.keysAt(["keys", "values"], was.keys, now.keys),
    ];
  }

  ofRow(was: readonly Column[], now: readonly Column[]): RowChange | undefined {
    return this.changes(was.map(columnRef), now);
  }

  private ofAggregate(was: AggregateNode, now: AggregateNode): PartUpgrade[] {
    const [totals, tallies]: [ColumnUpgrade[], ColumnUpgrade[]] = [[], []];
    for (const call of now.aggregates) {
      // Two calls that differed may now be one, so their order does not pair them.
      const old = was.aggregates.find((each) => placeOf(each)?.start === placeOf(call)?.start);
      if (old === undefined) continue;
      const method = methodOf(call);
      const change = (part: "argument" | "by"): Change | undefined =>
        old[part] && call[part] ? this.change(old[part], call[part].type) : undefined;
      if ("role" in method) {
        tallies.push(this.column(old.column, call.column, "", change("argument")));
        continue;
      }
      const before = methodOf(old);
      for (const { role } of method.fields) {
        const suffix = role === "" ? "" : ` ${role}`;
        const holdsValue = role === "" && call.name !== "count" && call.name !== "approx_count_distinct";
        const own = holdsValue ? change("argument") : role === "rank" ? change("by") : undefined;
        const field = this.column(old.column, call.column, suffix, own);
        const isNew = "fields" in before && !before.fields.some((each) => each.role === role);
        totals.push(isNew ? { was: this.column(old.column, call.column).was, now: field.now, zeros: true } : field);
      }
    }
    return [
      ...columnsAt(["groups", "labels"], this.projections(was.keys, now.keys)),
      ...columnsAt(["cells", "totals"], totals),
      ...columnsAt(["cells", "tallies"], tallies),
    ];
  }

  private projections(was: readonly Projection[], now: readonly Projection[]): ColumnUpgrade[] {
    return now.flatMap(({ column }, index) => {
      const old = was[index];
      return old === undefined ? [] : this.column(old.column, column, "", this.change(old.expr, column.type));
    });
  }

  private column(was: Column, now: Column, suffix: string = "", change?: Change): ColumnUpgrade {
    const name = ({ meaning }: Plan, { id }: Column): string => `${meaning.columns[id]}${suffix}`;
    return { was: name(this.former, was), now: name(this.present, now), ...(change && { change }) };
  }

  private keysAt(path: PartUpgrade["path"], was: readonly Expr[], now: readonly Expr[]): PartUpgrade[] {
    const keys = this.changes(was, now);
    const joined = now.length > 1 || now[0]?.type.kind === "LIST";
    return keys ? [{ path, keys, joined }] : [];
  }

  private changes(was: readonly Expr[], now: readonly { readonly type: Type }[]): RowChange | undefined {
    const changes = now.map(({ type }, index) => (was[index] && this.change(was[index], type)) ?? null);
    return changes.some((change) => change !== null) ? changes : undefined;
  }

  /** Undefined if a saved value can stay as it is. */
  private change(was: Expr, now: Type): Change | undefined {
    const [from, to] = [scalarOf(was.type), scalarOf(now)];
    if (from.kind === "STRING" && to.kind === "STRING") return this.hasTimeText(was) ? [from, to] : undefined;
    return !isNumeric(to) || sameShape(from, to) || (isInteger(from) && isInteger(to)) ? undefined : [from, to];
  }

  private hasTimeText(expr: Expr): boolean {
    const isTimeText = (part: Expr): boolean =>
      part.kind === "column"
        ? this.timeTexts.has(part.id)
        : part.kind === "promote" && scalarOf(part.args[0].type).kind === "TIMESTAMP";
    return holdsText(expr.type) && partsOf(expr).some(isTimeText);
  }
}

function methodOf(call: AggregateCall): ReturnType<AggregateDefinition["method"]> {
  return (AGGREGATES.get(call.name) as AggregateDefinition).method(call.column.type, call);
}

function columnsAt(path: PartUpgrade["path"], all: readonly ColumnUpgrade[]): PartUpgrade[] {
  const columns = all.filter(({ was, now, change }) => was !== now || change !== undefined);
  return columns.length === 0 ? [] : [{ path, columns }];
}
