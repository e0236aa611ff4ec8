// A frame is a serial number, a count of buffers, and each buffer with its length before it.
import { checkFrameSize } from "../protocol.js";

const HEADER_BYTES = 8;
const MAX_BUFFERS = 65_535;

export interface Frame {
  readonly length: number;
  readonly serial: number;
  readonly payload: Buffer;
}

/** Keeps its place between attempts, so that a frame which trickles in is still walked once. */
export class FrameReader {
  private ends: number[] = [];

  read(bytes: Buffer): Frame | undefined {
    if (bytes.length < HEADER_BYTES) return undefined;
    const count = bytes.readUInt32BE(4);
    if (count > MAX_BUFFERS) throw new Error(`a frame of ${count} buffers is over the limit of ${MAX_BUFFERS}`);
    let length = this.ends.at(-1) ?? HEADER_BYTES;
    while (this.ends.length < count && length + 4 <= bytes.length) {
      length += 4 + bytes.readUInt32BE(length);
      checkFrameSize(length);
      this.ends.push(length);
    }
    if (this.ends.length < count || length > bytes.length) return undefined;

    const buffers = this.ends.map((end, i) => bytes.subarray((this.ends[i - 1] ?? HEADER_BYTES) + 4, end));
    this.ends = [];
    return { length, serial: bytes.readInt32BE(0), payload: Buffer.concat(buffers) };
  }
}

export function writeFrame(serial: number, buffers: readonly Buffer[]): Buffer {
  const parts = buffers.flatMap((buffer) => [int32(buffer.length), buffer]);
  return Buffer.concat([int32(serial), int32(buffers.length), ...parts]);
}

function int32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeInt32BE(value);
  return bytes;
}
