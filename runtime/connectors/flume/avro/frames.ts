// An Avro RPC message is a list of buffers, each with its length before it. Netty puts a serial number and their
// count in front; over HTTP, an empty buffer ends the list.
import { checkFrameSize } from "../../common/net/protocol.js";

const HEADER_BYTES = 8;
const MAX_BUFFERS = 65_535;

export interface NettyFrame {
  readonly length: number;
  readonly serial: number;
  readonly payload: Buffer;
}

function checkCount(count: number): void {
  if (count > MAX_BUFFERS) throw new Error(`a frame of ${count} buffers is over the limit of ${MAX_BUFFERS}`);
}

/** Keeps its place between attempts, so that a frame which trickles in is still walked once. */
export class NettyFrames {
  private ends: number[] = [];

  isWhole(bytes: Buffer): boolean {
    if (bytes.length < HEADER_BYTES) return false;
    const count = bytes.readUInt32BE(4);
    checkCount(count);
    let length = this.ends.at(-1) ?? HEADER_BYTES;
    while (this.ends.length < count && length + 4 <= bytes.length) {
      length += 4 + bytes.readUInt32BE(length);
      checkFrameSize(length);
      this.ends.push(length);
    }
    return this.ends.length === count && length <= bytes.length;
  }

  read(bytes: Buffer): NettyFrame | undefined {
    if (!this.isWhole(bytes)) return undefined;
    const { ends } = this;
    this.ends = [];
    const buffers = ends.map((end, i) => bytes.subarray((ends[i - 1] ?? HEADER_BYTES) + 4, end));
    return { length: ends.at(-1) ?? HEADER_BYTES, serial: bytes.readInt32BE(0), payload: Buffer.concat(buffers) };
  }
}

export function readHttpFrame(bytes: Buffer): Buffer {
  const buffers: Buffer[] = [];
  for (let at = 0; at + 4 <= bytes.length; at += 4 + bytes.readUInt32BE(at)) {
    if (bytes.readUInt32BE(at) === 0) return Buffer.concat(buffers);
    checkCount(buffers.push(bytes.subarray(at + 4, at + 4 + bytes.readUInt32BE(at))));
  }
  throw new Error("an Avro RPC message is cut short");
}

export function writeNettyFrame(serial: number, buffers: readonly Buffer[]): Buffer {
  return Buffer.concat([int32(serial), int32(buffers.length), ...buffers.flatMap(sized)]);
}

export function writeHttpFrame(buffers: readonly Buffer[]): Buffer {
  return Buffer.concat([...buffers.flatMap(sized), int32(0)]);
}

function sized(buffer: Buffer): Buffer[] {
  return [int32(buffer.length), buffer];
}

function int32(value: number): Buffer {
  const bytes = Buffer.allocUnsafe(4);
  bytes.writeInt32BE(value);
  return bytes;
}
