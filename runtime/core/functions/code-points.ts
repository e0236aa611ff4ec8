// Steps through well-formed text by whole characters. Places here are in UTF-16 units.

export function splitsPair(text: string, at: number): boolean {
  return at < text.length && (text.charCodeAt(at) & 0xfc00) === 0xdc00;
}

export function placeAfter(text: string, at: number): number {
  return splitsPair(text, at + 1) ? at + 2 : at + 1;
}

export function placeBefore(text: string, at: number): number {
  return at > 1 && splitsPair(text, at - 1) ? at - 2 : at - 1;
}

/** The place `count` characters on, or the end if that comes first. */
export function skipCharacters(text: string, from: number, count: number): number {
  let at = from;
  for (let left = count; left > 0 && at < text.length; left--) at = placeAfter(text, at);
  return at;
}
