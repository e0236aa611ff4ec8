// LZ4's blocks. They are read here since lz4js 0.2, last changed in 2017, checks no length and no distance: it makes
// zeros of a damaged copy, and runs on past its output. The other packages are native modules, which cannot be bundled.

const LEAST_COPY = 4;
/** A length of this value goes on in the next bytes. */
const LONG = 15;
/** Up to this length, a loop is faster than a call. */
const SHORT = 32;

/** Writes a block's bytes into `output` from `start` on, and gives their end; undefined if they do not fit. Throws on damage. */
export function unlz4Block(input: Uint8Array, output: Uint8Array, start: number): number | undefined {
  const damage = (): Error => new Error("it is not LZ4 data");
  let [at, filled] = [0, start];
  function lengthFrom(first: number): number {
    let length = first;
    for (let byte = first === LONG ? 255 : 0; byte === 255; length += byte) {
      if (at >= input.length) throw damage();
      byte = input[at++] as number;
    }
    return length;
  }

  while (at < input.length) {
    const token = input[at++] as number;
    const literals = lengthFrom(token >> 4);
    if (at + literals > input.length) throw damage();
    if (filled + literals > output.length) return undefined;
    if (literals > SHORT) output.set(input.subarray(at, at + literals), filled);
    else for (let index = 0; index < literals; index++) output[filled + index] = input[at + index] as number;
    at += literals;
    filled += literals;
    if (at === input.length) return filled;

    if (at + 2 > input.length) throw damage();
    const distance = (input[at++] as number) | ((input[at++] as number) << 8);
    const end = filled + LEAST_COPY + lengthFrom(token & LONG);
    if (distance === 0 || distance > filled) throw damage();
    if (end > output.length) return undefined;
    for (; filled < end; filled++) output[filled] = output[filled - distance] as number;
  }
  // A block ends with literals.
  throw damage();
}
