// A sorted list of hashes while there are few, and then a HyperLogLog of the same size.
import type { Key } from "../../core/values/keys.js";

const INDEX_BITS = 14;
const REGISTERS = 2 ** INDEX_BITS;
/** A hash is the index of a register, then this many bits whose leading zeros are counted. */
const RANK_BITS = 32;
const MOST_HASHES = 2048;

/** A merge may return one of its arguments. That is safe, since adding a value twice changes nothing. */
export type DistinctSketch = number[] | Uint8Array;

function scramble(value: number): number {
  const first = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
  return (second ^ (second >>> 16)) >>> 0;
}

/** The hash has no seed, so that an input always gives the same estimate. Saved state holds these hashes. */
function hashOf(key: Key): number {
  const text = String(key);
  let [high, low] = [0x243f6a88, 0x13198a2e];
  for (let i = 0; i < text.length; i++) {
    high = Math.imul(high ^ text.charCodeAt(i), 0x9e3779b1);
    high ^= high >>> 15;
    low = Math.imul(low ^ text.charCodeAt(i), 0x27d4eb2f);
    low = ((low << 13) | (low >>> 19)) + high;
  }
  return (scramble(high ^ text.length) >>> (32 - INDEX_BITS)) * 2 ** RANK_BITS + scramble(low | 0);
}

function note(registers: Uint8Array, hash: number): void {
  const index = Math.floor(hash / 2 ** RANK_BITS);
  registers[index] = Math.max(registers[index] as number, Math.clz32(hash % 2 ** RANK_BITS) + 1);
}

function registersOf(sketch: DistinctSketch): Uint8Array {
  if (!Array.isArray(sketch)) return sketch.slice();
  const registers = new Uint8Array(REGISTERS);
  for (const hash of sketch) note(registers, hash);
  return registers;
}

export function addToSketch(sketch: DistinctSketch | null, key: Key): DistinctSketch {
  const hash = hashOf(key);
  if (sketch === null) return [hash];
  if (!Array.isArray(sketch)) {
    note(sketch, hash);
    return sketch;
  }
  let [low, high] = [0, sketch.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((sketch[middle] as number) < hash) low = middle + 1;
    else high = middle;
  }
  if (sketch[low] === hash) return sketch;
  if (sketch.length === MOST_HASHES) return addToSketch(registersOf(sketch), key);
  sketch.splice(low, 0, hash);
  return sketch;
}

export function copySketch(sketch: DistinctSketch | null): DistinctSketch | null {
  return sketch?.slice() ?? null;
}

export function mergeSketches(a: DistinctSketch | null, b: DistinctSketch | null): DistinctSketch | null {
  if (a === null || b === null) return a ?? b;
  if (Array.isArray(a) && Array.isArray(b)) {
    const hashes: number[] = [];
    for (let i = 0, j = 0; i < a.length || j < b.length; ) {
      const least = Math.min(a[i] ?? Number.POSITIVE_INFINITY, b[j] ?? Number.POSITIVE_INFINITY);
      hashes.push(least);
      if (a[i] === least) i++;
      if (b[j] === least) j++;
    }
    return hashes.length > MOST_HASHES ? registersOf(hashes) : hashes;
  }
  const [registers, other] = Array.isArray(a) ? [registersOf(b), a] : [registersOf(a), b];
  if (Array.isArray(other)) for (const hash of other) note(registers, hash);
  else for (let i = 0; i < REGISTERS; i++) registers[i] = Math.max(registers[i] as number, other[i] as number);
  return registers;
}

/** Ertl's estimator (arXiv:1702.01284), which needs no table of corrections for small counts. */
export function estimateDistinct(sketch: DistinctSketch | null): number {
  if (sketch === null || Array.isArray(sketch)) return sketch?.length ?? 0;
  const counts = new Int32Array(RANK_BITS + 2);
  for (let i = 0; i < REGISTERS; i++) (counts[sketch[i] as number] as number)++;
  let power = (counts[0] as number) / REGISTERS;
  let empty = power;
  for (let weight = 1; power > 0; weight *= 2) {
    power *= power;
    empty += power * weight;
  }
  const sum = counts.reduce((total, count, rank) => total + (rank === 0 ? REGISTERS * empty : count / 2 ** rank), 0);
  return Math.max(MOST_HASHES + 1, Math.round(REGISTERS ** 2 / (2 * Math.LN2 * sum)));
}
