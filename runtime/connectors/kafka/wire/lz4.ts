// LZ4's frames, as Kafka has them. A batch has a checksum of its own, so those of a frame are not looked at.
import { unlz4Block } from "../../../formats/compression/lz4.js";
import { forEachRepeat } from "./repeats.js";

const MAGIC = 0x184d2204;
const FLAGS = { dictionary: 1, contentSum: 4, contentSize: 8, blockSums: 16 };
/** Version 1 with independent blocks of up to 64 KiB, and the byte of xxHash32 that checks those two. */
const FRAME_HEADER = Buffer.from("04224d18604082", "hex");
const BLOCK_BYTES = 1 << 16;
/** In a block's length: its bytes are as they were. */
const STORED = 2 ** 31;
/** No byte of a block stands for more. */
const BEST_RATIO = 255;
/** The format wants a block to end with some literals. */
const LAST_LITERALS = 12;

/** Gives undefined if the result would be longer than `limit`. Throws on damage. */
export function unlz4Records(input: Buffer, limit: number): Buffer | undefined {
  let output = Buffer.alloc(0);
  let [at, filled] = [0, 0];
  function take(length: number): Buffer {
    if (at + length > input.length) throw new Error("it is cut short");
    at += length;
    return input.subarray(at - length, at);
  }

  while (at < input.length) {
    if (take(4).readUInt32LE() !== MAGIC) throw new Error("it is not LZ4 data");
    const [flags = 0, sizes = 0] = take(2);
    if (flags & FLAGS.dictionary) throw new Error("it needs a dictionary");
    take(flags & FLAGS.contentSize ? 9 : 1);
    const largest = 1 << (8 + 2 * ((sizes >> 4) & 7));
    for (let word = take(4).readUInt32LE(); word !== 0; word = take(4).readUInt32LE()) {
      const block = take(word % STORED);
      const room = Math.min(limit, filled + Math.min(largest, BEST_RATIO * block.length));
      if (room > output.length) output = Buffer.concat([output.subarray(0, filled)], Math.min(limit, room + filled));
      const end = word >= STORED ? filled + block.length : unlz4Block(block, output.subarray(0, room), filled);
      if (end === undefined || end > room) {
        if (room === limit) return undefined;
        throw new Error("a block is longer than its frame allows");
      }
      if (word >= STORED) block.copy(output, filled);
      filled = end;
      if (flags & FLAGS.blockSums) take(4);
    }
    if (flags & FLAGS.contentSum) take(4);
  }
  return output.subarray(0, filled);
}

export function lz4Records(input: Buffer): Buffer {
  const parts: Buffer[] = [FRAME_HEADER];
  for (let at = 0; at < input.length; at += BLOCK_BYTES) {
    const block = input.subarray(at, at + BLOCK_BYTES);
    const packed = compressBlock(block);
    const word = Buffer.allocUnsafe(4);
    word.writeUInt32LE(packed.length < block.length ? packed.length : STORED + block.length);
    parts.push(word, packed.length < block.length ? packed : block);
  }
  return Buffer.concat([...parts, Buffer.alloc(4)]);
}

function compressBlock(block: Buffer): Buffer {
  const output = Buffer.allocUnsafe(16 + 2 * block.length);
  let [filled, written] = [0, 0];

  function restOfLength(length: number): void {
    for (let rest = length - 15; rest >= 0; rest -= 255) output[filled++] = Math.min(rest, 255);
  }
  function literalsTo(end: number, copied: number): void {
    output[filled++] = (Math.min(end - written, 15) << 4) | Math.min(copied, 15);
    restOfLength(end - written);
    filled += block.copy(output, filled, written, end);
  }

  forEachRepeat(block.subarray(0, Math.max(0, block.length - LAST_LITERALS)), BLOCK_BYTES, (at, distance, length) => {
    literalsTo(at, length - 4);
    filled = output.writeUInt16LE(distance, filled);
    restOfLength(length - 4);
    written = at + length;
  });
  literalsTo(block.length, 0);
  return output.subarray(0, filled);
}
