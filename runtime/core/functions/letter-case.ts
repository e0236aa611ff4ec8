// Each character maps to one character, whatever its neighbours and the locale, as in PostgreSQL with C.UTF-8.

/** JavaScript makes two characters of the first, and looks at the neighbours of the second. */
const IRREGULAR_CAPITALS = /[İΣ]/;
/** The small letters with an iota below, whose one-character capitals JavaScript does not use. */
const WITH_IOTA = /[\u1f80-\u1f87\u1f90-\u1f97\u1fa0-\u1fa7\u1fb3\u1fc3\u1ff3]/;

export function toLowerCase(text: string): string {
  return (IRREGULAR_CAPITALS.test(text) ? text.replaceAll("İ", "i").replaceAll("Σ", "σ") : text).toLowerCase();
}

function capitalOf(character: string): string {
  const capital = character.toUpperCase();
  if (capital.length === character.length) return capital;
  const unit = character.charCodeAt(0);
  return WITH_IOTA.test(character) ? String.fromCharCode(unit + (unit < 0x1fb0 ? 8 : 9)) : character;
}

export function toUpperCase(text: string): string {
  const capitals = text.toUpperCase();
  return capitals.length === text.length ? capitals : Array.from(text, capitalOf).join("");
}

/** A word is a run of letters and digits. */
export function capitalizeWords(text: string): string {
  return text.replace(
    /([\p{L}\p{Nd}])([\p{L}\p{Nd}\p{M}]*)/gu,
    (_, first, rest) => toUpperCase(first) + toLowerCase(rest),
  );
}
