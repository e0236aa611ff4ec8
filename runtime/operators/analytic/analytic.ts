import type { SavedGroups, SavedPanes } from "../aggregates/aggregator.js";
import { Aggregator } from "../aggregates/aggregator.js";
import type { Copier, Restored, Series } from "../collections/copier.js";
import { Deferred, MOST_DEFERRED } from "../collections/deferred.js";
import type { SavedColumns } from "../collections/saved.js";
import { joined, mapSlots, restoreColumns, saveColumns } from "../collections/saved.js";
import { NIL, Slots } from "../collections/slots.js";
import type { FlowContext } from "../context.js";
import type { SavedWatermarks } from "../watermarks/progress.js";
import { saveWatermarks } from "../watermarks/progress.js";
import { EMPTY, Panes } from "../windows/panes.js";
import { COUNTERS, Partition } from "./partition.js";
import type { AnalyticCode, AnalyticShape, FrameShape } from "./shape.js";

export interface SavedAnalytic extends SavedWatermarks {
  readonly groups: SavedGroups & Readonly<Record<(typeof COUNTERS)[number] | "sizes", Series<number>>>;
  /** Those of each partition in turn, and then those that wait. */
  readonly rows: { readonly times: Series<number>; readonly groups: Series<number>; readonly columns: SavedColumns };
  readonly cells: SavedPanes;
}

/**
 * Calculates window functions over partitions whose rows are in order. Subclasses say when they are.
 * Generated code puts a row in the `spare` slot, and then calls `accept`.
 */
export abstract class Analytic extends Aggregator {
  spare: number;
  /** The partition of the row that is being given, whose place is `given`. */
  current = new Partition(NIL);
  /** A partition is given again and again. */
  protected keepsRows = false;
  protected readonly slots = new Slots();
  /** By group. */
  protected readonly partitions: (Partition | undefined)[] = [];
  // By row.
  protected readonly times: number[] = [0];
  protected readonly rowGroups: number[] = [0];
  /** The rows that wait here are in their slots already, and only their keys are kept apart. */
  readonly deferred: Deferred;
  private readonly deferredRows = new Int32Array(MOST_DEFERRED);
  private readonly cells: Panes;
  private readonly slides: boolean;

  constructor(
    name: string,
    flow: FlowContext,
    private readonly reach: AnalyticShape,
    protected readonly generated: AnalyticCode,
  ) {
    super(name, flow, generated);
    this.slides = (reach.frame?.start ?? null) !== null;
    this.cells = new Panes(generated, this.slides);
    this.spare = this.slots.take();
    this.deferred = new Deferred(this.groups, generated, (group) => this.likelyRow(group));
  }

  get size(): number {
    return this.slots.used - 1;
  }

  addGroup(hash: number): number {
    const group = this.groups.add(hash);
    this.partitions[group] = new Partition(group);
    if (this.reach.frame !== undefined) this.cells.addGroup(group);
    return group;
  }

  abstract accept(group: number, time: number): void;

  /** `accept` for a row whose group has not been looked for, where the step `defers`. */
  defer(hash: number, time: number): void {
    this.deferredRows[this.deferred.count] = this.takeSpare(NIL, time);
    this.deferred.push(hash);
  }

  /** The row that was deferred at this place, which is now known to be of the group. */
  protected takeDeferred(group: number, place: number): number {
    const row = this.deferredRows[place] as number;
    this.rowGroups[row] = group;
    return row;
  }

  /** A row that the group's next one will probably read. */
  protected likelyRow(group: number): number {
    const { rows } = this.partitionOf(group);
    return rows.length === 0 ? 0 : (rows[rows.length - 1] as number);
  }

  /** The slot of the row that is so many after the current one, or NIL. */
  rowAt(offset: number): number {
    const { current } = this;
    const place = current.given + offset;
    return place < 0 || place >= current.count ? NIL : current.at(place);
  }

  /** The slot of the frame's nth row, or NIL. */
  nthRow(n: number): number {
    const { current } = this;
    return current.low + n > current.high ? NIL : current.at(current.low + n - 1);
  }

  /** Which of so many nearly equal parts the current row is in. The first parts are the larger. */
  tile(parts: number): number {
    const { count, given } = this.current;
    const [size, larger] = [Math.floor(count / parts), count % parts];
    const inLarger = larger * (size + 1);
    return 1 + (given < inLarger ? Math.floor(given / (size + 1)) : larger + Math.floor((given - inLarger) / size));
  }

  protected takeSpare(group: number, time: number): number {
    const row = this.spare;
    this.times[row] = time;
    this.rowGroups[row] = group;
    this.spare = this.slots.take();
    return row;
  }

  protected partitionOf(group: number): Partition {
    return this.partitions[group] as Partition;
  }

  /** Gives the partition's next row. All the rows that its calls read must be there. */
  protected give(partition: Partition, time: number): void {
    const { frame, behind } = this.reach;
    const row = partition.at(partition.given);
    this.current = partition;
    this.beginRow(time);
    if (partition.given === partition.peersEnd) this.findPeers(partition, row);
    const totals = frame === undefined ? EMPTY : this.moveFrame(partition, frame, row);
    this.generated.row(time, partition.group, totals, row, row);
    partition.given++;
    if (this.keepsRows) return;
    const framed = frame === undefined ? partition.given : this.slides ? partition.low : partition.high;
    partition.releaseBefore(Math.min(partition.given - behind, framed), this.slots);
  }

