/** The only words that cannot be names without quotes. */
export const RESERVED: ReadonlySet<string> = new Set("select from where as and or not is null true false".split(" "));

/** A name as it must be typed. */
export function quoteName(name: string): string {
  const bare = /^[\p{L}_][\p{L}\p{M}\p{N}_]*$/u.test(name) && name === name.toLowerCase() && !RESERVED.has(name);
  return bare ? name : `"${name.replaceAll('"', '""')}"`;
}

/** A string literal as it could be typed, on one line. */
export function quoteString(value: string): string {
  const escaped = value
    .replace(/\\(?![^btnfru"'\\\p{Cc}])/gu, "\\\\")
    .replaceAll("'", "''")
    .replace(/\p{Cc}/gu, (mark) => JSON.stringify(mark).slice(1, -1));
  return `'${escaped}'`;
}
