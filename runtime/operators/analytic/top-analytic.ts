import { sortRows } from "../collections/row-sort.js";
import { NIL } from "../collections/slots.js";
import type { FlowContext } from "../context.js";
import { Analytic } from "./analytic.js";
import type { Partition } from "./partition.js";
import type { AnalyticCode, AnalyticShape, Top } from "./shape.js";

/** Partitions whose rows come in any order, and of which perhaps only the first few are wanted. */
export abstract class TopAnalytic extends Analytic {
  protected readonly top: Top | undefined;
  /** By group: the last row that is wanted, or NIL. Most rows read only this, so it is not in the Partition. */
  private readonly cutoffs: number[] = [];

  constructor(
    name: string,
    flow: FlowContext,
    shape: AnalyticShape & { readonly top?: Top | undefined },
    generated: AnalyticCode,
  ) {
    super(name, flow, shape, generated);
    this.top = shape.top;
  }

  override addGroup(hash: number): number {
    const group = super.addGroup(hash);
    this.cutoffs[group] = NIL;
    return group;
  }

  /** Whether the row is not among the first few of its partition. Only its sort keys need be there. */
  loses(group: number, row: number = this.spare): boolean {
    const cutoff = this.cutoffs[group] as number;
    if (cutoff === NIL) return false;
    const order = this.generated.compare(row, cutoff);
    return order > 0 || (order === 0 && this.top?.by === "row_number");
  }

  protected append(partition: Partition, row: number): void {
    const { top } = this;
    partition.rows.push(row);
    // Sorting again only after a share more has come keeps the cost of each row small.
    const { count, ordered } = partition;
    if (top !== undefined && count > Math.max(top.count, ordered + (ordered >> 2))) this.trim(partition, top);
  }

  protected sorted(partition: Partition): Partition {
    const { top } = this;
    if (top === undefined) sortRows(partition.rows, this.generated);
    else this.trim(partition, top);
    return partition;
  }

  /** Sorts the partition, and drops the rows after those that are wanted. */
  private trim(partition: Partition, { by, count }: Top): void {
    const { rows } = partition;
    const { compare } = this.generated;
    sortRows(rows, this.generated, partition.ordered);
    let wanted = 1;
    let rank = 1;
    for (; wanted < rows.length; wanted++) {
      const isPeer = by !== "row_number" && compare(rows[wanted - 1] as number, rows[wanted] as number) === 0;
      const next = isPeer ? rank : by === "dense_rank" ? rank + 1 : wanted + 1;
      if (next > count) break;
      rank = next;
    }
    if (wanted < rows.length) this.cutoffs[partition.group] = rows[wanted - 1] as number;
    while (rows.length > wanted) this.slots.release(rows.pop() as number);
    partition.ordered = rows.length;
  }
}
