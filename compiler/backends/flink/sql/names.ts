import { name, type Sql } from "./fragment.js";

const LONGEST = 40;

/** Hands out names that resemble the query's and never clash. */
export class Names {
  private readonly taken: Set<string>;
  private readonly counts = new Map<string, number>();

  constructor(taken: Iterable<Sql> = []) {
    this.taken = new Set(Array.from(taken, ({ text }) => text));
  }

  fresh(wish: string): Sql {
    const base = (wish.slice(0, LONGEST).match(/[\p{L}\p{N}]+/gu) ?? ["value"]).join("_");
    let chosen = name(base);
    while (this.taken.has(chosen.text)) {
      const count = (this.counts.get(base) ?? 1) + 1;
      this.counts.set(base, count);
      chosen = name(`${base}_${count}`);
    }
    this.taken.add(chosen.text);
    return chosen;
  }
}
