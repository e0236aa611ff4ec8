// The expressions that evaluate only some of their parts: AND, OR, CASE and coalesce.

import type { Type } from "../../../runtime/core/values/type.js";
import { Block } from "../../codegen/block.js";
import { binary, type Code, call, chain, code, conditional, not } from "../../codegen/code.js";
import type { Row } from "../../codegen/row.js";
import { typeOf } from "../../codegen/types.js";
import { canBeNull, caseParts } from "../../ir/expr.js";
import type { Expr, ExprOf } from "../../ir/plan.js";
import { comparison } from "../../library/comparison.js";
import { canFail } from "../../library/index.js";
import { withNullability } from "../../types/type.js";
import { named, siteOf } from "./call-site.js";

/** Emits the parts of a branching expression, which may be expressions of any kind. */
export interface ExpressionEmitter {
  value(expr: Expr, row: Row): Code;
  condition(expr: Expr, row: Row): Code;
  operand(expr: Expr, row: Row): Code;
}

/** A longer chain of `? :` is hard to read, and a far longer one overflows the stack of whatever parses it. */
const LONGEST_CHAIN = 4;

/** A part that may not be reached, with the statements that it needs kept apart. */
function apart(row: Row, emit: (inner: Row) => Code): { block: Block; emitted: Code } {
  const block = new Block();
  return { block, emitted: emit(row.within(block)) };
}

export function shortCircuit(expr: ExprOf<"and" | "or">, row: Row, { operand }: ExpressionEmitter): Code {
  const first = operand(expr.args[0] as Expr, row);
  const rest = expr.args.slice(1).map((arg) => apart(row, (inner) => operand(arg, inner)));
  const all = [first, ...rest.map(({ emitted }) => emitted)];
  const needsNoStatements = rest.every(({ block }) => block.isEmpty);
  if (needsNoStatements && !expr.type.nullable) return chain(expr.kind === "and" ? "&&" : "||", all);
  if (needsNoStatements && rest.length === 1 && !canFail(expr.args[1] as Expr)) return call(expr.kind, ...all);

  const result = row.setup.names.fresh(expr.kind === "and" ? "all" : "any");
  row.block.add(code`let ${result}: ${typeOf(expr.type)} = ${first};`);
  const undecided = not(call(expr.kind === "and" ? "isFalse" : "isTrue", result));
  for (const { block, emitted } of rest) {
    block.add(code`${result} = ${expr.type.nullable ? call(expr.kind, result, emitted) : emitted};`);
    row.block.nest(code`if (${undecided}) {`, code`}`, block);
  }
  return result;
}

export function emitCase(expr: ExprOf<"case">, row: Row, { value, condition }: ExpressionEmitter): Code {
  const { subject, branches, otherwise } = caseParts(expr.args);
  // As a bare literal, TypeScript would refuse to compare it with another.
  const tested =
    subject?.kind === "constant"
      ? row.define(["subject"], value(subject, row), withNullability(subject.type, canBeNull(subject)))
      : subject && named(subject, value(subject, row), row);

  function test(when: Expr, inner: Row): Code {
    if (subject === undefined || tested === undefined) return condition(when, inner);
    const candidate = named(when, value(when, inner), inner);
    const present = [...(canBeNull(subject) ? [tested] : []), ...(canBeNull(when) ? [candidate] : [])];
    const equal = comparison("=", subject.type).emit([tested, candidate], siteOf(expr, expr.type, inner));
    return chain("&&", [...present.map((part) => binary(part, "!==", null)), equal]);
  }

  const arms = branches.map(([when, result]) => ({
    when: apart(row, (inner) => test(when, inner)),
    result: apart(row, (inner) => value(result, inner)),
  }));
  return firstThatHolds(
    arms,
    apart(row, (inner) => value(otherwise, inner)),
    expr.type,
    row,
  );
}

export function emitCoalesce(expr: ExprOf<"call">, row: Row, { value }: ExpressionEmitter): Code {
  const certain = expr.args.findIndex((arg) => !canBeNull(arg));
  const args = certain < 0 ? expr.args : expr.args.slice(0, certain + 1);
  const arms = args.slice(0, -1).map((arg) => {
    const { block, emitted } = apart(row, (inner) => named(arg, value(arg, inner), inner));
    return { when: { block, emitted: binary(emitted, "!==", null) }, result: { block: new Block(), emitted } };
  });
  return firstThatHolds(
    arms,
    apart(row, (inner) => value(args.at(-1) as Expr, inner)),
    expr.type,
    row,
  );
}

type Piece = ReturnType<typeof apart>;

/** The result has a declared type, or TypeScript would refuse to compare it with what no branch gives. */
function firstThatHolds(arms: readonly { when: Piece; result: Piece }[], otherwise: Piece, type: Type, row: Row): Code {
  const pieces = [...arms.flatMap(({ when, result }) => [when, result]), otherwise];
  if (arms.length <= LONGEST_CHAIN && pieces.slice(1).every(({ block }) => block.isEmpty)) {
    row.block.append((pieces[0] as Piece).block);
    const choice = arms.reduceRight(
      (rest, { when, result }) => conditional(when.emitted, result.emitted, rest),
      otherwise.emitted,
    );
    return row.define(["chosen"], choice, type);
  }
  const [chosen, label] = [row.setup.names.fresh("chosen"), row.setup.names.fresh("choice")];
  row.block.add(code`let ${chosen}: ${typeOf(type)};`);
  const body = row.block.nest(code`${label}: {`);
  for (const { when, result } of arms) {
    body.append(when.block);
    result.block.add(code`${chosen} = ${result.emitted};`, code`break ${label};`);
    body.nest(code`if (${when.emitted}) {`, code`}`, result.block);
  }
  body.append(otherwise.block);
  body.add(code`${chosen} = ${otherwise.emitted};`);
  return chosen;
}
