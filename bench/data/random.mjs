const LETTERS = "abcdefghijklmnopqrstuvwxyz";
const POOL = 1 << 20;

/** Numbers and text that depend on the seed alone. */
export function seeded(seed) {
  let counter = Math.imul(seed, 0x2c1b3c6d);
  function fraction() {
    counter = (counter + 0x9e3779b9) | 0;
    let bits = Math.imul(counter ^ (counter >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  }
  const below = (limit) => Math.floor(fraction() * limit);
  const pick = (items) => items[below(items.length)];
  // A slice of a pool is far cheaper than a draw for each letter.
  const pool = Array.from({ length: POOL }, () => pick(LETTERS)).join("");
  function letters(length) {
    const start = below(POOL - length);
    return pool.slice(start, start + length);
  }
  return { fraction, below, pick, letters };
}
