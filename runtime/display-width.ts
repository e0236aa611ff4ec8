let patterns: { zero: RegExp; double: RegExp } | undefined;

/** About how many terminal cells a text fills. */
export function displayWidth(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  // Built on first use: Unicode classes take a millisecond or two to compile.
  patterns ??= {
    zero: /[\p{Mn}\p{Me}\p{Cf}]/u,
    double: /[\p{Emoji_Presentation}\p{sc=Han}\u3000-\u30ff\uac00-\ud7a3\uff01-\uff60]/u,
  };
  let width = 0;
  for (const character of text) width += patterns.zero.test(character) ? 0 : patterns.double.test(character) ? 2 : 1;
  return width;
}
