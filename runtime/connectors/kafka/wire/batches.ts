// Kafka's batches of records, in the format of version 0.11 and later.

import { gunzipSync, gzipSync } from "node:zlib";
import { missingAddOn } from "../../../core/add-ons.js";
import { causeOf, hasCode } from "../../../core/errors.js";
import { MAX_FRAME_BYTES, mebibytes } from "../../../core/limits.js";
import type { Zstd } from "../../../formats/compression/zstd/load.js";
import { loadedZstd } from "../../../formats/compression/zstd/load.js";
import type { Compression } from "../spec.js";
import { int8, int16, int32, int64, Reader, struct, type ValueOf } from "./fields.js";
import { crc32c } from "./hashes.js";
import { lz4Records, unlz4Records } from "./lz4.js";
import { snappyRecords, unsnappyRecords } from "./snappy.js";

const CODECS = ["none", "gzip", "snappy", "lz4", "zstd"];
/** Each gives undefined, or throws as zlib does, if the records would be longer than `limit`. */
const UNPACKERS: Readonly<Record<string, (payload: Buffer, limit: number) => Buffer | undefined>> = {
  gzip: (payload, maxOutputLength) => gunzipSync(payload, { maxOutputLength }),
  snappy: unsnappyRecords,
  lz4: unlz4Records,
  zstd: (payload, limit) => zstd().unzstd(payload, limit),
};
const PACKERS: Readonly<Record<Compression, (records: Buffer) => Buffer>> = {
  none: (records) => records,
  gzip: (records) => gzipSync(records),
  snappy: snappyRecords,
  lz4: lz4Records,
};
const FORMAT = 2;
const [CODEC_BITS, BROKERS_TIME, TRANSACTIONAL, CONTROL] = [7, 8, 16, 32];

/** `length` counts from `epoch`, and the checksum covers all that follows it. */
const PREFIX = struct({ firstOffset: int64, length: int32, epoch: int32, format: int8, checksum: int32 });
const [LENGTH_END, PREFIX_BYTES, HEAD_BYTES] = [12, 21, 40];
const HEAD = struct({
  flags: int16,
  lastDelta: int32,
  firstTime: int64,
  lastTime: int64,
  producer: int64,
  producerEpoch: int16,
  sequence: int32,
  count: int32,
});

export interface RecordBatch extends ValueOf<typeof HEAD> {
  readonly firstOffset: number;
  readonly nextOffset: number;
  /** The batch's records, perhaps compressed. */
  readonly payload: Buffer;
}

export interface AbortedTransaction {
  readonly producer: number;
  readonly firstOffset: number;
}

/** The whole batches of a fetch, whose last may be cut short. Those that hold no events have a count of 0. */
export function batchesIn(records: Buffer, aborted: readonly AbortedTransaction[]): RecordBatch[] {
  const coming = aborted.toSorted((a, b) => b.firstOffset - a.firstOffset);
  const aborting = new Set<number>();
  const batches: RecordBatch[] = [];
  for (const input = new Reader(records); input.at + PREFIX_BYTES <= records.length; ) {
    const { firstOffset, length, format, checksum } = PREFIX.read(input);
    const size = LENGTH_END + length - PREFIX_BYTES;
    if (format !== FORMAT) throw new Error(`offset ${firstOffset} is in the format of Kafka 0.10 or earlier`);
    if (input.at + size > records.length) break;
    const checked = input.take(Math.max(0, size));
    if (size < HEAD_BYTES || crc32c(checked) !== checksum >>> 0)
      throw new Error(`the records at offset ${firstOffset} are damaged, since their checksum is wrong`);
    const head = HEAD.read(new Reader(checked));
    const nextOffset = firstOffset + head.lastDelta + 1;
    while ((coming.at(-1)?.firstOffset ?? nextOffset) < nextOffset) aborting.add(coming.pop()?.producer as number);
    // A producer has one transaction at a time, which its next control batch ends.
    if (head.flags & CONTROL) aborting.delete(head.producer);
    const isVoid = head.flags & CONTROL || (head.flags & TRANSACTIONAL && aborting.has(head.producer));
    batches.push({
      ...head,
      count: isVoid ? 0 : head.count,
      firstOffset,
      nextOffset,
      payload: checked.subarray(HEAD_BYTES),
    });
  }
  return batches;
}

export function timeIn({ flags, firstTime, lastTime }: RecordBatch, delta: number): number {
  return flags & BROKERS_TIME ? lastTime : firstTime + delta;
}

/** The source has called `loadZstd`. */
function zstd(): Zstd {
  const loaded = loadedZstd();
  if (loaded === undefined) throw new Error(`the records are compressed with zstd, and ${missingAddOn("zstd")}`);
  return loaded;
}

export function recordsOf({ flags, firstOffset, payload }: RecordBatch): Buffer {
  const codec = CODECS[flags & CODEC_BITS] ?? `codec ${flags & CODEC_BITS}`;
  if (codec === "none") return payload;
  const these = `the records at offset ${firstOffset}`;
  const unpack = UNPACKERS[codec];
  if (unpack === undefined) throw new Error(`${these} are compressed with ${codec}, which Kafka 4 does not have`);
  if (codec === "zstd") zstd().checkZstd();
  try {
    const records = unpack(payload, MAX_FRAME_BYTES);
    if (records !== undefined) return records;
  } catch (error) {
    if (!hasCode(error, "ERR_BUFFER_TOO_LARGE")) throw new Error(`${these} are damaged ${codec}: ${causeOf(error)}`);
  }
  throw new Error(`${these} unpack to over ${mebibytes(MAX_FRAME_BYTES)}`);
}

/** `records` are `count` records that all have this time. */
export function packBatch(records: Buffer, count: number, time: number, codec: Compression): Buffer {
  const anonymous = { producer: -1, producerEpoch: -1, sequence: -1 };
  const head = {
    flags: CODECS.indexOf(codec),
    lastDelta: count - 1,
    firstTime: time,
    lastTime: time,
    count,
    ...anonymous,
  };
  const payload = PACKERS[codec](records);
  const length = PREFIX_BYTES - LENGTH_END + HEAD_BYTES + payload.length;
  const prefix = { firstOffset: 0, length, epoch: -1, format: FORMAT, checksum: 0 };
  const batch = Buffer.concat([...PREFIX.write(prefix, false), ...HEAD.write(head, false), payload]);
  batch.writeUInt32BE(crc32c(batch.subarray(PREFIX_BYTES)), PREFIX_BYTES - 4);
  return batch;
}
