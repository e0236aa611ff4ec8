// A struct of JSON that a query only takes fields of is never built. Each such field is read as a column of its own.

import type { Field } from "../../runtime/core/values/type.js";
import { argumentsOf, columnRef, constantsOf } from "../ir/expr.js";
import type { JsonFormat } from "../ir/format.js";
import { mapExpressions } from "../ir/node.js";
import { kindOf } from "../ir/node-kinds.js";
import type { Column, Expr, Plan, PlanNode, ScanNode } from "../ir/plan.js";
import { fieldsOf, GET_FIELD } from "../library/nested.js";
import { hasRequiredPart } from "../types/type.js";

/** Above the id of any column of a script. */
const FIRST_ID = 2 ** 30;

/** A column, or a field at any depth of one. */
interface Part {
  readonly column: Column;
  readonly fields: Map<number, Part>;
  isUsedWhole: boolean;
}

export function splitStructs(plan: Plan): Plan {
  const scans = plan.nodes.filter((node) => node.kind === "scan" && node.format.name === "json") as ScanNode[];
  const roots = new Map(scans.flatMap(splittable).map((column) => [column.id, partFor(column)]));
  if (roots.size === 0) return plan;
  let lastId = FIRST_ID;

  /** Undefined unless the expression is such a part, and can be found by its name. */
  function partOf(expr: Expr): Part | undefined {
    if (expr.kind === "column") return roots.get(expr.id);
    const owner = expr.kind === "call" && expr.name === GET_FIELD.name ? partOf(expr.args[0] as Expr) : undefined;
    if (owner === undefined) return undefined;
    const [fields, place] = [fieldsOf(owner.column.type), Number(constantsOf(argumentsOf(expr))[1])];
    const { name, type } = fields[place] as Field;
    if (!owner.fields.has(place) && isPlainName(name, fields))
      owner.fields.set(place, partFor({ id: ++lastId, name: `${owner.column.name}.${name}`, type }));
    return owner.fields.get(place);
  }

  function note(expr: Expr): Expr {
    const part = partOf(expr);
    if (part !== undefined) part.isUsedWhole = true;
    else argumentsOf(expr).forEach(note);
    return expr;
  }

  for (const node of plan.nodes) {
    const { inputColumns, ownColumns } = kindOf(node);
    for (const column of [...(inputColumns?.(node) ?? []), ...(ownColumns?.(node) ?? [])]) note(columnRef(column));
    mapExpressions(node, note);
  }
  const read = new Set([...roots.values()].flatMap(outermostUsed));

  function rewrite(expr: Expr): Expr {
    const part = partOf(expr);
    if (part !== undefined && read.has(part)) return { ...columnRef(part.column), type: expr.type };
    return "args" in expr ? ({ ...expr, args: expr.args.map(rewrite) } as Expr) : expr;
  }

  function widened(scan: ScanNode): ScanNode {
    const split = scan.columns.flatMap(({ id }) =>
      roots.get(id)?.isUsedWhole === false ? (roots.get(id) as Part) : [],
    );
    const fields = split.flatMap(outermostUsed).map(({ column }) => column);
    const reads = scan.reads.filter((id) => !split.some(({ column }) => column.id === id));
    return {
      ...scan,
      format: { ...(scan.format as JsonFormat), firstField: scan.columns.length },
      columns: [...scan.columns, ...fields],
      reads: [...reads, ...fields.map(({ id }) => id)],
    };
  }

  const isScan = (node: PlanNode): node is ScanNode => scans.includes(node as ScanNode);
  return { ...plan, nodes: plan.nodes.map((node) => (isScan(node) ? widened(node) : mapExpressions(node, rewrite))) };
}

function partFor(column: Column): Part {
  return { column, fields: new Map(), isUsedWhole: false };
}

/** A struct with a NOT NULL part rejects its row whichever field is asked for. */
function splittable({ columns }: ScanNode): Column[] {
  return columns.filter(
    ({ name, type }) => type.kind === "STRUCT" && !hasRequiredPart(type) && isPlainName(name, columns),
  );
}

function isPlainName(name: string, all: readonly { readonly name: string }[]): boolean {
  return !name.includes(".") && all.filter((other) => other.name.toLowerCase() === name.toLowerCase()).length === 1;
}

function outermostUsed(part: Part): Part[] {
  return part.isUsedWhole ? [part] : [...part.fields.values()].flatMap(outermostUsed);
}
