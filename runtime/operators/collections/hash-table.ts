import type { Copier } from "./copier.js";
import { doubled, NIL, Slots } from "./slots.js";

/**
 * Gives slots, and finds them by a hash. Whoever uses it keeps the keys, and compares them. A Map would do, but keys
 * come and go all the time, and it rebuilds itself as they do.
 */
export class HashTable {
  private slots = new Slots();
  /** For each slot, its hash and the next slot in its chain. */
  private links = new Int32Array(16);
  private heads = new Int32Array(16).fill(NIL);

  get size(): number {
    return this.slots.used;
  }

  /** NIL if no slot has this hash. */
  first(hash: number): number {
    return this.from(this.heads[hash & (this.heads.length - 1)] as number, hash);
  }

  /** The next slot with the same hash, or NIL. */
  next(slot: number): number {
    return this.from(this.links[2 * slot + 1] as number, this.links[2 * slot] as number);
  }

  private from(start: number, hash: number): number {
    const { links } = this;
    let slot = start;
    while (slot !== NIL && links[2 * slot] !== hash) slot = links[2 * slot + 1] as number;
    return slot;
  }

  inUse(copier: Copier): Int32Array {
    return this.slots.inUse(copier);
  }

  add(hash: number): number {
    const slot = this.slots.take();
    if (2 * slot >= this.heads.length) this.grow();
    this.links[2 * slot] = hash;
    this.link(slot);
    return slot;
  }

  clear(): void {
    this.slots = new Slots();
    this.heads.fill(NIL);
  }

  remove(slot: number): void {
    const { heads, links } = this;
    const index = (links[2 * slot] as number) & (heads.length - 1);
    const after = links[2 * slot + 1] as number;
    let before = heads[index] as number;
    if (before === slot) {
      heads[index] = after;
    } else {
      while (links[2 * before + 1] !== slot) before = links[2 * before + 1] as number;
      links[2 * before + 1] = after;
    }
    this.slots.release(slot);
  }

  private link(slot: number): void {
    const { heads, links } = this;
    const index = (links[2 * slot] as number) & (heads.length - 1);
    links[2 * slot + 1] = heads[index] as number;
    heads[index] = slot;
  }

  private grow(): void {
    const { heads } = this;
    const links = doubled(this.links);
    this.links = links;
    this.heads = new Int32Array(links.length).fill(NIL);
    for (const first of heads) {
      for (let slot = first; slot !== NIL; ) {
        const after = links[2 * slot + 1] as number;
        this.link(slot);
        slot = after;
      }
    }
  }
}
