import type { Key } from "./keys.js";

/** The events of all groups in one step of time. */
export class Bucket<Labels, Totals> {
  readonly cells: Cell<Labels, Totals>[] = [];
  /** The next in the window. */
  next: Bucket<Labels, Totals> | undefined = undefined;
  private byGroup: Map<Group<Labels, Totals>, Cell<Labels, Totals>> | undefined = undefined;

  constructor(readonly time: number) {}

  /** Events that come in order never need this, so the index is built on first use. */
  find(group: Group<Labels, Totals>): Cell<Labels, Totals> | undefined {
    this.byGroup ??= new Map(this.cells.map((cell) => [cell.group, cell]));
    return this.byGroup.get(group);
  }

  add(cell: Cell<Labels, Totals>): void {
    this.cells.push(cell);
    this.byGroup?.set(cell.group, cell);
  }
}

/** The events of one group in one bucket. */
export class Cell<Labels, Totals> {
  previous: Cell<Labels, Totals> | undefined = undefined;
  next: Cell<Labels, Totals> | undefined = undefined;
  /** For a cell in the front of its group's window: the totals from it to the end of the front. */
  suffix: Totals | undefined = undefined;

  constructor(
    readonly group: Group<Labels, Totals>,
    readonly bucket: Bucket<Labels, Totals>,
    readonly totals: Totals,
  ) {}
}

/**
 * One key's cells within the window, oldest first. They are summed as two stacks: a front whose cells each know
 * the total from there on, and a back with one running total. So a row costs a few merges however many buckets
 * there are, and nothing is ever subtracted, which would lose precision and cannot be done for min and max.
 */
export class Group<Labels, Totals> {
  /** Its cell in the latest bucket, within the window or still to come. */
  latest: Cell<Labels, Totals> | undefined = undefined;
  head: Cell<Labels, Totals> | undefined = undefined;
  private tail: Cell<Labels, Totals> | undefined = undefined;
  /** The last cell that the front and `back` hold between them. Unset when they must be built again. */
  private summed: Cell<Labels, Totals> | undefined = undefined;
  private back: Totals | undefined = undefined;

  constructor(
    readonly key: Key,
    readonly labels: Labels,
  ) {}

  enter(cell: Cell<Labels, Totals>): void {
    let before = this.tail;
    while (before !== undefined && before.bucket.time > cell.bucket.time) before = before.previous;
    cell.previous = before;
    cell.next = before === undefined ? this.head : before.next;
    if (before === undefined) this.head = cell;
    else before.next = cell;
    if (cell.next === undefined) this.tail = cell;
    else cell.next.previous = cell;
  }

  dropOldest(): void {
    const oldest = this.head as Cell<Labels, Totals>;
    this.head = oldest.next;
    if (this.head === undefined) this.tail = undefined;
    else this.head.previous = undefined;
    if (this.summed === oldest) this.forgetSums();
    // A dead cell that has grown old would keep its successors from dying young.
    oldest.next = undefined;
  }

  /** A cell within the window has changed. */
  forgetSums(): void {
    this.summed = undefined;
    this.back = undefined;
  }

  /** The totals from a cell to the newest. They must not be changed. */
  totalFrom(first: Cell<Labels, Totals>, merge: (a: Totals, b: Totals) => Totals): Totals {
    if (first === this.tail) return first.totals;
    if (this.summed === undefined || first.suffix === undefined) {
      for (let cell = this.tail; cell !== undefined; cell = cell.previous) {
        cell.suffix = cell.next === undefined ? cell.totals : merge(cell.totals, cell.next.suffix as Totals);
      }
      this.back = undefined;
    } else {
      for (let cell = this.summed.next; cell !== undefined; cell = cell.next) {
        this.back = this.back === undefined ? cell.totals : merge(this.back, cell.totals);
      }
    }
    this.summed = this.tail;
    return this.back === undefined ? (first.suffix as Totals) : merge(first.suffix as Totals, this.back);
  }
}
