const ZERO_WIDTH = "[\\p{Mn}\\p{Me}\\p{Cf}]";
const DOUBLE_WIDTH = "[\\p{Emoji_Presentation}\\p{sc=Han}\u3000-\u30ff\uac00-\ud7a3\uff01-\uff60]";
let patterns: { zero: RegExp; double: RegExp } | undefined;

/** About how many terminal cells a text fills. */
export function displayWidth(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  // Unicode classes take milliseconds to check, and as literals they would be checked at every start.
  patterns ??= { zero: new RegExp(ZERO_WIDTH, "u"), double: new RegExp(DOUBLE_WIDTH, "u") };
  let width = 0;
  for (const character of text) width += patterns.zero.test(character) ? 0 : patterns.double.test(character) ? 2 : 1;
  return width;
}
