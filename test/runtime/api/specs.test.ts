import { expect, test } from "vitest";
import { parseSpec } from "../../../runtime/api/specs/parse.js";
import { SpecError } from "../../../runtime/api/specs/syntax.js";
import { randomSource, times } from "../../support/random.js";

const call = (name, ...args) => ({ kind: "call", name, args });

test("a spec's tree has its groups, decorators and arguments", () => {
  const text = String.raw` [ < a ? b() >, { batch(10) => gzip c( "x\"\\\d" , key = TRUE ) } ] `;
  const sink = call("c", { value: String.raw`x"\\d` }, { key: "key", value: true });
  expect(parseSpec(text)).toEqual({
    kind: "fanout",
    parts: [
      { kind: "failover", parts: [call("a"), call("b")] },
      {
        kind: "decorated",
        decorator: call("batch", { value: 10 }),
        inner: { kind: "decorated", decorator: call("gzip"), inner: sink },
      },
    ],
  });
});

test.each([
  ["[]", "expected a name and its arguments, such as text(\"app.log\"), at ']'"],
  ["< a ? b", "expected '?' or '>' at the end of the spec"],
  ["{ a => b", "expected } at the end of the spec"],
  ["{ a b }", "expected => at 'b }'"],
  ["a(1, 2x)", "argument 2 of a must be"],
  ['a("open)', "argument 1 of a must be"],
  ["http://example.org/secret", "expected nothing more at ':…'"],
  [`${"a ".repeat(18)}`, "nested over 16 deep"],
])("%s is refused", (text, message) => {
  expect(() => parseSpec(text)).toThrow(message);
});

// The build leaves out Peggy's own reporting, so a mistake that the grammar did not word would go unnoticed.
test("any text gives a tree or a SpecError", () => {
  const random = randomSource(1);
  const marks = [...'[]<>{}(),?="\\ 1a', "=>", "a(", "true"];
  const outcomes = times(5000, () => {
    try {
      return parseSpec(times(random.below(8), () => random.pick(marks)).join("")).kind;
    } catch (error) {
      return error instanceof SpecError ? "refused" : error;
    }
  });
  const expected = ["call", "decorated", "fanout", "failover", "refused"];
  expect(outcomes.filter((outcome) => !expected.includes(outcome))).toEqual([]);
  expect(outcomes).toContain("call");
});
