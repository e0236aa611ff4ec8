// The patterns of strftime and of PostgreSQL's to_char, as pieces that the functions of Java's patterns can handle.

import type { TimePart } from "../../../runtime/core/calendar/parts.js";

export type Piece =
  | { readonly java: string; readonly letterCase?: "upper" | "lower"; readonly isPadded?: boolean }
  /** A number that Java's letters do not give here, with zeros before it up to `digits`. */
  | { readonly field: TimePart; readonly digits: number; readonly plus?: number };

type Token = string | Piece;

const STRFTIME: ReadonlyMap<string, Token> = new Map(
  Object.entries({
    ...{ Y: "yyyy", y: "yy", m: "MM", d: "dd", e: "ppd", j: "DDD", b: "MMM", h: "MMM", B: "MMMM", a: "EEE", A: "EEEE" },
    ...{ H: "HH", I: "hh", p: "a", M: "mm", S: "ss", g: "SSS", f: "SSSSSS", n: "SSSSSSSSS", z: "x" },
    ...{ "-m": "M", "-d": "d", "-j": "D", "-H": "H", "-I": "h", "-M": "m", "-S": "s" },
    ...{ F: "yyyy-MM-dd", x: "yyyy-MM-dd", T: "HH:mm:ss", X: "HH:mm:ss", R: "HH:mm", c: "yyyy-MM-dd HH:mm:ss" },
    G: { field: "isoyear", digits: 4 },
    V: { field: "week", digits: 2 },
    u: { field: "isodow", digits: 1 },
    w: { field: "dow", digits: 1 },
  } as const),
);

/** A word comes before any that it begins with. Those with no token are refused. */
const POSTGRESQL: ReadonlyMap<string, Token | undefined> = new Map(
  Object.entries({
    ...{ YYYY: "yyyy", YYY: undefined, YY: "yy", Q: "Q", MONTH: "MMMM", MON: "MMM", MM: "MM", DDD: "DDD", DD: "dd" },
    ...{
      DAY: "EEEE",
      DY: "EEE",
      HH24: "HH",
      HH12: "hh",
      HH: "hh",
      MI: "mm",
      SSSS: undefined,
      SS: "ss",
      AM: "a",
      PM: "a",
    },
    ...{ MS: "SSS", US: "SSSSSS", FF1: "S", FF2: "SS", FF3: "SSS", FF4: "SSSS", FF5: "SSSSS", FF6: "SSSSSS" },
    ...{ OF: "x", "TZH:TZM": "xxx", TZH: "x" },
    IYYY: { field: "isoyear", digits: 4 },
    IW: { field: "week", digits: 2 },
    IDDD: undefined,
    ID: { field: "isodow", digits: 1 },
    D: { field: "dow", digits: 1, plus: 1 },
    ...Object.fromEntries(
      "TZM TZ TM TH FX A.M. P.M. AD BC CC RM WW W J Y I".split(" ").map((word) => [word, undefined]),
    ),
  } as const),
);

function quoted(text: string): string {
  return /^[^A-Za-z'[\]{}#%]*$/.test(text) ? text : `'${text.replaceAll("'", "''")}'`;
}

/** Joins the plain pieces that follow each other, unless their letters or quotes would run together. */
function joined(tokens: readonly Token[]): Piece[] {
  const pieces: Token[] = [];
  for (const token of tokens) {
    const last = pieces.at(-1);
    const joins =
      typeof token === "string" && typeof last === "string" && !/^([A-Za-z'])\1$/.test(last.slice(-1) + token[0]);
    if (joins) pieces[pieces.length - 1] = last + token;
    else pieces.push(token);
  }
  return pieces.map((piece) => (typeof piece === "string" ? { java: piece } : piece));
}

/** A string is the part of the pattern that has no counterpart. */
export function strftimePieces(pattern: string): Piece[] | string {
  const tokens: Token[] = [];
  for (const [part, text] of pattern.matchAll(/((?:[^%]|%%)+)|%-?.?/gs)) {
    const token = text === undefined ? STRFTIME.get(part.slice(1)) : quoted(text.replaceAll("%%", "%"));
    if (token === undefined) return part;
    tokens.push(token);
  }
  return joined(tokens);
}

/** The letter case of a name is that of its word, and a long name is padded, unless FM stands before it. */
function spelt(token: Token, word: string, isFilled: boolean): Token {
  if (typeof token !== "string") return isFilled ? token : { ...token, digits: 1 };
  if (!/^(?:MMM|EEE|a)/.test(token)) return isFilled || !/^[MdDHhms]+$/.test(token) ? token : token.charAt(0);
  const letterCase = /^[a-z]/.test(word) ? "lower" : /^.[A-Z]/.test(word) ? "upper" : undefined;
  const isPadded = isFilled && token.length === 4;
  return letterCase === undefined && !isPadded ? token : { java: token, letterCase, isPadded };
}

export function postgresPieces(pattern: string): Piece[] | string {
  const words = [...POSTGRESQL.keys()].join("|").replaceAll(".", "\\.");
  const tokens: Token[] = [];
  let text = "";
  for (const [part, fill, word, inQuotes] of pattern.matchAll(new RegExp(`(FM)?(${words})|"([^"]*)"?|.`, "gis"))) {
    if (word === undefined) {
      text += inQuotes ?? part;
      continue;
    }
    const token = POSTGRESQL.get(word.toUpperCase());
    if (token === undefined) return word;
    tokens.push(quoted(text), spelt(token, word, fill === undefined));
    text = "";
  }
  return joined([...tokens, quoted(text)].filter((token) => token !== ""));
}
