import { NIL } from "../collections/slots.js";
import type { Panes } from "./panes.js";

/** The cells of all groups in one step of time. */
export class Bucket {
  readonly cells: number[] = [];
  /** The bucket's neighbours in the window. */
  previous: Bucket | undefined = undefined;
  next: Bucket | undefined = undefined;
  private byGroup: Map<number, number> | undefined = undefined;

  constructor(readonly time: number) {}

  /** NIL if the group has no cell here. Events that come in order never ask, so the index is built on first use. */
  find(group: number, all: Panes): number {
    if (this.cells.length <= 8) return this.cells.find((cell) => all.groupOf(cell) === group) ?? NIL;
    this.byGroup ??= new Map(this.cells.map((cell) => [all.groupOf(cell), cell]));
    return this.byGroup.get(group) ?? NIL;
  }

  add(cell: number, group: number): void {
    this.cells.push(cell);
    this.byGroup?.set(group, cell);
  }
}
