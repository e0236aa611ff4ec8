/** A seeded source of choices. SEED=n in the environment shifts every seed, to explore further. */
export function randomSource(seed) {
  let state = seed + 1000 * Number(process.env.SEED ?? 0);
  const next = () => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32;
  };
  const below = (count) => Math.floor(next() * count);
  return {
    below,
    chance: (probability) => next() < probability,
    pick: (items) => items[below(items.length)],
  };
}

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

/** Cuts bytes at random places. */
export function pieces(bytes, random, longest) {
  const cut = [];
  for (let at = 0; at < bytes.length; at += cut.at(-1).length)
    cut.push(bytes.subarray(at, at + 1 + random.below(longest)));
  return cut;
}
