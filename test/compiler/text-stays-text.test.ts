import fc from "fast-check";
import { expect, test } from "vitest";
import { translate } from "../../compiler/index.js";
import { oneIn, sampled } from "../support/long-run.js";
import { formatClause, runFlow, sqlName, sqlString, typeErrors } from "../support/programs.js";

const FRAGMENTS = [
  ...[
    '"',
    "'",
    "`",
    "\\",
    "$",
    "{",
    "}",
    "*/",
    "/*",
    "//",
    "--",
    ";",
    "\n",
    "\r",
    "\u2028",
    "\u2029",
    "\0",
    "\x1b[2J",
    "\u202e",
    " ",
  ],
  ...[
    '");process.exit(7);("',
    "\nprocess.exit(7);//",
    "</script>",
    "//# sourceMappingURL=x",
    "@ts-nocheck",
    "\\u0041",
    "😀",
    "é",
    "9",
  ],
];
const WORDS = `__proto__ constructor toString events flow error definition class await eval arguments undefined null NaN
  process require module readInt TextField Long Scan scanS select1 time item length then default _stream`.split(/\s+/);

const odd = fc.oneof(
  fc.array(fc.constantFrom(...FRAGMENTS), { minLength: 1, maxLength: 4 }).map((parts) => parts.join("")),
  fc.string({ unit: "binary", minLength: 1 }),
);

sampled([1, 2, 3, 4], oneIn(4))("odd names and strings stay text, seed %i", async (seed) => {
  const names = [...new Set([...WORDS, ...fc.sample(odd, { seed, numRuns: 60 })])];
  const [stream, alias, attribute, nullSequence] = fc.sample(odd, { seed: seed + 100, numRuns: 4 });
  const columns = names.map(sqlName);
  const script = `
    CREATE STREAM ${sqlName(stream)} (${columns.map((name) => `${name} STRING`)}) FROM FILE '-'
      ${formatClause("delimited", { "null.sequence": nullSequence })};
    SELECT ${columns.map((name, index) => `${sqlName(alias)}.${name} + ${sqlString(names[index])} AS ${name}`)}
      FROM ${sqlName(stream)} AS ${sqlName(alias)}
      WHERE #${sqlName(attribute)} IS NULL AND ${columns.map((name, index) => `${name} != ${sqlString(names[index])}`).join(" AND ")}`;

  const flow = await runFlow(script, {
    args: ["--format", "json"],
    stdin: `${names.map((_, index) => `field${index}`)}\n`,
  });
  expect([flow.code, flow.stderr]).toEqual([0, ""]);
  expect(new Map(Object.entries(flow.json[0]))).toEqual(
    new Map(names.map((name, index) => [name, `field${index}${name}`])),
  );

  const { typescript } = translate(script);
  expect(typescript.replaceAll("\n", "")).not.toMatch(/[\p{Cc}\u2028\u2029\u202e]/u);
  expect(await typeErrors([typescript])).toBe("");
});

test("odd paths stay text", async () => {
  const path = 'a"b`$c\\d\n*⁄.txt';
  const flow = await runFlow(`CREATE STREAM s (x INT) FROM FILE ${sqlString(path)}; SELECT x FROM s`, {
    files: { [path]: "5\n" },
  });
  expect(flow.rows).toEqual(["5"]);
});
