// Each write to a gzipped file is a member of its own, so the file is whole after every write and can be cut between two.
import { MIB } from "../../core/limits.js";

const MEMBER_BYTES = MIB;
/** A member of bytes that do not compress is a little longer than they are. */
export const LONGEST_MEMBER: number = 2 * MEMBER_BYTES;
/** The magic number, and the code for deflate. */
export const MEMBER_START: Buffer = Buffer.of(0x1f, 0x8b, 8);
const MOST_UNPACKED_BYTES = 256 * MIB;

const zlib = (): typeof import("node:zlib") => process.getBuiltinModule("node:zlib");

export function isGzipPath(path: string): boolean {
  return /\.gz$/i.test(path);
}

export function isGzip(head: Buffer): boolean {
  return head.subarray(0, MEMBER_START.length).equals(MEMBER_START);
}

export function gzipMembers(bytes: Buffer): Buffer {
  const members: Buffer[] = [];
  for (let at = 0; at < bytes.length; at += MEMBER_BYTES) {
    members.push(zlib().gzipSync(bytes.subarray(at, at + MEMBER_BYTES)));
  }
  return Buffer.concat(members);
}

/** What the first bytes of a file hold. */
export function unpackedHead(head: Buffer): Buffer | undefined {
  return unpacked(head, zlib().constants.Z_SYNC_FLUSH);
}

/** What the last member holds. Undefined if it is not whole, since nothing that followed it could be read. */
export function unpackedTail(tail: Buffer): Buffer | undefined {
  for (let at = tail.lastIndexOf(MEMBER_START); at >= 0; at = tail.subarray(0, at).lastIndexOf(MEMBER_START)) {
    const bytes = unpacked(tail.subarray(at), zlib().constants.Z_FINISH);
    // A member ends with its length. zlib would pass over stray bytes after that.
    if (bytes !== undefined) return tail.readUInt32LE(tail.length - 4) === bytes.length ? bytes : undefined;
  }
  return undefined;
}

function unpacked(bytes: Buffer, finishFlush: number): Buffer | undefined {
  try {
    return zlib().gunzipSync(bytes, { finishFlush, maxOutputLength: MOST_UNPACKED_BYTES });
  } catch {
    return undefined;
  }
}
