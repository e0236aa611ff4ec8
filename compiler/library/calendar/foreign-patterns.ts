// Patterns in the notations that people bring from elsewhere, put into Java's for a hint.

const STRFTIME: Readonly<Record<string, string>> = {
  Y: "yyyy",
  y: "yy",
  m: "MM",
  d: "dd",
  e: "d",
  j: "DDD",
  b: "MMM",
  h: "MMM",
  B: "MMMM",
  a: "EEE",
  A: "EEEE",
  H: "HH",
  I: "hh",
  p: "a",
  M: "mm",
  S: "ss",
  f: "SSSSSS",
  L: "SSS",
  N: "SSSSSSSSS",
  z: "xx",
  Z: "z",
  F: "yyyy-MM-dd",
  T: "HH:mm:ss",
  R: "HH:mm",
  D: "MM/dd/yy",
  s: "epoch_s",
  "%": "%",
};
const POSTGRESQL: Readonly<Record<string, string>> = {
  YYYY: "yyyy",
  YY: "yy",
  MONTH: "MMMM",
  MON: "MMM",
  MM: "MM",
  DDD: "DDD",
  DD: "dd",
  DAY: "EEEE",
  DY: "EEE",
  HH24: "HH",
  HH12: "hh",
  HH: "hh",
  MI: "mm",
  SS: "ss",
  MS: "SSS",
  US: "SSSSSS",
  AM: "a",
  PM: "a",
  OF: "xxx",
  TZ: "z",
};

function translate(pattern: string, tokens: RegExp, lookUp: (token: string) => string | undefined): string | undefined {
  let complete = true;
  const java = pattern.replace(tokens, (token) => {
    const letters = lookUp(token);
    complete &&= letters !== undefined || !token.startsWith("%");
    return letters ?? `'${token.replaceAll('"', "")}'`;
  });
  return complete ? java : undefined;
}

/** `java` is undefined if some of it has no counterpart. */
export function foreignPattern(pattern: string): { notation: string; java: string | undefined } | undefined {
  const unquoted = pattern.replace(/'[^']*'/g, "");
  if (/%-?[A-Za-z]/.test(unquoted)) {
    const lookUp = (token: string): string | undefined =>
      token.startsWith("%") ? STRFTIME[token.slice(-1)] : undefined;
    return { notation: "strftime's", java: translate(pattern, /%-?.|[A-Za-z]+|[[\]]/g, lookUp) };
  }
  if (!/HH24|HH12|MI|\bMon(?:th)?\b/i.test(unquoted)) return undefined;
  const tokens = new RegExp(`"[^"]*"|${Object.keys(POSTGRESQL).join("|")}|[a-z]`, "gi");
  return { notation: "PostgreSQL's", java: translate(pattern, tokens, (token) => POSTGRESQL[token.toUpperCase()]) };
}
