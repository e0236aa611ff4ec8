import { expect, test } from "vitest";
import { translate } from "../../../../compiler/index.js";
import { oneIn, SCALED, sampled } from "../../../support/long-run.js";
import { compileError } from "../../../support/programs.js";
import { times } from "../../../support/random.js";
import { asDuckDb, checkCalls, named, valuesOf } from "./calls.js";

const textOf = ({ below, pick }) => times(below(10), () => pick([..."aaabAB1 é😀"])).join("");

/** One that means the same to Java and to DuckDB's RE2, has two groups, and never matches nothing. */
function patternOf({ pick }) {
  const set = () => pick(["a", "b", ".", "\\w", "\\d", "[^a]", "😀", " ", "(?:a|b.)"]);
  const term = () => set() + pick(["", "", "*", "+", "?", "*?", "{1,2}"]);
  return `${pick(["", "", "^"])}(${term()}${set()})${term()}(${term()})${pick(["", "", "$"])}`;
}

test("the regexp functions agree with DuckDB", SCALED, () => {
  const search = (random) => [textOf(random), patternOf(random)];
  const replace = (random) => [...search(random), random.pick(["", "x", "<\\2\\1>", "\\\\1", "$&"])];
  const strings = (count) => times(count, () => "STRING");
  return checkCalls(1, [
    ...["", "i", "ic"].map((flags) => ({
      call: (...args) => named("regexp_like")(...args, ...(flags ? [`'${flags}'`] : [])),
      types: strings(2),
      result: "BOOLEAN",
      make: search,
      expected: asDuckDb(`regexp_matches(a0, a1, '${flags}')`),
    })),
    ...[[], [0], [1], [2]].map((group) => ({
      call: (...args) => named("regexp_extract")(...args, ...group),
      types: strings(2),
      result: "STRING",
      make: search,
      expected: asDuckDb(`CASE WHEN regexp_matches(a0, a1) THEN regexp_extract(a0, a1, ${group[0] ?? 0}) END`),
    })),
    ...["", "g", "gi"].map((flags) => ({
      call: (...args) => named("regexp_replace")(...args, ...(flags ? [`'${flags}'`] : [])),
      types: strings(3),
      result: "STRING",
      make: replace,
      expected: asDuckDb(`regexp_replace(a0, a1, a2, '${flags}')`),
    })),
  ]);
});

test.each([
  ["regexp_replace(a, 'b*', 'X', 'g')", "abc", "XaXXcX"],
  ["regexp_replace(a, '', '-', 'g')", "a😀", "-a-😀-"],
  ["regexp_replace(a, '\\B', '-', 'g')", "a😀😀", "a😀-😀-"],
  ["regexp_replace(a, 'b$', '[\\&\\d]')", "ab\n", "a[b\\d]\n"],
  ["regexp_replace(a, '^.', 'X', 'gn')", "ab\ncd", "Xb\nXd"],
  ["regexp_replace(a, '(x)?b', '[\\1]')", "ab", "a[]"],
  ["regexp_like(a, 'a . b', 'sx')", "a\nb", true],
  ["regexp_like(a, 'a.b')", "a\nb", false],
  ["regexp_like(a, 'a', NULL)", "a", null],
  ["regexp_extract(a, '(x)?b', 1)", "ab", null],
  ["regexp_extract(a, '(\\w)(\\w)', length(a))", "ab", "b"],
])("%s of %j", async (expression, text, value) => {
  expect(await valuesOf(expression, [[text]])).toEqual({ values: [value], stderr: "" });
});

const many = (count) => "a".repeat(count);

sampled(
  [
    ["regexp_like(a, '^(?:a+)+(?=b)')", many(100_000), false],
    ["length(regexp_replace(a, 'a(?:.*b)?', '', 'g'))", many(300_000), 0],
    ["length(regexp_replace(a, '\\s+$', '', 'g'))", `${" ".repeat(500_000)}a`, 500_001],
    ["regexp_extract(a, '(?m)^(.*)a(.*)a(.*)b$', 2)", many(100_000), null],
  ],
  oneIn(4),
)("%s has its answer on hostile input", async (expression, text, value) => {
  expect(await valuesOf(expression, [[text]])).toEqual({ values: [value], stderr: "" });
});

sampled(
  [
    ["regexp_like(a, '^(a)(?:a+)+b\\1')", [many(60)], "takes too many steps"],
    ["regexp_replace(a, 'a(?!.*b)', '', 'g')", [many(20_000)], "takes too many steps"],
    ["regexp_replace(a, '()', b, 'g')", [many(100_000), "\\1".repeat(100_000)], "takes too many steps"],
    ["regexp_like(a, b)", ["a", "(a"], "in '(a', the pattern has a ( with no )"],
    ["regexp_like(a, b)", ["a", many(1001)], "over 1000 characters"],
    ["regexp_extract(a, b, 2)", ["a", "(a)"], "there is no group 2"],
  ],
  oneIn(3),
)("%s is a bad value", async (expression, row, problem) => {
  const { values, stderr } = await valuesOf(expression, [row]);
  expect(values).toEqual([null]);
  expect(stderr).toContain(problem);
});

const select = (expression) =>
  `CREATE STREAM s (a STRING, n INT, p PRECISE(2)) FROM FILE '-'; SELECT ${expression} FROM s`;

test.each([
  ["regexp_like(a, '(a')", "'(a'", "( with no )"],
  ["regexp_like(a, 'a', 'g')", "'g'", "there is no flag 'g' here"],
  ["regexp_like('x', 'y', a)", "a", "must be a constant"],
  ["regexp_extract(a, '(a)', 2)", "2", "there is no group 2"],
  ["in_subnet(a, '10.0.0.0/' + '33')", "'10.0.0.0/' + '33'", "is not a subnet"],
  ["substring(a, 1, -1)", "-1", "below 0"],
  ["split_part(a, ',', 0)", "0", "no part 0"],
  ["round(p, 1001)", "1001", "at most 1000 digits"],
  ["a LIKE 'a!' ESCAPE '!'", "'a!'", "ends in its escape character"],
  ["a LIKE a ESCAPE '!!'", "'!!'", "is not one character"],
  ["sqrt(a)", "a", "needs a number"],
])("%s is refused at %s", (expression, place, message) => {
  const script = select(expression);
  const [error] = compileError(script).diagnostics;
  expect(error.message).toContain(message);
  expect(script.slice(error.span.start, error.span.end)).toBe(place);
});

test.each([
  ["regexp_replace(a, '(a)', '$1')", ["plain-replacement"]],
  ["regexp_replace(a, 'a', '$1')", []],
  ["regexp_replace(a, '(a)', '\\2')", ["empty-replacement"]],
  ["regexp_like(a, '\\bword')", []],
  ["greatest(a, n)", []],
])("%s warns of %j", (expression, codes) => {
  expect(translate(select(expression)).warnings.map(({ code }) => code)).toEqual(codes);
});

test("calls of constants are folded, and a plain LIKE needs no pattern", () => {
  const folded = translate(select("upper(regexp_replace(trim(' ab '), 'b', 'c')) + round(sqrt(2), 2) AS v")).typescript;
  expect(folded).toContain('= "AC1.41";');
  expect(translate(select("a LIKE '%x\\_%'")).typescript).toContain('textIncludes(a, "x_")');
});
