import type { CompressionCodec } from "hyparquet";
import { unlz4Block } from "../compression/lz4.js";
import { unsnappy } from "../compression/snappy.js";
import { zstdFor } from "../compression/zstd/load.js";

/** Gives undefined, or throws as zlib does, if the page would be longer than `size`. */
export type Unpack = (packed: Buffer, size: number) => Buffer | undefined;

const zlib = (): typeof import("node:zlib") => process.getBuiltinModule("node:zlib");
/** With room for the whole page in one piece, unless its size may be a lie. */
const options = (size: number): object => ({ maxOutputLength: size, chunkSize: Math.min(size + 64, 1 << 22) });

function unlz4(packed: Buffer, size: number): Buffer | undefined {
  const page = Buffer.allocUnsafe(size);
  return unlz4Block(packed, page, 0) === size ? page : undefined;
}

/** Hadoop puts two lengths before each block. Other writers gave the codec's name to one bare block. */
function unlz4Hadoop(packed: Buffer, size: number): Buffer | undefined {
  const blocks: (readonly [packed: Buffer, size: number])[] = [];
  let [at, total] = [0, 0];
  for (; at + 8 <= packed.length; at += 8 + packed.readUInt32BE(at + 4)) {
    blocks.push([packed.subarray(at + 8, at + 8 + packed.readUInt32BE(at + 4)), packed.readUInt32BE(at)]);
    total += packed.readUInt32BE(at);
    if (packed.readUInt32BE(at) === 0) break;
  }
  if (at !== packed.length || total !== size) return unlz4(packed, size);
  return Buffer.concat(blocks.flatMap((block) => unlz4(...block) ?? []));
}

const CODECS: Partial<Record<CompressionCodec, Unpack>> = {
  UNCOMPRESSED: (packed) => packed,
  SNAPPY: unsnappy,
  GZIP: (packed, size) => zlib().gunzipSync(packed, options(size)),
  BROTLI: (packed, size) => zlib().brotliDecompressSync(packed, options(size)),
  LZ4_RAW: unlz4,
  LZ4: unlz4Hadoop,
};

/** `name` is the file's. */
export async function unpackerOf(codec: CompressionCodec, name: string): Promise<Unpack> {
  const unpack = codec === "ZSTD" ? (await zstdFor(name)).unzstd : CODECS[codec];
  if (unpack !== undefined) return unpack;
  const known = "snappy, gzip, zstd, lz4 and brotli";
  throw new Error(`${name} is compressed with ${codec ?? "an unknown codec"}, and Parquet is read with ${known}`);
}
