// The end of a file, which holds its schema and says where each column of each row group is.
import type { ColumnChunk, CompressionCodec } from "hyparquet";
import { parquetMetadata, parquetSchema } from "hyparquet/src/metadata.js";
import { causeOf } from "../../core/errors.js";
import { MIB, mebibytes } from "../../core/limits.js";
import type { RandomAccess } from "../framing/framer.js";
import { type Struct, schemaOf } from "./schema.js";

export const MAGIC = "PAR1";
export const ENCRYPTED_MAGIC = "PARE";
/** The footer's length, and the magic again. */
const TRAILER_BYTES = 8;
/** Most footers are within this, and so take one read. */
const TAIL_BYTES = 1 << 16;
const MAX_FOOTER_BYTES = 16 * MIB;

export interface Chunk {
  readonly start: number;
  readonly length: number;
  readonly codec: CompressionCodec;
  readonly hasNoNulls: boolean;
}

export interface RowGroup {
  readonly rows: number;
  /** By column. Undefined for one that is encrypted, or in another file. */
  readonly chunks: readonly (Chunk | undefined)[];
}

export interface Footer {
  readonly schema: Struct;
  readonly groups: readonly RowGroup[];
}

export function inMemory(bytes: Buffer): RandomAccess {
  return { size: bytes.length, read: async (position, length) => bytes.subarray(position, position + length) };
}

/** The footer and what follows it. */
export async function footerBytes(name: string, file: RandomAccess): Promise<Buffer> {
  const last = async (length: number): Promise<Buffer> => Buffer.from(await file.read(file.size - length, length));
  const tail = await last(Math.min(file.size, TAIL_BYTES));
  const magic = tail.toString("latin1", tail.length - MAGIC.length);
  if (magic === ENCRYPTED_MAGIC) throw new Error(`${name} is an encrypted Parquet file, which a flow cannot read`);
  if (magic !== MAGIC || tail.length < TRAILER_BYTES) {
    const hint = "It may have been cut off, or still be being written";
    throw new Error(`${name} does not end as a Parquet file does. ${hint}`);
  }
  const length = tail.readUInt32LE(tail.length - TRAILER_BYTES) + TRAILER_BYTES;
  if (length > file.size) throw unreadable(name, "it is longer than the file");
  if (length > MAX_FOOTER_BYTES) throw unreadable(name, `it is over the limit of ${mebibytes(MAX_FOOTER_BYTES)}`);
  return length > tail.length ? last(length) : tail.subarray(-length);
}

export async function readFooter(name: string, file: RandomAccess): Promise<Footer> {
  const bytes = await footerBytes(name, file);
  try {
    const metadata = parquetMetadata(bytes, { geoparquet: false });
    const groups = metadata.row_groups.map((group) => ({
      rows: Number(group.num_rows),
      chunks: group.columns.map(chunkOf),
    }));
    const total = groups.reduce((sum, { rows }) => sum + (rows < 0 ? Number.NaN : rows), 0);
    // Some writers leave the file's own count at zero.
    if (!Number.isSafeInteger(total) || ![0, total].includes(Number(metadata.num_rows)))
      throw new Error("its counts of rows do not add up");
    return { schema: schemaOf(parquetSchema(metadata)), groups };
  } catch (error) {
    throw unreadable(name, damageOf(error));
  }
}

/** hyparquet finds much damage only by failing on it, in words that would mean nothing to a user. */
export function damageOf(error: unknown): string {
  return error instanceof TypeError || error instanceof RangeError ? "it is damaged" : causeOf(error);
}

function unreadable(name: string, problem: string): Error {
  return new Error(`${name}: the footer of this Parquet file cannot be read: ${problem}`);
}

function chunkOf({ meta_data: metadata, file_path: path, crypto_metadata: key }: ColumnChunk): Chunk | undefined {
  if (metadata === undefined || path || key) return undefined;
  const [data, dictionary] = [Number(metadata.data_page_offset), Number(metadata.dictionary_page_offset ?? 0)];
  return {
    start: dictionary > 0 ? Math.min(dictionary, data) : data,
    length: Number(metadata.total_compressed_size),
    codec: metadata.codec,
    hasNoNulls: metadata.statistics?.null_count === 0n,
  };
}
