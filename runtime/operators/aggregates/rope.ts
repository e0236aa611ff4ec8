// The items that an aggregate collects. Two lots are joined without a copy, since windows merge them for every row.

/** Items are only ever added at the end of an array, so a count of them stands for the rope as it once was. */
export type Rope<T> = T[] | Joined<T>;

/** `first` and `second`, each with so many of its own items, and then `items`. */
interface Joined<T> {
  readonly first: Rope<T>;
  readonly firstCount: number;
  readonly second: Rope<T> | null;
  readonly secondCount: number;
  readonly items: T[];
}

function ownItems<T>(rope: Rope<T>): T[] {
  return Array.isArray(rope) ? rope : rope.items;
}

export function addToRope<T>(rope: Rope<T> | null, item: T): Rope<T> {
  if (rope === null) return [item];
  ownItems(rope).push(item);
  return rope;
}

/** What is later added to the result, or to either argument, is not seen in the others. */
export function joinRopes<T>(a: Rope<T> | null, b: Rope<T> | null): Rope<T> | null {
  const [first, second] = a === null ? [b, null] : [a, b];
  if (first === null) return null;
  const firstCount = ownItems(first).length;
  // Otherwise a run of rows that add nothing would make an ever longer chain.
  if (second === null && firstCount === 0 && !Array.isArray(first)) return { ...first, items: [] };
  return { first, firstCount, second, secondCount: second === null ? 0 : ownItems(second).length, items: [] };
}

/** A new array, which is also how a rope is saved. A rope may be as deep as it is long, so this does not recurse. */
export function itemsOfRope<T>(rope: Rope<T> | null): T[] | null {
  if (rope === null || Array.isArray(rope)) return rope?.slice() ?? null;
  const reversed: T[] = [];
  const [pending, counts] = [[rope as Rope<T>], [rope.items.length]];
  for (let part = pending.pop(); part !== undefined; part = pending.pop()) {
    const items = ownItems(part);
    for (let at = (counts.pop() as number) - 1; at >= 0; at--) reversed.push(items[at] as T);
    if (Array.isArray(part)) continue;
    pending.push(part.first);
    counts.push(part.firstCount);
    if (part.second === null) continue;
    pending.push(part.second);
    counts.push(part.secondCount);
  }
  return reversed.reverse();
}
