// Snappy's raw format. It is written here since snappyjs 0.7 loops for ever on a damaged length, hysnappy's
// WebAssembly does not start under a 4 GB limit of address space, and native modules cannot be bundled.

/** Bytes are copied four at a time, which may go this far past the last. */
const SPARE_BYTES = 3;

const damage = (): Error => new Error("it is not snappy data");

/** Gives undefined if the result would be longer than `limit`. Throws on damage. */
export function unsnappy(input: Buffer, limit: number): Buffer | undefined {
  let [at, size] = [0, 0];
  for (let weight = 1, byte = 128; byte >= 128; weight *= 128) {
    if (at === Math.min(input.length, 5)) throw damage();
    byte = input[at++] as number;
    size += (byte & 127) * weight;
  }
  if (size > limit) return undefined;
  // No three bytes stand for more than 64.
  if (size > 22 * input.length) throw damage();
  const output = Buffer.allocUnsafe(size + SPARE_BYTES);
  if (fill(output, size, input, at) !== size) throw damage();
  return output.subarray(0, size);
}

/** Gives how much it has written, or -1 at damage. */
function fill(output: Buffer, size: number, input: Buffer, start: number): number {
  const { length: end } = input;
  const from = new DataView(input.buffer, input.byteOffset, end);
  const to = new DataView(output.buffer, output.byteOffset, output.length);
  let filled = 0;
  for (let at = start; at < end; ) {
    const tag = input[at++] as number;
    const kind = tag & 3;
    const upper = tag >> 2;
    const width = kind === 0 ? Math.max(0, upper - 59) : kind === 3 ? 4 : kind;
    if (at + width > end) return -1;
    let operand = 0;
    for (let byte = width - 1; byte >= 0; byte--) operand = (operand << 8) | (input[at + byte] as number);
    at += width;
    if (kind === 0) {
      const length = 1 + (upper < 60 ? upper : operand);
      if (length <= 0 || at + length > end || filled + length > size) return -1;
      if (upper >= 60 || at + length + SPARE_BYTES > end) input.copy(output, filled, at, at + length);
      else
        for (let done = 0; done < length; done += 4) to.setInt32(filled + done, from.getInt32(at + done, true), true);
      at += length;
      filled += length;
    } else {
      const last = filled + (kind === 1 ? 4 + (upper & 7) : 1 + upper);
      const distance = kind === 1 ? ((upper >> 3) << 8) + operand : operand;
      if (distance <= 0 || distance > filled || last > size) return -1;
      if (distance < 4) for (; filled < last; filled++) output[filled] = output[filled - distance] as number;
      else for (; filled < last; filled += 4) to.setInt32(filled, to.getInt32(filled - distance, true), true);
      filled = last;
    }
  }
  return filled;
}
