// Names for intermediate values, and the Site through which a library function emits its call.

import { shorten } from "../../../runtime/core/printable.js";
import type { Type } from "../../../runtime/core/values/type.js";
import type { Code } from "../../codegen/code.js";
import { binary, call, cast, chain, code, conditional, isSimple } from "../../codegen/code.js";
import type { Row } from "../../codegen/row.js";
import { typeOf } from "../../codegen/types.js";
import { printExpr } from "../../explain/print-expr.js";
import { canBeNull } from "../../ir/expr.js";
import type { Expr } from "../../ir/plan.js";
import type { Implementation, Site } from "../../library/implementation.js";
import { IDENTITY } from "../../library/implementation.js";
import { withNullability } from "../../types/type.js";

export function named(expr: Expr, emitted: Code, row: Row): Code {
  if (isSimple(emitted) && emitted.text !== "null") return emitted;
  return row.define([nameFor(expr)], emitted, withNullability(expr.type, canBeNull(expr)));
}

export function unlessNull(operands: readonly Code[], result: Code): Code {
  const tests = operands.map((operand) => binary(operand, "===", null));
  return tests.length === 0 ? result : conditional(chain("||", tests), null, result);
}

function nameFor(expr: Expr): string {
  if (expr.kind === "user") return expr.definition.name;
  if (expr.kind === "promote" || expr.kind === "cast")
    return `${nameFor(expr.args[0])} ${expr.type.kind.toLowerCase()}`;
  return ("name" in expr && /\w/.test(expr.name) && expr.name) || "operand";
}

/** `type` is that of the value being made: the expression's own, or that of an item within it. */
export function siteOf(expr: Expr, type: Type, row: Row): Site {
  const { setup } = row;
  function convertPart(part: Code, inner: Implementation, from: Type, to: Type): Code {
    const site = siteOf(expr, expr.kind === "cast" ? to : withNullability(to, from.nullable), row);
    return unlessNull(from.nullable && inner !== IDENTITY ? [part] : [], inner.emit([part], site));
  }
  return {
    timestamp: () => row.timestamp(),
    clock: () => row.source.clock(),
    once: (key, words, make) => setup.once(`made ${key}`, words, make),
    widened: (operand, declared) =>
      setup.wasCompared(operand) && /^[a-z][\w.]*$/i.test(operand.text)
        ? cast(operand, typeOf(withNullability(declared, false)))
        : operand,
    fault(): Code {
      if (expr.kind === "cast" && expr.quiet) return code`QUIET_FAULT`;
      const words = [nameFor(expr).replace("operand", "arithmetic"), "fault"];
      return setup.fault(`fault ${type.nullable} ${printExpr(expr)}`, words, shorten(printExpr(expr, false)), type);
    },
    convertPart,
    eachItem(list: Code, inner: Implementation, from: Type, to: Type): Code {
      const item = setup.names.fresh("item");
      return call("mapList", list, code`(${item}: ${typeOf(from)}) => ${convertPart(item, inner, from, to)}`);
    },
  };
}
