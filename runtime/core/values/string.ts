// Every STRING is well-formed UTF-16: readers and the compiler refuse anything else.

const SURROGATE = /[\ud800-\udfff]/;

function isSurrogate(unit: number): boolean {
  return (unit & 0xf800) === 0xd800;
}

/** Orders by code point. JavaScript's `<` puts U+10000 and above before U+E000. */
export function compareStrings(a: string, b: string): number {
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) {
    const x = a.charCodeAt(i);
    const y = b.charCodeAt(i);
    if (x !== y) return (isSurrogate(x) ? x + 0x10000 : x) - (isSurrogate(y) ? y + 0x10000 : y);
  }
  return a.length - b.length;
}

export function codePointCount(text: string): number {
  // V8 knows at once that text of one byte a character has none.
  if (!SURROGATE.test(text)) return text.length;
  let halves = 0;
  for (let i = 0; i < text.length; i++) if (isSurrogate(text.charCodeAt(i))) halves++;
  return text.length - halves / 2;
}

/** The text of a BOOLEAN, an INT or a BIGINT. */
export function plainText(value: boolean | number | bigint): string {
  return String(value);
}
