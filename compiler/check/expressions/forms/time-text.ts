// Writing and reading times by the patterns of other dialects.

import type { Type } from "../../../../runtime/core/values/type.js";
import { isNumeric } from "../../../../runtime/core/values/type.js";
import { constant, constantsOf, partsOf } from "../../../ir/expr.js";
import type { Expr } from "../../../ir/plan.js";
import { MAX_TIME_PATTERN_LENGTH } from "../../../library/calendar/check-pattern.js";
import type { Piece } from "../../../library/calendar/pattern-pieces.js";
import { postgresPieces, strftimePieces } from "../../../library/calendar/pattern-pieces.js";
import { FROM_SECONDS } from "../../../library/calendar/primitives.js";
import { foldExpression } from "../../../library/fold-constants.js";
import { variable } from "../../../types/signature.js";
import { nullable, required } from "../../../types/type.js";
import { withDouble } from "../calendar-arithmetic.js";
import { promote } from "../call.js";
import { checkCast, converted } from "../cast.js";
import type { Operand } from "../literals.js";
import { builtIn, callBest, type Form, type FormCall, impliedText, namedForms } from "./form.js";

const STRING = nullable("STRING");
const TIMESTAMP = nullable("TIMESTAMP");
const DATE = nullable("DATE");
const AS_TIME = { name: "", signature: { parameters: [TIMESTAMP], result: TIMESTAMP } };
/** Of the longest name of a month or a day. */
const NAME_LENGTH = 9;
/** The time is calculated again for each piece, so nested calls multiply. */
const MOST_PARTS = 2000;
/** Flink has `to_timestamp` too, with Java's patterns. In PostgreSQL's, this would be an hour and a month. */
const JAVA_CLOCK = /HH[:.]?mm/;

type Notation = (pattern: string) => Piece[] | string;

function piecesOf(pattern: Operand, notation: Notation, { catalog: { diagnostics } }: FormCall): Piece[] | undefined {
  const [text] = constantsOf([foldExpression(pattern.expr)]);
  const refuse = (message: string, hint?: string): undefined =>
    diagnostics.error("bad-argument", pattern.node.span, message, hint);
  if (typeof text !== "string") return refuse("the pattern must be a constant");
  if (text.length > MAX_TIME_PATTERN_LENGTH)
    return refuse(`a pattern has at most ${MAX_TIME_PATTERN_LENGTH} characters`);
  const pieces = notation(text);
  if (typeof pieces !== "string") return pieces;
  return refuse(`${pieces} is not supported in this pattern`, "extract() gives each field of a time as a number");
}

function textOf(piece: Piece, time: Expr): Expr {
  const apply = (name: string, ...args: readonly (Expr | string | number)[]): Expr => ({
    kind: "call",
    name,
    args: args.map((arg) =>
      typeof arg === "object" ? arg : constant(arg, required(typeof arg === "string" ? "STRING" : "INT")),
    ),
    type: STRING,
  });
  if ("field" in piece) {
    const field = { ...apply("extract", piece.field, time), type: nullable("INT") };
    const number = piece.plus === undefined ? field : { ...apply("+", field, piece.plus), type: field.type };
    return piece.digits === 1 ? promote(number, STRING) : apply("lpad", promote(number, STRING), piece.digits, "0");
  }
  const plain = apply("format_timestamp", time, piece.java);
  const cased = piece.letterCase === undefined ? plain : apply(piece.letterCase, plain);
  return piece.isPadded ? apply("rpad", cased, NAME_LENGTH, " ") : cased;
}

function write(call: FormCall, [written, pattern]: readonly Operand[], notation: Notation): Expr | undefined {
  if (call.name === "to_char" && isNumeric((written as Operand).expr.type)) {
    const hint = "write a number with printf('%.2f', x)";
    return call.catalog.diagnostics.error("type-mismatch", call.span, "to_char takes a time, and no number", hint);
  }
  const time = callBest(call, [AS_TIME], [written as Operand])?.args[0];
  const pieces = piecesOf(pattern as Operand, notation, call);
  if (time === undefined || pieces === undefined) return undefined;
  if (pieces.length > 1 && pieces.length * partsOf(time).length > MOST_PARTS)
    return call.catalog.diagnostics.error(
      "limit",
      call.span,
      "this call is too large",
      "select its time in a nested SELECT",
    );
  const [first = textOf({ java: "" }, time), ...others] = pieces.map((piece) => textOf(piece, time));
  return others.reduce<Expr>((text, next) => ({ kind: "call", name: "||", args: [text, next], type: STRING }), first);
}

