// `split_part` of a column, for a use that can take an InPlace.
import { type Code, cast, code } from "../../codegen/code.js";
import type { Row } from "../../codegen/row.js";
import { constantValue } from "../../ir/expr.js";
import type { Expr } from "../../ir/plan.js";

/** A TextParts keeps a number for each part up to the one that is asked for. */
const LAST_PART = 64;

interface TextPart {
  readonly column: number;
  readonly delimiter: string;
  readonly part: number;
}

/** Undefined if the expression is no such call, or its other arguments are not the constants that a TextParts takes. */
export function textPartOf(expr: Expr): TextPart | undefined {
  if (expr.kind !== "call" || expr.name !== "split_part") return undefined;
  const [text] = expr.args;
  const [, delimiter, part] = expr.args.map((arg) => (arg.kind === "constant" ? constantValue(arg) : undefined));
  if (text?.kind !== "column" || text.type.kind !== "STRING") return undefined;
  if (typeof delimiter !== "string" || !/^\p{ASCII}$/u.test(delimiter)) return undefined;
  return typeof part === "number" && part >= 1 && part <= LAST_PART ? { column: text.id, delimiter, part } : undefined;
}

export function emitTextPart({ column, delimiter, part }: TextPart, isNullable: boolean, row: Row): Code {
  const key = `parts of ${column} at ${delimiter}`;
  const parts = row.once(key, () => {
    // Each place has its own, since an inner block may split the column anew while the parts of an outer one are in use.
    const own = row.setup.once({}, ["splitter"], () => code`new TextParts(${delimiter})`);
    return row.define(["parts"], code`${own}.of(${row.columnInPlace(column)})`);
  });
  const value = code`${parts}.at(${part})`;
  return row.once(`${key} ${part}`, () =>
    row.define(["part"], isNullable ? value : cast(value, code`InPlace | string`)),
  );
}
