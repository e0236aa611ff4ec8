import type { Expr } from "../../../ir/plan.js";
import { listOf, variable } from "../../../types/signature.js";
import { withNullability } from "../../../types/type.js";
import type { CallSite } from "../call.js";
import { checkCall } from "../call.js";
import type { Operand } from "../literals.js";
import { mismatch } from "../mismatch.js";
import type { Form, FormCall } from "./form.js";
import { builtIn, impliedOperand, namedForms, siteOf } from "./form.js";

const ITEM = variable("a", "ANY");
const LIST = listOf(ITEM);

/** `a @> b`, `a <@ b` and `a && b`. */
export function checkListTest(
  operator: "@>" | "<@" | "&&",
  operands: readonly Operand[],
  site: Omit<CallSite, "callable">,
): Expr | undefined {
  const kinds = operands.map(({ expr }) => expr.type.kind);
  if (!kinds.includes("LIST")) {
    const hint =
      operator === "&&" ? "join conditions with AND" : "test a part of JSON with ->>, as in j->>'key' = 'value'";
    return site.diagnostics.error("type-mismatch", site.span, `${operator} takes two lists`, hint);
  }
  const callable = builtIn(operator === "&&" ? "list_has_any" : "list_has_all");
  return checkCall(operator === "<@" ? operands.toReversed() : operands, { ...site, callable });
}

/** As in PostgreSQL, a list that is NULL counts as empty. */
function withItem(call: FormCall, list: Operand, item: Operand, isFirst: boolean): Expr | undefined {
  const apply = (name: string, ...operands: readonly Operand[]): Operand | undefined => {
    const expr = checkCall(operands, { ...siteOf(call), callable: builtIn(name) });
    return expr && impliedOperand(expr, call);
  };
  if (list.expr.type.kind !== "LIST") return mismatch(list, "a LIST", siteOf(call));
  const empty: Expr = { kind: "call", name: "to_list", args: [], type: withNullability(list.expr.type, false) };
  const known = {
    ...list,
    expr: { kind: "call", name: "coalesce", args: [list.expr, empty], type: empty.type } as Expr,
  };
  const one = apply("to_list", item);
  return one && apply("concat", ...(isFirst ? [one, known] : [known, one]))?.expr;
}

export const LIST_FORMS: readonly Form[] = [
  ...namedForms("array_append list_append", {
    help: "The list, and then the value",
    signature: { parameters: [LIST, ITEM], result: LIST },
    check: (call) => withItem(call, call.operands[0] as Operand, call.operands[1] as Operand, false),
  }),
  ...namedForms("array_prepend list_prepend", {
    help: "The value, and then the list",
    signature: { parameters: [ITEM, LIST], result: LIST },
    check: (call) => withItem(call, call.operands[1] as Operand, call.operands[0] as Operand, true),
  }),
];
