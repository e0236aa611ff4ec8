import { printExpr } from "../../explain/print-expr.js";
import type { Column, Expr, Projection } from "../../ir/plan.js";
import { required } from "../../types/type.js";
import type { Catalog } from "../catalog.js";

/** The values that a `match` step keeps of each row, and the columns that it adds to them. */
export class StoredRow {
  readonly classifier: Column;
  /** Made when MATCH_NUMBER() is first read. */
  number: Column | undefined = undefined;
  private readonly stored = new Map<string, Projection>();

  constructor(private readonly catalog: Catalog) {
    this.classifier = catalog.newColumn("classifier()", required("STRING"));
  }

  get projections(): Projection[] {
    return [...this.stored.values()];
  }

  /** `expr` is over the step's input. */
  columnFor(expr: Expr): Column {
    const identity = JSON.stringify(expr);
    const name = expr.kind === "column" ? expr.name : printExpr(expr, false);
    const projection = this.stored.get(identity) ?? this.catalog.project(name, expr);
    this.stored.set(identity, projection);
    return projection.column;
  }

  /** What the column is of the step's input. */
  definitionOf({ id }: Column): Expr | undefined {
    return this.catalog.definitions.get(id);
  }
}
