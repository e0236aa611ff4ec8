import { Backtracker } from "../../runtime/core/patterns/backtracker.js";
import { parsePattern } from "../../runtime/core/patterns/java/index.js";
import { PatternError } from "../../runtime/core/patterns/java/syntax.js";
import { buildProgram } from "../../runtime/core/patterns/program.js";
import { TextPattern } from "../../runtime/core/patterns/text-pattern.js";
import { times } from "./random.js";

/** The Backtracker alone: the groups of every match, or undefined if it gave up, and the steps that it took. */
export function backtrack(pattern, text, { remembering = false } = {}) {
  const parsed = parsePattern(pattern);
  const backtracker = new Backtracker(buildProgram(parsed));
  backtracker.open(text);
  if (remembering) backtracker.visits.startIfLong(Number.MAX_VALUE);
  const { slots } = backtracker;
  const group = (_, n) => (slots[2 * n] < 0 ? null : text.slice(slots[2 * n], slots[2 * n + 1]));
  const matches = [];
  let found = backtracker.search(0);
  while (found) {
    matches.push(Array.from({ length: parsed.groupCount + 1 }, group));
    found = backtracker.search(
      slots[1] > slots[0] ? slots[1] : slots[1] + (text.codePointAt(slots[1]) > 0xffff ? 2 : 1),
    );
  }
  return { matches: found === undefined ? undefined : matches, steps: backtracker.steps };
}

let latest = {};

/** The groups of every match, each after the match itself. Every way of finding them must agree. */
export function matchesOf(pattern, text) {
  if (latest.pattern !== pattern) latest = { pattern, compiled: new TextPattern(pattern) };
  const { compiled } = latest;
  const matches = [];
  compiled.each(text, (groups) => matches.push(Array.from(groups, (group) => group ?? null)) > 0);
  const ours = [false, true].map((remembering) => backtrack(pattern, text, { remembering }).matches);
  const agree =
    ours.every((other) => JSON.stringify(other) === JSON.stringify(matches)) &&
    JSON.stringify(compiled.exec(text)) === JSON.stringify(matches[0] ?? null) &&
    compiled.test(text) === matches.length > 0;
  if (!agree) throw new Error(`the engines disagree: ${JSON.stringify({ pattern, text, matches, ours })}`);
  return matches;
}

export const groupsOf = (pattern, text) => matchesOf(pattern, text)[0]?.slice(1) ?? null;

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
  ["(?<=(a{1,3}))b", "aaab", ["a"]],
  ["(?<!a.{0,9})(b)", "ab\nb", ["b"]],
  ["((?:a*b*)*)c", "abbac", ["abba"]],
  ["^(.*) (.*) (.*) (.*) (.*)!", `${"a ".repeat(200)}b c d e!`, [`${"a ".repeat(199)}a`, "b", "c", "d", "e"]],
  ["(?:(\\d),)+", "1,2,", ["2"]],
];

function randomPattern({ pick, below, chance }) {
  const SETS =
    String.raw`a b B é 😀 . \d \w \W \s \S \h \. \Qa.\E [ab] [^a] [^\s,] [a-c&&[^b]] [^a[1]] [\d-] \p{Alpha} \P{Lower} \p{Nd} \x61 , 1`.split(
      " ",
    );
  const PLACES = String.raw`^ $ \A \z \Z (?i) (?s) (?m) (?-i) (?<=a) (?<!b) \1`.split(" ");
  const group = (depth) => `${pick(["(", "(", "(", "(?:", "(?i:", "(?=", "(?!"])}${choice(depth - 1)})`;
  const count = () =>
    chance(0.4) ? pick(["*", "+", "?", "{2}", "{1,2}", "{0,}", "{2,}", "{1,17}"]) + pick(["", "", "?"]) : "";
  const term = (depth) =>
    chance(0.15) ? pick(PLACES) : (depth > 0 && chance(0.4) ? group(depth) : pick(SETS)) + count();
  const choice = (depth) =>
    times(chance(0.25) ? 2 : 1, () => times(1 + below(3), () => term(depth)).join("")).join("|");
  return `(${choice(1)})${choice(2)}`;
}

export function acceptedPatterns(random, count) {
  const patterns = [];
  while (patterns.length < count) {
    const pattern = randomPattern(random);
    try {
      parsePattern(pattern);
      patterns.push(pattern);
    } catch (error) {
      if (!(error instanceof PatternError)) throw error;
    }
  }
  return patterns;
}

export const randomText = ({ pick, below }, longest) =>
  times(below(longest + 1), () => pick([..."aaabbAB1 ,.é😀\n\r"])).join("");
