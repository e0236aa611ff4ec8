// No text makes a pattern run away, whichever engine takes it.
import { expect, test } from "vitest";
import { parsePattern } from "../../../../runtime/core/patterns/java/index.js";
import { stepBudget } from "../../../../runtime/core/patterns/limits.js";
import { NativePattern, stagesOf } from "../../../../runtime/core/patterns/native.js";
import { StepBound } from "../../../../runtime/core/patterns/step-bound.js";
import { TextPattern } from "../../../../runtime/core/patterns/text-pattern.js";
import { LONG, oneIn, rounds, SCALED, sampled } from "../../../support/long-run.js";
import { acceptedPatterns, backtrack, groupsOf, matchesOf, randomText } from "../../../support/patterns.js";
import { randomSource, times } from "../../../support/random.js";

const boundOf = (pattern) => new StepBound(parsePattern(pattern).root, true, 1);

test("V8, V8 in stages and the Backtracker agree on random patterns", SCALED, () => {
  const random = randomSource(1);
  let matched = 0;
  for (const pattern of acceptedPatterns(random, rounds(50, 700))) {
    const staged = new NativePattern(stagesOf(parsePattern(pattern).root));
    for (const text of times(4, () => randomText(random, 12))) {
      const [first = null] = matchesOf(pattern, text);
      const quick = staged.exec(text, 0);
      if (quick !== undefined) expect(JSON.stringify(quick), pattern).toBe(JSON.stringify(first));
      if (first !== null) matched++;
    }
  }
  expect(matched).toBeGreaterThan(rounds(15, 400));
});

test("random patterns end on long, repetitive texts", SCALED, () => {
  const random = randomSource(2);
  const answers = acceptedPatterns(random, rounds(15, 150)).flatMap((source) => {
    const pattern = new TextPattern(`(?:${source})!`);
    return [30, 300, 3000].map((length) => pattern.test((randomText(random, 2) || "a").repeat(length)));
  });
  expect(answers).not.toContain(true);
  expect(answers.filter((answer) => answer === undefined).length).toBeLessThan(10);
});

sampled(
  [
    ["(?:a+)+(?=b)", "a"],
    ["(?m)^(?:a|aa)+$b", "a"],
    ["(?:a|aa)+b{2000}", "a"],
    ["^(?:\\w+ ?){1,16}(?<!a)x", "a"],
    ["(.*) (.*) (.*) (.*) (\\d)", "a "],
    ["(.*?),(.*?),(.*?),(.*?);", "😀,"],
    ["(?:a*b*)*c", "ab"],
    ["a(?:.*b)?", "a"],
  ],
  oneIn(4),
)("%s takes steps in proportion to a run of %j", (pattern, unit) => {
  const [short, long] = [5000, 50_000].map((count) => backtrack(pattern, unit.repeat(count)));
  expect(long.matches).toBeDefined();
  expect(long.steps).toBeLessThan(11 * short.steps);
});

sampled(["(a)(?:a+)+b\\1", "(?=(?:a+)+b)", "(?<=(?:a|aa){1,60}b)", "(?=.*b)", "a{0,9000}a{0,9000}b"], oneIn(5, 3))(
  "%s gives up at the budget",
  (pattern) => {
    const text = "a".repeat(20_000);
    const { matches, steps } = backtrack(pattern, text);
    expect(matches).toBeUndefined();
    expect(steps).toBeLessThan(stepBudget(text.length) + 2 * text.length);
    expect(new TextPattern(pattern).test(text)).toBeUndefined();
  },
);

// With k places to choose, a text of n characters has about n^k / k! paths.
test.each([
  ["^(?:a|a)+b", 15, 23],
  ["^(?:a+)+b", 15, 23],
  ["^(?=(?:a|a)+b)", 15, 23],
  ["^(?:a?){30}b", 0, 10],
  ["a*a*a*b", 50, 105],
  ["a*a*b", 150, 311],
  ["a*b", 1500, 3300],
  ["^(a*)\\1b", 1500, 3300],
])("V8 gets %s up to between %i and %i characters", (pattern, least, most) => {
  const bound = boundOf(pattern);
  expect(least === 0 || bound.holdsFor(least)).toBe(true);
  expect(bound.holdsFor(most)).toBe(false);
});

test.each([
  String.raw`^(\S+) \S+ \S+ \[([^\]]+)\] "((?:[^"\\]|\\.)*)" (\d{3}) (\S+)$`,
  String.raw`(?i)timeout|refused|\d{1,3}(?:\.\d{1,3}){3}`,
  String.raw`(?s)^\d{4}-\d\d-\d\d (\w+) (.*)`,
  String.raw`(?<=id=)\d+`,
  String.raw`\s+`,
])("V8 gets %s at any length", (pattern) => {
  expect(boundOf(pattern).holdsFor(4_000_000)).toBe(true);
});

test.each([
  String.raw`^(.*?) (.*?) (.*?) \[(.*?)\] "(.*?)" (\d+) (\S+) "(.*?)" "(.*?)"$`,
  String.raw`^(\S+) .* \[(.*)\] "(.*)" (\d+) (\S+) "(.*)" "(.*)"$`,
  String.raw`(\S+) (\S+) (\S+) \[([^\]]+)\] "(\S+) (\S+) (\S+)" (\d{3}) (\S+) "([^"]*)" "([^"]*)"`,
])("V8 matches an ordinary line with %s", (pattern) => {
  const line = `10.0.0.1 - - [17/May/2015:10:05:03 +0000] "GET /${"a/".repeat(200)} HTTP/1.1" 200 7 "-" "curl 8"`;
  const match = new NativePattern(stagesOf(parsePattern(pattern).root)).exec(line, 0);
  expect(match.slice(1)).toEqual(groupsOf(pattern, line));
});

test("a text too long for either engine's stack gives up, and does not throw", LONG, () => {
  expect(new TextPattern("^(?:(((((a))))))*b").test("a".repeat(4_000_000))).toBeUndefined();
});
