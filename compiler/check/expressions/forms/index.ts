import type { Expr } from "../../../ir/plan.js";
import type { ExpressionOf } from "../../../parse/ast.js";
import type { Catalog } from "../../catalog.js";
import type { OperandChecker } from "../../context.js";
import { checkArgumentCount } from "../call.js";
import { CALENDAR_FORMS } from "./calendar.js";
import type { Form } from "./form.js";
import { LIST_FORMS } from "./lists.js";
import { NESTED_FORMS } from "./nested.js";
import { TIME_TEXT_FORMS } from "./time-text.js";

export const FORMS: ReadonlyMap<string, Form> = new Map(
  [...CALENDAR_FORMS, ...TIME_TEXT_FORMS, ...NESTED_FORMS, ...LIST_FORMS].map((form) => [form.name, form]),
);

/** Undefined if the script has a function of that name, or the call has a clause that only an aggregate takes. */
export function formOf(node: ExpressionOf<"call">, { functions }: Catalog): Form | undefined {
  const name = node.name.value.toLowerCase();
  return isPlainCall(node) && !functions.has(name) ? FORMS.get(name) : undefined;
}

export function isPlainCall({
  star,
  distinct,
  order,
  within,
  ignoreNulls,
  filter,
  over,
}: ExpressionOf<"call">): boolean {
  return !star && !distinct && !ignoreNulls && order.length + within.length === 0 && (filter ?? over) === null;
}

export function checkForm(
  form: Form,
  { args, span }: ExpressionOf<"call">,
  checker: OperandChecker,
  catalog: Catalog,
): Expr | undefined {
  const { name } = form;
  const fits = checkArgumentCount(args.length, { callable: form, label: name, span, diagnostics: catalog.diagnostics });
  const operands = fits ? checker.operands(form.prepare?.(args) ?? args) : undefined;
  return operands && form.check({ name, span, operands, catalog });
}