function read(call: FormCall, notation: Notation): Expr | undefined {
  const [text, pattern] = call.operands as [Operand, Operand];
  const pieces = piecesOf(pattern, notation, call);
  if (pieces === undefined) return undefined;
  if (!pieces.every((piece) => "java" in piece))
    return call.catalog.diagnostics.error(
      "bad-argument",
      pattern.node.span,
      "a time cannot be read by the number of its week or weekday",
    );
  const java = { ...pattern, expr: constant(pieces.map((piece) => piece.java).join(""), required("STRING")) };
  return callBest(call, [builtIn("parse_timestamp")], [text, java]);
}

function postgresOrJava(pattern: string): Piece[] | string {
  return JAVA_CLOCK.test(pattern) ? [{ java: pattern }] : postgresPieces(pattern);
}

function toTime(call: FormCall, type: Type): Expr | undefined {
  const { operands, span, catalog } = call;
  const first = operands[0] as Operand;
  if (operands.length === 1 && isNumeric(first.expr.type) && type.kind === "TIMESTAMP")
    return callBest(call, [FROM_SECONDS], [withDouble(first)]);
  if (operands.length === 1) return checkCast(first, { type, span }, catalog.diagnostics);
  const time = read(call, postgresOrJava);
  return time && converted(time, type);
}

function nameForms(name: string, noun: string, java: string): Form[] {
  return namedForms(name, {
    help: `The ${noun}'s name, in English`,
    signature: { parameters: [TIMESTAMP], result: STRING },
    check: (call) => callBest(call, [builtIn("format_timestamp")], [...call.operands, impliedText(java, call)]),
  });
}

export const TIME_TEXT_FORMS: readonly Form[] = [
  ...namedForms("to_char", {
    help: "The time as text, in a pattern of PostgreSQL's, such as `'YYYY-MM-DD HH24:MI'`",
    signature: { parameters: [TIMESTAMP, STRING], result: STRING },
    check: (call) => write(call, call.operands, postgresOrJava),
  }),
  ...namedForms("strftime", {
    help: "The time as text, in a pattern of DuckDB's, such as `'%Y-%m-%d %H:%M'`, which may also come first",
    signature: { parameters: [TIMESTAMP, STRING], result: STRING },
    check(call) {
      const [first] = call.operands;
      const isReversed = first?.node.kind === "string" && first.node.value.includes("%");
      return write(call, isReversed ? call.operands.toReversed() : call.operands, strftimePieces);
    },
  }),
  ...namedForms("date_format", {
    help: "Flink's name for `format_timestamp`",
    signature: { parameters: [TIMESTAMP, STRING], result: STRING },
    check: (call) => callBest(call, [builtIn("format_timestamp")]),
  }),
  ...namedForms("strptime", {
    help: "The time that the text spells in a pattern of `strftime`",
    signature: { parameters: [STRING, STRING], result: TIMESTAMP },
    check: (call) => read(call, strftimePieces),
  }),
  ...namedForms("to_timestamp", {
    help: "The time that is so many seconds after 1970 began, or that the text spells in a pattern of `to_char`",
    signature: { parameters: [variable("a", "ANY")], optional: [STRING], result: TIMESTAMP },
    check: (call) => toTime(call, TIMESTAMP),
  }),
  ...namedForms("to_date", {
    help: "The date that the text spells in a pattern of `to_char`",
    signature: { parameters: [STRING], optional: [STRING], result: DATE },
    check: (call) => toTime(call, DATE),
  }),
  ...nameForms("dayname", "weekday", "EEEE"),
  ...nameForms("monthname", "month", "MMMM"),
];
