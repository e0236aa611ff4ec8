import type { EventBatch } from "./batch.js";

/** Bytes that hold text: a batch, or what a step keeps. */
export interface TextBytes {
  readonly bytes: Buffer;
  /** For reading several at a time. */
  readonly words: DataView;
  slice(start: number, end: number): string;
}

/**
 * A STRING of ASCII, not empty, that is still among bytes and need never become a string. Each column has one,
 * which it uses again, so whoever is handed it must copy what they keep.
 */
export class InPlace {
  start = 0;
  end = 0;
  bytes: Buffer;
  words: DataView;

  constructor(private source: TextBytes) {
    this.bytes = source.bytes;
    this.words = source.words;
  }

  moveTo(source: TextBytes, start: number, end: number): this {
    if (source !== this.source) {
      this.source = source;
      this.bytes = source.bytes;
      this.words = source.words;
    }
    this.start = start;
    this.end = end;
    return this;
  }

  toString(): string {
    return this.source.slice(this.start, this.end);
  }
}

export function textIn<T extends string | null>(text: InPlace | T): string | T {
  return text instanceof InPlace ? text.toString() : text;
}

const HIGH_BITS = 0x80808080;

export function isAsciiBetween({ bytes, words }: EventBatch, start: number, end: number): boolean {
  let all = 0;
  let at = start;
  for (; at + 4 <= end; at += 4) all |= words.getInt32(at, true);
  for (; at < end; at++) all |= bytes[at] as number;
  return (all & HIGH_BITS) === 0;
}
