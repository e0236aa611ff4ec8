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

/** A copy with a few bytes changed, put in or taken out, with a liking for values that are bad as lengths. */
export function damage(bytes, random) {
  const EXTREMES = [
    "00",
    "01",
    "7f",
    "80",
    "ff",
    "7fffffff",
    "ffffffff",
    "03ffffff",
    "feffffff0f",
    "feffffffffffffffff01",
  ];
  let damaged = bytes;
  for (let left = random.below(3); left >= 0; left--) {
    const at = random.below(damaged.length);
    const patch = random.pick([
      Buffer.from(random.pick(EXTREMES), "hex"),
      Buffer.of(random.below(256)),
      damaged.subarray(random.below(damaged.length)).subarray(0, random.below(40)),
    ]);
    const replaced = random.pick([patch.length, patch.length, patch.length, 0, 1, damaged.length]);
    damaged = Buffer.concat([damaged.subarray(0, at), patch, damaged.subarray(at + replaced)]);
  }
  return damaged;
}
