// Frames as RFC 8878 lays them out, and a compressor for real blocks.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { duckdb } from "./duckdb.js";
import { scratch } from "./folders.js";

const BLOCK_BYTES = 1 << 17;

function blockHeader(kind, length, isLast) {
  const header = Buffer.alloc(3);
  header.writeUIntLE((length << 3) | (kind << 1) | Number(isLast), 0, 3);
  return header;
}

const frameHeader = (windowLog) => Buffer.of(0x28, 0xb5, 0x2f, 0xfd, 0, (windowLog - 10) << 3);

/** A frame whose blocks hold the bytes as they are. */
export function storedFrame(content, { blockBytes = BLOCK_BYTES, windowLog = 17 } = {}) {
  const bytes = Buffer.from(content);
  const parts = [frameHeader(windowLog)];
  for (let at = 0; at === 0 || at < bytes.length; at += blockBytes) {
    const block = bytes.subarray(at, at + blockBytes);
    parts.push(blockHeader(0, block.length, at + blockBytes >= bytes.length), block);
  }
  return Buffer.concat(parts);
}

/** A frame of so many blocks, each of which is one byte 131,072 times. */
export function repeatedFrame(byte, blocks) {
  const block = (index) => [blockHeader(1, BLOCK_BYTES, index === blocks - 1), Buffer.of(byte)];
  return Buffer.concat([frameHeader(17), ...Array.from({ length: blocks }, (_, index) => block(index)).flat()]);
}

export const skippableFrame = (text) =>
  Buffer.concat([Buffer.of(0x53, 0x2a, 0x4d, 0x18, text.length, 0, 0, 0), Buffer.from(text)]);

/** The rows of a query, as CSV with no header that DuckDB has compressed. */
export async function zstdRows(query) {
  const path = join(scratch({}), "rows.zst");
  await duckdb(`COPY (${query}) TO '${path}' (FORMAT csv, HEADER false, COMPRESSION zstd)`);
  return readFileSync(path);
}
