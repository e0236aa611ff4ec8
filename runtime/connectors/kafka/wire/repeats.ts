const HASH_BITS = 12;

/** Takes the first repeat of four bytes that it finds in a block of up to 64 KiB, and follows it as far as it goes. */
export function forEachRepeat(
  block: Buffer,
  longest: number,
  found: (at: number, distance: number, length: number) => void,
): void {
  const seen = new Uint16Array(1 << HASH_BITS);
  for (let at = 0; at + 4 <= block.length; ) {
    const word = block.readInt32LE(at);
    const slot = Math.imul(word, 0x9e3779b1) >>> (32 - HASH_BITS);
    const earlier = seen[slot] as number;
    seen[slot] = at;
    if (earlier >= at || block.readInt32LE(earlier) !== word) {
      at++;
      continue;
    }
    let length = 4;
    while (length < longest && block[earlier + length] === block[at + length]) length++;
    found(at, at - earlier, length);
    at += length;
  }
}
