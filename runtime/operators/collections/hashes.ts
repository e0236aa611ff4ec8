// Hashing and comparing keys as they are, so that a key of several parts, or one still in its batch, needs no string.

import { keyPart } from "../../core/values/keys.js";
import type { Long } from "../../core/values/long.js";
import type { Value } from "../../core/values/type.js";
import type { InPlace } from "../../formats/events/in-place.js";

/** The seed is random, so that no input can be made to collide. Nothing that a flow prints depends on it. */
const SEED = (Math.random() * 2 ** 32) | 0;
const NULL = 0x6e756c6c;

/** With one multiplication, a change in one word could be undone by the next, whatever the seed. */
function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  const again = Math.imul(product ^ (product >>> 15), 0x85ebca6b);
  return again ^ (again >>> 16);
}

/** Here and below, `hash` is that of the key's earlier parts. This one is for INT, BIGINT and TIMESTAMP. */
export function hashWhole(value: Long | null, hash: number = SEED): number {
  if (typeof value !== "number") return hashValue(value, hash);
  return (value | 0) === value ? mix(hash, value) : mix(mix(hash, value | 0), (value / 2 ** 32) | 0);
}

export function hashText(text: InPlace | string | null, hash: number = SEED): number {
  if (text === null) return mix(hash, NULL);
  return typeof text === "string" ? hashString(text, hash) : hashBytes(text, hash);
}

/** For a value of any type. */
export function hashValue(value: Value, hash: number = SEED): number {
  if (typeof value === "string" || value === null) return hashText(value, hash);
  return Number.isSafeInteger(value) ? hashWhole(value as number, hash) : hashString(keyPart(value), hash);
}

/** For a key of very many parts, each hashed alone. */
export function joinHashes(hashes: readonly number[]): number {
  return hashes.reduce(mix, SEED);
}

/** Four characters of ASCII make a word, as in `hashBytes`. Any other is mixed in alone. */
function hashString(text: string, before: number): number {
  let hash = before;
  let word = 0;
  for (let at = 0; at < text.length; at++) {
    const unit = text.charCodeAt(at);
    if (unit > 0x7f) hash = mix(hash, ~unit ^ ((at & 3) << 16));
    else word |= unit << ((at & 3) << 3);
    if ((at & 3) < 3) continue;
    hash = mix(hash, word);
    word = 0;
  }
  return mix(hash, word | (text.length << 24));
}

function hashBytes({ words, bytes, start, end }: InPlace, before: number): number {
  let hash = before;
  let at = start;
  for (; at + 4 <= end; at += 4) hash = mix(hash, words.getInt32(at, true));
  let word = 0;
  if (end >= 4) word = (words.getInt32(end - 4, true) >>> 1) >>> (31 - 8 * (end - at));
  else for (let shift = 0; at < end; at++, shift += 8) word |= (bytes[at] as number) << shift;
  return mix(hash, word | ((end - start) << 24));
}
