import { expect, test } from "vitest";
import { translate } from "../../../compiler/index.js";
import { parsePattern } from "../../../runtime/core/patterns/java/index.js";
import { jsonLines, read } from "../../support/folders.js";
import { groupsOf, PATTERN_CASES } from "../../support/patterns.js";
import { formatClause, query } from "../../support/programs.js";
import { readAs } from "../../support/reading.js";

test.each(PATTERN_CASES)("%s in %j", (pattern, text, groups) => {
  expect(groupsOf(pattern, text)).toEqual(groups);
});

test.each([
  ["(a++)", "possessive"],
  ["(?>a)(b)", "atomic group"],
  ["(?u)(a)", "flag (?u)"],
  ["\\G(a)", "escape \\G"],
  ["(\\p{InGreek})", "class \\p{InGreek}"],
  ["(?P<a>b)", "Python"],
  ["(?:(a)|b)+", "optional inside a repeat"],
  ["(a*)+", "can be empty"],
  ["(?:(?=(a)).)+", "repeated and inside a look-around"],
  ["(?:(?:ab){999}){999}", "too large"],
  ["(?!(a))", "inside a look-around"],
  ["\\p{L}".repeat(1000), "too large"],
  ["(a)?\\1", "may have taken no part"],
  ["(a", "( with no )"],
  ["(a))", ") with no ("],
  ["([a)", "[ with no ]"],
  ["([z-a])", "backwards"],
  ["(*a)", "repeats nothing"],
  ["(a)\\", "ends in a backslash"],
  ["(".repeat(101), "nested over 100"],
])("%s is refused by name", (pattern, reason) => {
  expect(() => parsePattern(pattern)).toThrow(reason);
});

test("groups are columns; an absent one is NULL, and a line that does not match is rejected", async () => {
  const format = formatClause("regex", {
    regex: "(\\d+) (\\S+)(?: \\[(.*)\\])?",
    "null.sequence": "-",
    "list.delim": ";",
  });
  const data = "x 1 zoë😀 [1;2]\nnothing\n2 -\n";
  const flow = await query("n INT, who STRING, items LIST<INT>", "SELECT * FROM s", data, {
    format,
    args: ["--rejects", "bad"],
  });
  expect(flow.rows).toEqual(["1\tzoë😀\t[1, 2]", "2\tnull\tnull"]);
  expect(jsonLines(read(flow.cwd, "bad"))).toMatchObject([{ position: 2, event: "nothing" }]);
});

test("catastrophic backtracking ends", async () => {
  const format = formatClause("regex", { regex: "(?i)^((?:\\w+\\s?)+)$" });
  const flow = await query("words STRING", "SELECT * FROM s", `${"a".repeat(80)}!\n${"a".repeat(80)}😀\nall Good\n`, {
    format,
  });
  expect(flow.rows).toEqual(["all Good"]);
});

test.each([
  ["^((?:\\w{1,20} ?){1,15})$", `${"a".repeat(40)}!`],
  ["(?:.*) (?:.*) (?:.*) (\\d{20})", "a ".repeat(3000)],
  ["\\w+ (\\d+)", "a".repeat(1_000_000)],
])("%s ends on a line that nearly matches", async (regex, line) => {
  const flow = await query("x STRING", "SELECT * FROM s", line, { format: formatClause("regex", { regex }) });
  expect(flow.stderr).toContain("1 event rejected");
});

test("an event on which the pattern gives up is rejected, and the next is read", async () => {
  const format = formatClause("regex", { regex: "^(a)(?:a+)+b\\1" });
  const flow = await query("x STRING", "SELECT * FROM s", `${"a".repeat(80)}\naaba\n`, { format });
  expect(flow.rows).toEqual(["a"]);
  expect(flow.stderr).toContain("in.txt:1: pattern of s: the pattern takes too many steps");
});

const TRACE = [
  "Request failed",
  "java.lang.IllegalStateException: café",
  ...Array.from({ length: 3000 }, (_, line) => `\tat org.example.Pool.take(Pool.java:${line})`),
  "Caused by: java.io.IOException: reset",
  "\t... 12 more",
].join("\n");
const stackTraces = (regex) => formatClause("regex", { regex, "multiline.start": "^\\d{4}-", encoding: "latin1" });

test.each(["(?s)^(\\S+ \\S+) (\\w+) (.*)$", "^(\\S+ \\S+) (\\w+) (.*)", "^(.*) (ERROR|INFO) (?<message>.+)$"])(
  "a Java stack trace is captured whole by %s",
  async (regex) => {
    const log = `2015-07-29 17:41:44,747 ERROR ${TRACE}\n2015-07-29 17:41:45,000 INFO done\n`.replaceAll("\n", "\r\n");
    const select = "SELECT level, message, regexp_extract(message, '(?m)^Caused by: ([\\w.]+)', 1) AS cause FROM s";
    const flow = await query("ts TIMESTAMP, level STRING, message STRING", select, Buffer.from(log, "latin1"), {
      format: stackTraces(regex),
      args: ["--format=json"],
    });
    expect(flow.json).toEqual([
      { level: "ERROR", message: TRACE, cause: "java.io.IOException" },
      { level: "INFO", message: "done", cause: null },
    ]);
  },
);

test.each([
  ["^\\S+ \\[[^]]*] (.*)", []],
  ["^\\S+ (.*?)$", ["first-line-only"]],
  ["(?-s)^\\S+ (.*)", ["first-line-only"]],
  ["(?s)^\\S+ (.*)", []],
  ["^\\S+ ([^\\n]*)", []],
  ["^\\S+ (\\w+)", []],
])("with multiline.start, %s warns of %j", (regex, codes) => {
  const { warnings } = translate(`CREATE STREAM s (x STRING) FROM FILE 'f' ${stackTraces(regex)}; SELECT x FROM s`);
  expect(warnings.map(({ code }) => code)).toEqual(codes);
});

test.each([
  [String.raw`caller=(?<caller>\S+) level=(?<level>\S+)`, "level STRING, caller STRING", "warn\tmain"],
  [String.raw`(caller)=(?<callerName>\S+) level=(?<LEVEL>(w|e)\S+)`, "level STRING, caller_name STRING", "warn\tmain"],
  [String.raw`(\w+)=(\S+) level=(?<level>\S+)`, "level STRING, a STRING, b STRING", "warn\tcaller\tmain"],
  [String.raw`caller=(?<x>\S+) level=(?<y>\S+)`, "a STRING, b STRING", "main\twarn"],
])("the groups of %s go to (%s) by name, or else in order", async (regex, columns, row) => {
  expect((await readAs(formatClause("regex", { regex }), columns, "caller=main level=warn\n")).rows).toEqual([row]);
});
