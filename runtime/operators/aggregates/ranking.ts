// Values in order, each with a count: sorted once, or kept in a tree where they change between questions.

export type Compare<T> = (a: T, b: T) => number;

export interface Ranking<T> {
  /** How many values there are, with their repeats. */
  readonly total: number;
  /** Counted from 0, and below `total`. */
  at(rank: number): T;
  /** The least, or the greatest, of the most frequent values. There must be one. */
  mode(greatest: boolean): T;
}

export class SortedRanking<T> implements Ranking<T> {
  readonly total: number;
  private readonly values: ArrayLike<T>;
  /** For each value, how many are at or below it. */
  private readonly reached: Float64Array;

  /** `compare` must put numbers in rising order, with NaN last, as a typed array does several times as fast. */
  constructor(values: T[], countOf: (value: T) => number, compare: Compare<T>) {
    const areNumbers = values.length > 16 && values.every((value) => typeof value === "number");
    this.values = areNumbers
      ? (new Float64Array(values as number[]).sort() as ArrayLike<unknown> as ArrayLike<T>)
      : values.sort(compare);
    this.reached = new Float64Array(values.length);
    let total = 0;
    for (let at = 0; at < values.length; at++) {
      total += countOf(this.values[at] as T);
      this.reached[at] = total;
    }
    this.total = total;
  }

  at(rank: number): T {
    let [low, high] = [0, this.reached.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((this.reached[middle] as number) <= rank) low = middle + 1;
      else high = middle;
    }
    return this.values[low] as T;
  }

  mode(greatest: boolean): T {
    const { reached } = this;
    let [best, most] = [0, 0];
    for (let at = 0; at < reached.length; at++) {
      const count = (reached[at] as number) - (at === 0 ? 0 : (reached[at - 1] as number));
      if (count > most || (greatest && count === most)) [best, most] = [at, count];
    }
    return this.values[best] as T;
  }
}

interface TreeNode<T> {
  readonly value: T;
  /** Random, and never above its parent's, which keeps the tree shallow for any input. */
  readonly priority: number;
  count: number;
  /** The sum and the greatest of the counts here and below. */
  total: number;
  most: number;
  left: Tree<T>;
  right: Tree<T>;
}

type Tree<T> = TreeNode<T> | undefined;

function recounted<T>(node: TreeNode<T>): TreeNode<T> {
  const { count, left, right } = node;
  node.total = count + (left?.total ?? 0) + (right?.total ?? 0);
  node.most = Math.max(count, left?.most ?? 0, right?.most ?? 0);
  return node;
}

/** Every value of `lower` is below those of `upper`. */
function joined<T>(lower: Tree<T>, upper: Tree<T>): Tree<T> {
  if (lower === undefined || upper === undefined) return lower ?? upper;
  if (lower.priority > upper.priority) {
    lower.right = joined(lower.right, upper);
    return recounted(lower);
  }
  upper.left = joined(lower, upper.left);
  return recounted(upper);
}

/** A treap, in which a change or a question costs the logarithm of the number of different values. */
export class TreeRanking<T> implements Ranking<T> {
  private root: Tree<T> = undefined;

  constructor(private readonly compare: Compare<T>) {}

  get total(): number {
    return this.root?.total ?? 0;
  }

  /** A negative count takes the value out. */
  add(value: T, count: number): void {
    this.root = this.changed(this.root, value, count);
  }

  at(rank: number): T {
    let node = this.root as TreeNode<T>;
    for (let left = rank; ; ) {
      const below = node.left?.total ?? 0;
      if (left >= below && left < below + node.count) return node.value;
      const isBelow = left < below;
      if (!isBelow) left -= below + node.count;
      node = (isBelow ? node.left : node.right) as TreeNode<T>;
    }
  }

  mode(greatest: boolean): T {
    let node = this.root as TreeNode<T>;
    for (const { most } = node; ; ) {
      const preferred = greatest ? node.right : node.left;
      if (preferred?.most === most) node = preferred;
      else if (node.count === most) return node.value;
      else node = (greatest ? node.left : node.right) as TreeNode<T>;
    }
  }

  private changed(node: Tree<T>, value: T, count: number): Tree<T> {
    if (node === undefined) {
      const priority = (Math.random() * 2 ** 30) | 0;
      return { value, priority, count, total: count, most: count, left: undefined, right: undefined };
    }
    const order = this.compare(value, node.value);
    if (order === 0) {
      node.count += count;
      return node.count === 0 ? joined(node.left, node.right) : recounted(node);
    }
    const child = this.changed(order < 0 ? node.left : node.right, value, count);
    const rises = child !== undefined && child.priority > node.priority;
    if (order < 0) node.left = rises ? child.right : child;
    else node.right = rises ? child.left : child;
    if (!rises) return recounted(node);
    if (order < 0) child.right = recounted(node);
    else child.left = recounted(node);
    return recounted(child);
  }
}
