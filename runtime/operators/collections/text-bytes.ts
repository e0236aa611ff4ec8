// Copying and comparing ASCII text that is kept as bytes.
import { InPlace, type TextBytes } from "../../formats/events/in-place.js";
import { LONGEST_BLOCK, Space } from "./text-blocks.js";

/** Made on first use, since a browser that runs the compiler has no Buffer. */
let scratch: InPlace | undefined;

/** The text as bytes, until the next call. Undefined if it is empty, too long for a block, or not ASCII. */
export function asciiOf(text: string): InPlace | undefined {
  const { length } = text;
  if (length === 0 || length > LONGEST_BLOCK) return undefined;
  scratch ??= new InPlace(new Space(Buffer.allocUnsafeSlow(LONGEST_BLOCK)));
  const { bytes } = scratch;
  for (let at = 0; at < length; at++) {
    const unit = text.charCodeAt(at);
    if (unit > 0x7f) return undefined;
    bytes[at] = unit;
  }
  scratch.end = length;
  return scratch;
}

export function copyText({ start, end, bytes, words }: InPlace, space: TextBytes, to: number): void {
  const shift = to - start;
  const target = space.words;
  if (end - start >= 8) {
    // No eight bytes of ASCII are a NaN, so a double carries them unchanged.
    for (let at = start; at < end - 8; at += 8) target.setFloat64(at + shift, words.getFloat64(at, true), true);
    target.setFloat64(end - 8 + shift, words.getFloat64(end - 8, true), true);
  } else if (end - start >= 4) {
    target.setInt32(to, words.getInt32(start, true), true);
    target.setInt32(end - 4 + shift, words.getInt32(end - 4, true), true);
  } else for (let at = start; at < end; at++) space.bytes[at + shift] = bytes[at] as number;
}

/** Whether the text is the `length` bytes at `from`. */
export function isSameText(text: InPlace | string | null, space: TextBytes, from: number, length: number): boolean {
  if (text === null) return false;
  if (typeof text === "string") return text.length === length && isSpelt(text, space.bytes, from);
  const { start, end, words } = text;
  if (length !== end - start) return false;
  const own = space.words;
  const shift = from - start;
  if (length < 4) {
    for (let at = start; at < end; at++) if (words.getUint8(at) !== own.getUint8(at + shift)) return false;
    return true;
  }
  let differences = words.getInt32(end - 4, true) ^ own.getInt32(end - 4 + shift, true);
  for (let at = start; at < end - 4; at += 4) differences |= words.getInt32(at, true) ^ own.getInt32(at + shift, true);
  return differences === 0;
}

function isSpelt(text: string, bytes: Buffer, from: number): boolean {
  for (let at = 0; at < text.length; at++) if (text.charCodeAt(at) !== bytes[from + at]) return false;
  return true;
}
