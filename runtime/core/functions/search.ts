/** Beyond this, V8's search can take the text's length times the wanted text's. */
const LONG_NEEDLE = 100;

/** Where `wanted` first is, from `from` on, or -1. Both may come from an event, so the time is linear. */
export function findText(text: string, wanted: string, from: number): number {
  if (wanted.length <= LONG_NEEDLE) return text.indexOf(wanted, from);
  if (wanted.length > text.length - from) return -1;
  // Knuth, Morris and Pratt: for each prefix, the longest shorter one that is also its end.
  const borders = new Int32Array(wanted.length);
  const extend = (matched: number, unit: number): number => {
    let length = matched;
    while (length > 0 && wanted.charCodeAt(length) !== unit) length = borders[length - 1] as number;
    return wanted.charCodeAt(length) === unit ? length + 1 : 0;
  };
  for (let at = 1; at < wanted.length; at++) borders[at] = extend(borders[at - 1] as number, wanted.charCodeAt(at));
  for (let at = from, matched = 0; at < text.length; at++) {
    matched = extend(matched, text.charCodeAt(at));
    if (matched === wanted.length) return at + 1 - matched;
  }
  return -1;
}

export function textIncludes(text: string, wanted: string): boolean {
  return findText(text, wanted, 0) >= 0;
}

export function textStartsWith(text: string, start: string): boolean {
  return text.startsWith(start);
}

export function textEndsWith(text: string, end: string): boolean {
  return text.endsWith(end);
}
