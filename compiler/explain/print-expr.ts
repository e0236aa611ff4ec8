import { showBytes } from "../../runtime/core/values/binary.js";
import { type Timestamp, timestampToIso } from "../../runtime/core/values/timestamp.js";
import { formatType, typeName } from "../../runtime/core/values/type.js";
import { caseParts, constantValue } from "../ir/expr.js";
import type { Expr, ExprOf } from "../ir/plan.js";
import { PRIMITIVES } from "../library/index.js";
import { OPERATORS } from "../library/operators.js";
import { quoteName, quoteString } from "../parse/words.js";
import { needsWriter } from "../types/type.js";

const OR = 1;
const AND = 2;
const ATOM = 13;

/**
 * An expression in rtsql. `explicit` shows each promotion, as a CAST. `own` may spell any part in its own way, and
 * `precedences` may replace those of some operators.
 */
export function printExpr(
  expr: Expr,
  explicit: boolean = true,
  own: (part: Expr) => string | undefined = () => undefined,
  precedences: Readonly<Record<string, number>> = {},
): string {
  function print(part: Expr, least: number): string {
    const given = own(part);
    const [text, precedence] = given === undefined ? spell(part) : [given, ATOM];
    return precedence < least ? `(${text})` : text;
  }

  function spell(part: Expr): readonly [text: string, precedence: number] {
    switch (part.kind) {
      case "constant":
        return [
          printConstant(part),
          part.text?.startsWith("-") && part.type.kind !== "STRING" && !needsWriter(part.type) ? ATOM - 3 : ATOM,
        ];
      case "column":
        return [quoteName(part.name), ATOM];
      case "attribute":
        return [`#${quoteName(part.name)}`, ATOM];
      case "promote":
        return explicit ? [`CAST(${print(part.args[0], 0)} AS ${typeName(part.type)})`, ATOM] : spell(part.args[0]);
      case "cast": {
        const required = part.args[0].type.nullable && !part.type.nullable;
        return [
          `${part.quiet ? "TRY_" : ""}CAST(${print(part.args[0], 0)} AS ${(required ? formatType : typeName)(part.type)})`,
          ATOM,
        ];
      }
      case "case": {
        const { subject, branches, otherwise } = caseParts(part.args.map((arg) => print(arg, 0)));
        const arms = branches.map(([test, result]) => `WHEN ${test} THEN ${result}`);
        return [
          ["CASE", subject ?? [], arms, otherwise === "NULL" ? [] : `ELSE ${otherwise}`, "END"].flat().join(" "),
          ATOM,
        ];
      }
      case "user":
        return [`${quoteName(part.definition.name)}(${part.args.map((arg) => print(arg, 0)).join(", ")})`, ATOM];
      case "and":
      case "or": {
        const precedence = part.kind === "and" ? AND : OR;
        return [part.args.map((arg) => print(arg, precedence + 1)).join(` ${part.kind.toUpperCase()} `), precedence];
      }
      case "call": {
        const [operator, primitive] = [OPERATORS.get(part.name), PRIMITIVES.get(part.name)];
        if (primitive?.spell)
          return [
            primitive.spell(
              part.args.map((arg) => print(arg, ATOM)),
              part,
            ),
            ATOM,
          ];
        if (operator === undefined) return [`${part.name}(${part.args.map((arg) => print(arg, 0)).join(", ")})`, ATOM];
        const precedence = precedences[part.name] ?? operator.precedence;
        const operands = part.args.map((arg, i) =>
          print(arg, operator.chains && i === 0 ? precedence : precedence + 1),
        );
        return [operator.spell(operands), precedence];
      }
    }
  }
  return print(expr, 0);
}

function printConstant(expr: ExprOf<"constant">): string {
  const { text, type } = expr;
  if (text === null) return "NULL";
  switch (type.kind) {
    case "TIMESTAMP":
      return quoteString(timestampToIso(constantValue(expr) as Timestamp));
    case "BINARY":
      return `str2bin(${quoteString(showBytes(text))})`;
    case "STRING":
      return quoteString(text);
    case "DATE":
    case "INTERVAL":
    case "JSON":
      return `${type.kind} ${quoteString(text)}`;
    case "STRUCT":
    case "MAP":
    case "BOOLEAN":
    case "INT":
    case "BIGINT":
    case "FLOAT":
    case "DOUBLE":
    case "PRECISE":
    case "LIST":
    case "NULL":
      return text;
  }
}
