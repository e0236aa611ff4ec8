// Spells out the stars in the list after SELECT.

import type { Diagnostics, Span } from "../../diagnostics/diagnostic.js";
import { MAX_COLUMNS } from "../../language/limits.js";
import { fieldsOf } from "../../library/nested.js";
import type { Expression, Select, SelectItem, Text } from "../../parse/ast.js";
import type { Binding } from "../scope.js";
import { Scope } from "../scope.js";

/** One column of the list, not yet checked. It is an expression, or else what a star has found. */
export interface Listed {
  readonly expression?: Expression;
  readonly alias?: string | undefined;
  readonly binding?: Binding;
  readonly span: Span;
}

type Star = Extract<SelectItem, { kind: "star" }>;

/** `name.*` where the name is no stream's, and is that of a STRUCT. */
function fieldsUnder({ qualifier, exclude, replace, span }: Star, input: Scope): Listed[] | undefined {
  const column =
    qualifier === null || input.names.hasQualifier(qualifier.value) ? undefined : input.find(null, qualifier);
  if (qualifier === null || column?.type.kind !== "STRUCT") return undefined;
  const operand: Expression = {
    kind: "parentheses",
    operand: { kind: "column", qualifier: null, name: qualifier, span },
    span,
  };
  return fieldsOf(column.type).flatMap(({ name: alias }): Listed | [] => {
    const isMeant = ({ name }: { name: Text }): boolean => name.value.toLowerCase() === alias.toLowerCase();
    const own: Expression = { kind: "field", operand, name: { value: alias, span }, span };
    return exclude.some(isMeant) ? [] : { expression: replace.find(isMeant)?.expression ?? own, alias, span };
  });
}

function expandStar(star: Star, input: Scope, diagnostics: Diagnostics): Listed[] {
  const { span } = star;
  const fields = fieldsUnder(star, input);
  if (fields !== undefined) return fields;
  const bindings = input.under(star.qualifier);
  if (bindings === undefined) return [{ span }];
  const own = new Scope(bindings, diagnostics, { incomplete: input.incomplete });
  function named(qualifier: Text | null, name: Text): Binding[] {
    const same =
      bindings?.filter(
        (binding) => binding.name === name.value && (qualifier === null || binding.qualifier === qualifier.value),
      ) ?? [];
    const column = same.length > 0 ? undefined : own.resolve(qualifier, name, name.span);
    return column === undefined ? same : (bindings?.filter((binding) => binding.column === column) ?? []);
  }
  const excluded = new Set(star.exclude.flatMap(({ qualifier, name }) => named(qualifier, name)));
  const replacements = new Map(
    star.replace.flatMap(({ name, expression }) => named(null, name).map((binding) => [binding, expression] as const)),
  );
  return bindings.flatMap((binding): Listed | [] => {
    const expression = replacements.get(binding);
    if (excluded.has(binding)) return [];
    return expression === undefined ? { binding, span } : { expression, alias: binding.name, span };
  });
}

export function listItems({ items, span }: Select, input: Scope, diagnostics: Diagnostics): Listed[] | undefined {
  const listed: Listed[] = [];
  for (const item of items) {
    const own = item.kind === "star" ? expandStar(item, input, diagnostics) : [{ ...item, alias: item.alias?.value }];
    for (const each of own) listed.push(each);
    if (listed.length > MAX_COLUMNS)
      return diagnostics.error("limit", item.span, `a query has at most ${MAX_COLUMNS} columns`);
  }
  return listed.length > 0 || input.incomplete
    ? listed
    : diagnostics.error("no-columns", items[0]?.span ?? span, "this selects no column");
}
