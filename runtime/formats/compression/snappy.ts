// Snappy's raw format. It is written here since snappyjs 0.7 loops for ever on a damaged length, hysnappy's
// WebAssembly does not start under a 4 GB limit of address space, and native modules cannot be bundled.

/** Gives undefined if the result would be longer than `limit`. Throws on damage. */
export function unsnappy(input: Buffer, limit: number): Buffer | undefined {
  let at = 0;
  const damage = (): Error => new Error("it is not snappy data");
  function take(width: number): number {
    if (at + width > input.length) throw damage();
    at += width;
    return input.readUIntLE(at - width, width);
  }

  let size = 0;
  for (let weight = 1, byte = 128; byte >= 128; weight *= 128) {
    byte = take(1);
    size += (byte & 127) * weight;
    if (at > 5) throw damage();
  }
  if (size > limit) return undefined;
  // No three bytes stand for more than 64.
  if (size > 22 * input.length) throw damage();

  const output = Buffer.allocUnsafe(size);
  let filled = 0;
  while (at < input.length) {
    const tag = input[at++] as number;
    const [kind, upper] = [tag & 3, tag >> 2];
    if (kind === 0) {
      const length = 1 + (upper < 60 ? upper : take(upper - 59));
      if (at + length > input.length || filled + length > size) throw damage();
      for (const end = at + length; at < end; ) output[filled++] = input[at++] as number;
    } else {
      const end = filled + (kind === 1 ? 4 + (upper & 7) : 1 + upper);
      const distance = kind === 1 ? ((upper >> 3) << 8) + take(1) : take(kind === 2 ? 2 : 4);
      if (distance === 0 || distance > filled || end > size) throw damage();
      for (; filled < end; filled++) output[filled] = output[filled - distance] as number;
    }
  }
  if (filled < size) throw damage();
  return output;
}
