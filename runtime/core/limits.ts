export const MIB = 1024 * 1024;

export const MAX_EVENT_BYTES = MIB;
/** One call from a Flume sender: a whole batch, after any decompression. */
export const MAX_FRAME_BYTES = 64 * MIB;
/** The events and headers of one call together. Each becomes an object, so bytes alone would not bound memory. */
export const MAX_FRAME_ITEMS = 1_000_000;
/** What all the connections to one port may hold of calls that are unfinished or waiting. */
export const MAX_HELD_BYTES = 2 * MAX_FRAME_BYTES;
export const MAX_CONNECTIONS = 512;
/** A lookup table, as it is read. */
export const MAX_TABLE_ROWS = 2_000_000;
export const MAX_TABLE_BYTES = 256 * MIB;
/** Digits before the point of a PRECISE value that is read from text. */
export const MAX_PRECISE_DIGITS = 10_000;

export function mebibytes(bytes: number): string {
  return `${bytes / MIB} MiB`;
}

/** How much a source reads at a time. */
export const CHUNK_BYTES = 1 << 16;

export const LARGE_CHUNK_BYTES = 1 << 18;

export const LARGE_FILE_BYTES = 1 << 21;

/** For a file that is read alone. Once it has proved large, the cost of a turn is spread over more events. */
export function chunkBytesAt(position: number): number {
  return position < LARGE_FILE_BYTES ? CHUNK_BYTES : LARGE_CHUNK_BYTES;
}
