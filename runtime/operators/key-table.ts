import { detach, type Key } from "./keys.js";
import type { Copier, Series } from "./saved.js";
import { NIL, Slots } from "./slots.js";

/** So that no input can be made to collide. Nothing that a flow prints depends on it. */
const SEED = (Math.random() * 2 ** 32) | 0;

function mix(hash: number, value: number): number {
  const product = Math.imul(hash ^ value, 0x9e3779b1);
  return product ^ (product >>> 15);
}

function hashOf(key: Key): number {
  if (typeof key === "number" && Number.isSafeInteger(key)) return mix(mix(mix(SEED, key | 0), (key / 2 ** 32) | 0), 0);
  const text = typeof key === "string" ? key : String(key);
  let hash = SEED;
  for (let i = 0; i < text.length; i++) hash = mix(hash, text.charCodeAt(i));
  return mix(hash, text.length);
}

/** Gives each key a slot. A Map would do, but keys come and go all the time, and it rebuilds itself as they do. */
export class KeyTable {
  private readonly slots = new Slots();
  private readonly keys: Key[] = [];
  private readonly hashes: number[] = [];
  private readonly chained: number[] = [];
  private heads = new Int32Array(16).fill(NIL);

  get size(): number {
    return this.slots.used;
  }

  /** NIL if the key has none. */
  find(key: Key): number {
    const hash = hashOf(key);
    let slot = this.heads[hash & (this.heads.length - 1)] as number;
    for (; slot !== NIL; slot = this.chained[slot] as number) {
      if (this.hashes[slot] === hash && (this.keys[slot] === key || Object.is(this.keys[slot], key))) break;
    }
    return slot;
  }

  keyOf(slot: number): Key {
    return this.keys[slot] as Key;
  }

  inUse(copier: Copier): Int32Array {
    return this.slots.inUse(copier);
  }

  keysOf(copier: Copier, slots: ArrayLike<number>): Series<Key> {
    return copier.pick(this.keys, slots);
  }

  add(key: Key): number {
    if (2 * this.size >= this.heads.length) this.grow();
    const slot = this.slots.take();
    this.keys[slot] = detach(key);
    this.hashes[slot] = hashOf(key);
    this.link(slot);
    return slot;
  }

  remove(slot: number): void {
    const { heads, chained } = this;
    const index = (this.hashes[slot] as number) & (heads.length - 1);
    let before = heads[index] as number;
    if (before === slot) {
      heads[index] = chained[slot] as number;
    } else {
      while (chained[before] !== slot) before = chained[before] as number;
      chained[before] = chained[slot] as number;
    }
    this.keys[slot] = null;
    this.slots.release(slot);
  }

  private link(slot: number): void {
    const index = (this.hashes[slot] as number) & (this.heads.length - 1);
    this.chained[slot] = this.heads[index] as number;
    this.heads[index] = slot;
  }

  private grow(): void {
    const old = this.heads;
    this.heads = new Int32Array(2 * old.length).fill(NIL);
    for (let slot of old) {
      while (slot !== NIL) {
        const next = this.chained[slot] as number;
        this.link(slot);
        slot = next;
      }
    }
  }
}
