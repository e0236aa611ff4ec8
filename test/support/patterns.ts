import { translatePattern } from "../../compiler/library/patterns/index.js";

/** What the translated pattern finds. Where both of its spellings apply, they must agree. */
export function groupsOf(pattern, text) {
  const { basic, astral } = translatePattern(pattern).sources;
  const [first, ...others] = (/[\ud800-\udfff]/.test(text) ? [astral] : [basic, astral]).map((source) =>
    JSON.stringify(new RegExp(source).exec(text)?.slice(1) ?? null),
  );
  if (others.some((other) => other !== first)) throw new Error(`the spellings of ${pattern} disagree`);
  return JSON.parse(first);
}

/** A pattern, a text and the groups that Java finds. The tests against real peers check these with Java. */
export const PATTERN_CASES = [
  ["(?i)(error)", "An ERROR", ["ERROR"]],
  ["(a(?i)b)c", "aBC aBc", ["aB"]],
  ["(?i:(é))", "É", null],
  ["(?i)([^a])", "Ab", ["b"]],
  ["(\\p{Alpha}+)\\p{Punct}", "é-ab!", ["ab"]],
  ["(\\p{L}+)", "1zoë𝒳2", ["zoë𝒳"]],
  ["(\\P{Lu}\\p{IsGreek})", "Aα aβ", ["aβ"]],
  ["\\Q(a.b)\\E(.)", "(a.b)c", ["c"]],
  ["([a-z&&[^aeiou]]+)", "abcde", ["bcd"]],
  ["([a[0-9]]+)", "xa1b", ["a1"]],
  ["([]a-]+)", "x]a-", ["]a-"]],
  ["([\\w-.]+)", " a-b.c ", ["a-b.c"]],
  ["(\\S+)", "a\u00a0b c", ["a\u00a0b"]],
  ["(\\h)(\\R)", "a\u00a0\r\n", ["\u00a0", "\r\n"]],
  ["(.)(.)", "😀é", ["😀", "é"]],
  ["(\\x{1F600}+)", "😀😀", ["😀😀"]],
  ["(\\x41\\u0042\\0103\\cI\\e)", "ABC\t\x1b", ["ABC\t\x1b"]],
  ["(.*)$", "last\n", ["last"]],
  ["(a$)", "a\r\n", ["a"]],
  ["(a)\\z", "a\n", null],
  ["(?s)(.+)", "a\nb", ["a\nb"]],
  ["(?m)^(b)$", "a\nb\nc", ["b"]],
  ["(?x) (a+) \\  # spaces\n (b)", "aa b", ["aa", "b"]],
  ["(?<word>\\w+) \\k<word>", "to be be", ["be"]],
  ["(a)|(?!.{2,})", "😀😀ab", ["a"]],
  ["(a)\\12", "aa2", ["a"]],
  ["(?<=\\[)(\\d+)(?!\\d|x)", "[12x [34]", ["34"]],
  ["a(\\d*)?b(c)?", "ab", ["", null]],
  ["(a{2,3}?)(a{1,})}", "aaaa}", ["aa", "aa"]],
  ["(?:(\\d),)+", "1,2,", ["2"]],
];
