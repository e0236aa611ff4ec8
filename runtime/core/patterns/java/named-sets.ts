import { type CharacterSet, complement, LAST_CODE_POINT, setOf, union } from "./character-set.js";

const SPACE = setOf("\t\r", " ");
export const LINE_ENDS = setOf("\n", "\r", "\x85", "\u2028\u2029");
export const VERTICAL_SPACE = setOf("\n\r", "\x85", "\u2028\u2029");

const ESCAPES: ReadonlyMap<string, CharacterSet> = new Map([
  ["d", setOf("09")],
  ["w", setOf("09", "AZ", "_", "az")],
  ["s", SPACE],
  ["h", setOf(" ", "\t", "\xa0", "\u1680", "\u180e", "\u2000\u200a", "\u202f", "\u205f", "\u3000")],
  ["v", VERTICAL_SPACE],
]);

const POSIX: ReadonlyMap<string, CharacterSet> = new Map([
  ["Lower", setOf("az")],
  ["Upper", setOf("AZ")],
  ["ASCII", setOf("\0\x7f")],
  ["Alpha", setOf("az", "AZ")],
  ["Digit", setOf("09")],
  ["Alnum", setOf("az", "AZ", "09")],
  ["Punct", setOf("!/", ":@", "[`", "{~")],
  ["Graph", setOf("!~")],
  ["Print", setOf(" ~")],
  ["Blank", setOf(" ", "\t")],
  ["Cntrl", setOf("\0\x1f", "\x7f")],
  ["XDigit", setOf("09", "af", "AF")],
  ["Space", SPACE],
]);

/** No block of this size holds both halves of a surrogate pair. */
const BLOCK = 0x400;
const unicodeSets = new Map<string, CharacterSet>();

/** `\d`, `\W` and the like, by their letter. */
export function escapeSet(letter: string): CharacterSet | undefined {
  const set = ESCAPES.get(letter.toLowerCase());
  return set && (letter === letter.toLowerCase() ? set : complement(set));
}

/** What `\p{name}` matches: a POSIX class, a general category or a script. */
export function propertySet(name: string): CharacterSet | undefined {
  const category = /^(?:Is|gc=)?([LMNPSZC][a-z]?)$/.exec(name)?.[1];
  const script = /^(?:Is|sc=|script=)([A-Za-z_]+)$/.exec(name)?.[1];
  const property =
    name === "IsAlphabetic" || name === "IsLetter" ? name.slice(2) : (category ?? (script && `sc=${script}`));
  return POSIX.get(name) ?? (property === undefined ? undefined : unicodeSet(property));
}

function unicodeSet(property: string): CharacterSet | undefined {
  if (unicodeSets.has(property)) return unicodeSets.get(property);
  let member: RegExp;
  try {
    member = new RegExp(`\\p{${property}}+`, "gu");
  } catch {
    return undefined;
  }
  const ranges: [number, number][] = [];
  const points = new Array<number>(BLOCK);
  for (let start = 0; start <= LAST_CODE_POINT; start += BLOCK) {
    for (let index = 0; index < BLOCK; index++) points[index] = start + index;
    const width = start > 0xffff ? 2 : 1;
    for (const { index, 0: run } of String.fromCodePoint(...points).matchAll(member)) {
      ranges.push([start + index / width, start + (index + run.length) / width - 1]);
    }
  }
  unicodeSets.set(property, union(ranges));
  return unicodeSets.get(property);
}
