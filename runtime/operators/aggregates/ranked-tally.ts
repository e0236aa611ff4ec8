import { detach, type Key } from "../../core/values/keys.js";
import { type Compare, type Ranking, SortedRanking, TreeRanking } from "./ranking.js";
import { Tally } from "./tally.js";

/**
 * A tally whose windows can be read in order. A window that is read once is sorted. One that is read again after a
 * change, as where windows overlap, is from then on also kept in a tree.
 */
export class RankedTally extends Tally {
  /** By group. */
  private readonly trees: (TreeRanking<Key> | undefined)[] = [];
  private readonly wasRead: boolean[] = [];
  /** Several results of one row share it. */
  private last: { readonly group: number; readonly ranking: Ranking<Key> } | undefined = undefined;

  override add(group: number, slot: number, key: Key): void {
    super.add(group, slot, key);
    if (!this.hasEntered(slot)) return;
    this.last = undefined;
    this.trees[group]?.add(detach(key), 1);
  }

  override enter(group: number, slot: number): void {
    while (this.trees.length <= group) {
      this.trees.push(undefined);
      this.wasRead.push(false);
    }
    super.enter(group, slot);
    this.follow(group, slot, 1);
  }

  override leave(group: number, slot: number): void {
    this.follow(group, slot, -1);
    super.leave(group, slot);
    if (this.distinct(group) > 0) return;
    this.trees[group] = undefined;
    this.wasRead[group] = false;
  }

  /** Every call must give the same order. */
  ranking<T extends Key>(group: number, compare: Compare<T>): Ranking<T> {
    if (this.last?.group !== group)
      this.last = { group, ranking: this.trees[group] ?? this.newRanking(group, compare as Compare<Key>) };
    return this.last.ranking as Ranking<T>;
  }

  /** As `ranking`, with each value counted once. */
  distinctRanking<T extends Key>(group: number, compare: Compare<T>): Ranking<T> {
    return new SortedRanking(this.keys<T>(group), () => 1, compare);
  }

  private newRanking(group: number, compare: Compare<Key>): Ranking<Key> {
    const keys = this.keys(group);
    if (!this.wasRead[group]) {
      if (keys.length > 0) this.wasRead[group] = true;
      return new SortedRanking(keys, (key) => this.countOf(group, key), compare);
    }
    const tree = new TreeRanking(compare);
    for (const key of keys) tree.add(key, this.countOf(group, key));
    this.trees[group] = tree;
    return tree;
  }

  private follow(group: number, slot: number, sign: 1 | -1): void {
    const tree = this.trees[group];
    this.last = undefined;
    if (tree !== undefined) this.forEachOfCell(slot, (key, count) => tree.add(key, sign * count));
  }
}
