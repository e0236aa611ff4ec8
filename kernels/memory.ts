// The kernels share one memory of a fixed size. Pages that no batch reaches are never touched.

/** Where a kernel leaves the places that it has found in one event, as 32-bit integers. */
export const PLACES: usize = 0x1_0000;
export const MOST_PLACES: usize = 0x4000;
/** What a reader wants the events matched against. */
export const PATTERNS: usize = 0x2_0000;
export const MOST_PATTERN_BYTES: usize = 0xf000;
/** A copy of the batch. Kernels read up to 64 bytes past its end, and ignore them. */
export const BATCH: usize = 0x3_0000;
export const MOST_BATCH_BYTES: usize = 0x24_0000;
/** The ends of its lines, with room for one for each byte. */
export const LINE_ENDS: usize = 0x28_0000;
/** Where each field of a record begins and ends. */
export const FIELDS: usize = 0xb8_0000;
export const MOST_FIELDS: usize = 0x2000;
/** Records as they have been written again. */
export const ROWS: usize = 0xb9_0000;
export const MOST_ROWS_BYTES: usize = 0x24_0000;

export function byteAt(at: usize): u32 {
  return load<u8>(at, BATCH);
}

export function blockAt(at: usize): v128 {
  return v128.load(at, BATCH);
}

export function setPlace(index: usize, place: usize): void {
  store<u32>(index << 2, u32(place), PLACES);
}
