// Snappy as Kafka has it. The Java client frames its blocks; librdkafka sends one bare block.

import { unsnappy } from "../../../formats/compression/snappy.js";
import { bytes, Reader, unsignedVarint } from "./fields.js";
import { forEachRepeat } from "./repeats.js";

const MAGIC = Buffer.from("\x82SNAPPY\0", "latin1");
const FRAME_HEADER = Buffer.concat([MAGIC, Buffer.from([0, 0, 0, 1, 0, 0, 0, 1])]);
const BLOCK_BYTES = 1 << 15;
const LONGEST_COPY = 64;

/** Gives undefined if the result would be longer than `limit`. */
export function unsnappyRecords(input: Buffer, limit: number): Buffer | undefined {
  if (!input.subarray(0, MAGIC.length).equals(MAGIC)) return unsnappy(input, limit);
  const frames = new Reader(input);
  const blocks: Buffer[] = [];
  frames.pass(FRAME_HEADER.length);
  for (let left = limit; frames.at < input.length; ) {
    const block = unsnappy(bytes.read(frames), left);
    if (block === undefined) return undefined;
    blocks.push(block);
    left -= block.length;
  }
  return Buffer.concat(blocks);
}

export function snappyRecords(input: Buffer): Buffer {
  const frames: Buffer[] = [FRAME_HEADER];
  for (let at = 0; at < input.length; at += BLOCK_BYTES) {
    frames.push(...bytes.write(compressBlock(input.subarray(at, at + BLOCK_BYTES)), false));
  }
  return Buffer.concat(frames);
}

function compressBlock(block: Buffer): Buffer {
  const output = Buffer.allocUnsafe(8 + 2 * block.length);
  let filled = unsignedVarint(block.length).copy(output);
  let written = 0;

  function literalTo(end: number): void {
    const last = end - written - 1;
    if (last < 0) return;
    output[filled++] = (last < 60 ? last : 61) << 2;
    if (last >= 60) filled = output.writeUInt16LE(last, filled);
    filled += block.copy(output, filled, written, end);
  }

  forEachRepeat(block, LONGEST_COPY, (at, distance, length) => {
    literalTo(at);
    output[filled++] = ((length - 1) << 2) | 2;
    filled = output.writeUInt16LE(distance, filled);
    written = at + length;
  });
  literalTo(block.length);
  return output.subarray(0, filled);
}
