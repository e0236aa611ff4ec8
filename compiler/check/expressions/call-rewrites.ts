// Calls that are another way to write an expression.
import type { FunctionDefinition } from "../../library/implementation.js";
import type { Expression, ExpressionOf } from "../../parse/ast.js";
import { variable } from "../../types/signature.js";
import { nullable } from "../../types/type.js";
import { withoutParentheses } from "./literals.js";

type Call = ExpressionOf<"call">;

export interface CallRewrite extends Pick<FunctionDefinition, "name" | "help" | "signature"> {
  /** The call has as many arguments as the signature. */
  rewrite(call: Call): Expression;
}

const ANYTHING = variable("a", "ANY");
const STRING = nullable("STRING");
const NUMBER = variable("a", "NUMERIC");

export const CALL_REWRITES: readonly CallRewrite[] = [
  {
    name: "if",
    help: "The second argument if the first is true, and otherwise the third. The other is not evaluated",
    signature: { parameters: [nullable("BOOLEAN"), ANYTHING, ANYTHING], result: ANYTHING },
    rewrite({ args, span }) {
      const [when, result, otherwise] = args as [Expression, Expression, Expression];
      return { kind: "case", subject: null, branches: [{ when, result }], otherwise, span };
    },
  },
  {
    name: "position",
    help: "As `strpos`",
    signature: { parameters: [STRING, STRING], result: nullable("INT") },
    rewrite: (call) => ({ ...call, name: { ...call.name, value: "strpos" }, args: call.args.toReversed() }),
  },
  {
    name: "mod",
    help: "The remainder, as `x % y`",
    signature: { parameters: [NUMBER, NUMBER], result: NUMBER },
    rewrite({ args, span }) {
      const [left, right] = args as [Expression, Expression];
      return { kind: "binary", operator: "%", left, right, span };
    },
  },
];

/** The call of a built-in function, with the arguments that it is meant to have. */
export function withMeantArguments(call: Call, name: string, isBuiltIn: (name: string) => boolean): Call {
  if (name === "encode") return withDigestAsBytes(call, isBuiltIn);
  // The parser takes `position(a IN (b))` for a test of membership.
  const [test] = call.args;
  const isMembership =
    name === "position" && call.args.length === 1 && test?.kind === "predicate" && test.operator === "IN";
  return isMembership && !test.negated ? { ...call, args: [test.operand, ...test.args] } : call;
}

/** PostgreSQL's SHA functions give bytes, and ours their hexadecimal. So where one is encoded, its bytes are meant. */
function withDigestAsBytes(call: Call, isBuiltIn: (name: string) => boolean): Call {
  const [first, ...rest] = call.args;
  const inner = first && withoutParentheses(first);
  if (inner?.kind !== "call" || rest.length === 0) return call;
  if (!/^sha\d+$/.test(inner.name.value) || !isBuiltIn(inner.name.value)) return call;
  const hex: Expression = { kind: "string", value: "hex", span: inner.span };
  const decoded: Call = { ...call, name: { ...call.name, value: "decode" }, args: [inner, hex], span: inner.span };
  return isBuiltIn("decode") ? { ...call, args: [decoded, ...rest] } : call;
}
