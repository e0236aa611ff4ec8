import { detach, type Key } from "../../core/values/keys.js";
import { InPlace } from "../../formats/events/in-place.js";
import { type Compare, type Ranking, SortedRanking, TreeRanking } from "./ranking.js";
import { Tally } from "./tally.js";

/** A window gets a tree if it has this many times as many values as changes between two readings, and loses it at a quarter of that. */
const VALUES_PER_CHANGE = 32;
const UNREAD = 2 ** 29;

/**
 * A tally whose windows can be read in order. A window is sorted for each reading, unless it is large and changes
 * little between them, as a window function's frame does. Then it is also kept in a tree.
 */
export class RankedTally extends Tally {
  /** By group. */
  private readonly trees: (TreeRanking<Key> | undefined)[] = [];
  private readonly changes: number[] = [];
  /** Several results of one row share it. */
  private last: { readonly group: number; readonly ranking: Ranking<Key> } | undefined = undefined;

  override add(group: number, slot: number, key: Key | InPlace): void {
    super.add(group, slot, key);
    if (this.hasEntered(slot)) this.change(group, 1)?.add(detach(key instanceof InPlace ? key.toString() : key), 1);
  }

  override enter(group: number, slot: number): void {
    while (this.trees.length <= group) {
      this.trees.push(undefined);
      this.changes.push(UNREAD);
    }
    super.enter(group, slot);
    this.follow(group, slot, 1);
  }

  override leave(group: number, slot: number): void {
    this.follow(group, slot, -1);
    super.leave(group, slot);
  }

  /** Begins a reading, and gives the window's tree if it is worth one. Every call must give the same order. */
  treeOf<T extends Key>(group: number, compare: Compare<T>): Ranking<T> | undefined {
    const changes = this.changes[group] ?? 0;
    if (changes > 0) this.changes[group] = 0;
    if (changes > 0 && this.trees[group] === undefined && VALUES_PER_CHANGE * changes < this.distinct(group)) {
      const tree = new TreeRanking(compare as Compare<Key>);
      for (const key of this.keys(group)) tree.add(key, this.countOf(group, key));
      this.trees[group] = tree;
    }
    return this.trees[group] as Ranking<T> | undefined;
  }

  ranking<T extends Key>(group: number, compare: Compare<T>): Ranking<T> {
    if (this.last?.group !== group) {
      const ranking =
        this.treeOf(group, compare) ??
        new SortedRanking(this.keys<T>(group), (key) => this.countOf(group, key), compare);
      this.last = { group, ranking };
    }
    return this.last.ranking as Ranking<T>;
  }

  /** As `ranking`, with each value counted once. */
  distinctRanking<T extends Key>(group: number, compare: Compare<T>): Ranking<T> {
    return new SortedRanking(this.keys<T>(group), () => 1, compare);
  }

  private follow(group: number, slot: number, sign: 1 | -1): void {
    const tree = this.change(group, Math.max(this.sizeOfCell(slot), 1));
    if (tree !== undefined) this.forEachOfCell(slot, (key, count) => tree.add(key, sign * count));
  }

  /** Notes changes of the window, and gives its tree if that is to follow them. */
  private change(group: number, count: number): TreeRanking<Key> | undefined {
    const changes = Math.min((this.changes[group] as number) + count, UNREAD);
    this.changes[group] = changes;
    this.last = undefined;
    if (this.trees[group] !== undefined && (VALUES_PER_CHANGE / 4) * changes > this.distinct(group))
      this.trees[group] = undefined;
    return this.trees[group];
  }
}
