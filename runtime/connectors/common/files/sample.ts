/** Knows a piece of a file again without holding its text. */
export interface Sample {
  readonly length: number;
  /** CRC-32. */
  readonly sum: number;
}

/** How much of a file is compared to know it again. */
export const SAMPLE_BYTES = 1024;

export function sampleOf(bytes: Buffer): Sample {
  return { length: bytes.length, sum: process.getBuiltinModule("node:zlib").crc32(bytes) };
}

export function beginsWith(bytes: Buffer, { length, sum }: Sample): boolean {
  return bytes.length >= length && sampleOf(bytes.subarray(0, length)).sum === sum;
}