  protected dropTotals(partition: Partition): void {
    const { group } = partition;
    if (this.reach.frame === undefined) return;
    while (this.cells.hasWindow(group)) this.dropOldest(group);
    this.cells.addGroup(group);
    partition.cell = NIL;
  }

  protected remove(partition: Partition): void {
    const { group } = partition;
    this.dropTotals(partition);
    partition.releaseBefore(partition.count, this.slots);
    this.partitions[group] = undefined;
    this.groups.remove(group);
  }

  /** `waiting` are the rows that are in no partition yet. */
  protected save(copier: Copier, partitions: readonly Partition[], waiting: readonly number[]): SavedAnalytic {
    const groups = joined(copier, [partitions.map(({ group }) => group)]);
    const held = partitions.map(({ rows, released, first }) => rows.slice(released - first));
    const rows = joined(copier, [...held, waiting]);
    const counters = COUNTERS.map((counter) => [counter, partitions.map((partition) => partition[counter])] as const);
    const cells = joined(copier, [partitions.flatMap(({ cell }) => (cell === NIL ? [] : cell))]);
    return {
      ...saveWatermarks(this),
      groups: {
        ...this.saveGroups(copier, groups),
        ...(Object.fromEntries(counters) as Record<(typeof COUNTERS)[number], number[]>),
        sizes: held.map(({ length }) => length),
      },
      rows: {
        times: copier.pickNumbers(this.times, rows),
        groups: copier.pickNumbers(this.rowGroups, rows),
        columns: saveColumns(copier, this.generated.rows, rows),
      },
      cells: {
        ...this.saveTotals(
          copier,
          mapSlots(copier, cells, (cell) => this.cells.slotOf(cell)),
        ),
        groups: this.cells.groupsOf(copier, cells),
      },
    };
  }

  /** Gives the rows that wait. The totals of a frame that slides are made again from its rows. */
  protected load({ groups, rows, cells }: Restored<SavedAnalytic>): number[] {
    const groupOf = this.restoreGroups(groups);
    const slots = rows.times.map((time, row) => this.takeSpare(groupOf(rows.groups[row] as number), time));
    restoreColumns(this.generated.rows, rows.columns);
    let next = 0;
    groups.sizes.forEach((size, group) => {
      const partition = this.partitionOf(group);
      for (const counter of COUNTERS) partition[counter] = groups[counter][group] as number;
      partition.first = partition.released;
      partition.rows = slots.slice(next, next + size);
      if (this.slides) partition.high = partition.low;
      next += size;
    });
    const running = cells.groups.map((id) => this.partitionOf(groupOf(id)));
    for (const partition of running) partition.cell = this.addCell(partition);
    this.restoreTotals(cells, (cell) => this.cells.slotOf(cell));
    for (const { group, cell } of running) this.enter(group, cell);
    return slots.slice(next);
  }

  private findPeers(partition: Partition, row: number): void {
    const { count } = partition;
    let end = partition.given + 1;
    while (this.reach.readsPeers && end < count && this.generated.compare(row, partition.at(end)) === 0) end++;
    partition.peersStart = partition.given;
    partition.peersEnd = end;
    partition.peerGroups++;
  }

  /** Gives the slot with the frame's totals. Both of its ends only move on. */
  private moveFrame(partition: Partition, frame: FrameShape, row: number): number {
    const { group } = partition;
    const high = this.frameEnd(partition, frame, row);
    if (high > partition.high) this.extend(partition, high);
    for (const low = this.frameStart(partition, frame, row); partition.low < low; partition.low++)
      this.dropOldest(group);
    return this.cells.hasWindow(group) ? this.cells.total(group, false) : EMPTY;
  }

  private frameEnd(partition: Partition, { units, end }: FrameShape, row: number): number {
    const { count } = partition;
    if (end === null) return count;
    if (units === "rows") return Math.min(count, partition.given + end + 1);
    if (end === 0) return partition.peersEnd;
    let place = partition.high;
    while (place < count && !this.generated.isAfter?.(partition.at(place), row)) place++;
    return place;
  }

  private frameStart(partition: Partition, { units, start }: FrameShape, row: number): number {
    const { high } = partition;
    if (start === null) return 0;
    if (units === "rows" || start === 0)
      return Math.min(high, units === "rows" ? partition.given + start : partition.peersStart);
    let place = partition.low;
    while (place < high && this.generated.isBefore?.(partition.at(place), row)) place++;
    return place;
  }

  private extend(partition: Partition, high: number): void {
    const { group } = partition;
    const isFirst = partition.cell === NIL;
    if (isFirst && !this.slides) partition.cell = this.addCell(partition);
    for (; partition.high < high; partition.high++) {
      const cell = this.slides ? this.addCell(partition) : partition.cell;
      this.generated.add(partition.high, partition.at(partition.high), group, this.cells.slotOf(cell));
      if (this.slides) this.enter(group, cell);
    }
    if (isFirst && !this.slides) this.enter(group, partition.cell);
  }

  private addCell({ group, high }: Partition): number {
    const cell = this.cells.add(group, high);
    for (const tally of this.tallies) tally.clear(this.cells.slotOf(cell));
    return cell;
  }

  private enter(group: number, cell: number): void {
    this.cells.enter(cell, false);
    for (const tally of this.tallies) tally.enter(group, this.cells.slotOf(cell));
  }

  private dropOldest(group: number): void {
    const cell = this.cells.oldestOf(group);
    for (const tally of this.tallies) tally.leave(group, this.cells.slotOf(cell));
    this.cells.drop(cell);
  }
}
