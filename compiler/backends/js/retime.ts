import type { Code } from "../../codegen/code.js";
import { binary, call, code, comment, conditional, not } from "../../codegen/code.js";
import type { Row } from "../../codegen/row.js";
import { printExpr } from "../../explain/print-expr.js";
import { canBeNull } from "../../ir/expr.js";
import type { RetimeNode } from "../../ir/plan.js";
import type { ProgramContext } from "./context.js";
import { emitNamedValue } from "./expression.js";

/** Gives the row with its new time. */
export function emitRetime(node: RetimeNode, context: ProgramContext, row: Row): Row {
  const { clock, time } = node;
  row.block.add(comment(`TIMESTAMP BY ${printExpr(time, false)}`));
  // A column that is calculated from the old time must be calculated while that holds.
  for (const { column } of node.projections) if (context.projections.has(column.id)) row.columnInPlace(column.id);
  const value = emitNamedValue(time, row);
  const isNull = binary(value, "===", null);
  const generator = context.generators.get(node.id);
  const millis = row.define(
    ["new time"],
    clock === "own" ? ownTime(value, generator, row) : derivedTime(node, value, row),
  );
  if (generator !== undefined) {
    row.setup.operators.set(generator, code`WatermarkGenerator`);
    row.block.add(code`${generator}.observe(${millis}, ${not(isNull)});`);
  }
  return row.retimed(row.define(["new timestamp"], conditional(isNull, millis, value)), millis);
}

function ownTime(value: Code, generator: Code | undefined, { setup }: Row): Code {
  const ahead = (): Code => setup.once("ahead by", ["ahead"], () => call("aheadWarning", "TIMESTAMP BY", code`flow`));
  return call("columnTime", code`events`, value, ...(generator === undefined ? [] : [ahead()]));
}

function derivedTime({ clock, time }: RetimeNode, value: Code, row: Row): Code {
  const millis = call("millisOf", value);
  if (!canBeNull(time)) return millis;
  const old = typeof clock === "number" ? binary(row.millis(), "+", Math.max(0, clock)) : row.source.clock();
  return conditional(binary(value, "===", null), old, millis);
}
