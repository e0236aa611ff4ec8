// Making lists, structs and maps, and taking them apart.

import { shorten } from "../../../runtime/core/printable.js";
import type { Type, TypeOf } from "../../../runtime/core/values/type.js";
import type { Diagnostics, Span } from "../../diagnostics/diagnostic.js";
import { suggest } from "../../diagnostics/suggest.js";
import { constant, constantsOf } from "../../ir/expr.js";
import type { Expr } from "../../ir/plan.js";
import { MAX_LIST_DEPTH, MAX_TYPE_PARTS, NOT_KEYS } from "../../language/limits.js";
import type { Callable } from "../../library/implementation.js";
import { FUNCTIONS } from "../../library/index.js";
import {
  fieldOf,
  fieldsOf,
  GET_CHARACTER,
  GET_CHARACTERS,
  GET_ITEM,
  GET_ITEMS,
  GET_VALUE,
  MAKE_MAP,
  primitiveCall,
  structOf,
} from "../../library/nested.js";
import type { Expression, ExpressionOf, Text } from "../../parse/ast.js";
import { quoteName, quoteString } from "../../parse/words.js";
import { variable } from "../../types/signature.js";
import { isInteger, isNested, listDepth, nullable, required, sizeOf, withNullability } from "../../types/type.js";
import type { OperandChecker } from "../context.js";
import { checkArgumentCount, checkCall, promote } from "./call.js";
import { checkArrow } from "./json.js";
import type { Operand } from "./literals.js";
import { mismatch, nullWith, type Site } from "./mismatch.js";

export function checkNested(
  node: ExpressionOf<"list" | "struct" | "map" | "field" | "subscript" | "slice">,
  checker: OperandChecker,
  diagnostics: Diagnostics,
): Expr | undefined {
  const { span } = node;
  const at = (label: string): Site => ({ label, span, diagnostics });
  switch (node.kind) {
    case "list": {
      const items = checker.operands(node.items);
      return items && checkList(items, at("a list"));
    }
    case "struct": {
      const values = checker.operands(node.values)?.map(({ expr }) => expr);
      return (
        values &&
        structOf(
          node.names?.map(({ value }) => value),
          values,
        )
      );
    }
    case "map": {
      const [keys, values] =
        checker.operands([node.keys, node.values].map((items) => ({ kind: "list", items, span }))) ?? [];
      return keys && values && checkMap(keys, values, at("MAP"));
    }
    case "field": {
      const [whole] = checker.operands([node.operand]) ?? [];
      return whole && checkField(whole, node.name, at(`.${quoteName(node.name.value)}`));
    }
    case "subscript": {
      const [whole, index] = checker.operands([node.operand, node.index]) ?? [];
      return whole && index && checkSubscript(whole, index, at("a subscript"));
    }
    case "slice": {
      const number = (text: string): Expression => ({ kind: "number", text, span });
      const [whole, ...bounds] =
        checker.operands([node.operand, node.from ?? number("1"), node.to ?? number("-1")]) ?? [];
      return whole && checkSlice(whole, bounds, at("a slice"));
    }
  }
}

function checkList(items: readonly Operand[], site: Site): Expr | undefined {
  const call = { ...site, callable: FUNCTIONS.get("to_list") as Callable };
  return checkArgumentCount(items.length, call) ? checkCall(items, call) : undefined;
}

export function checkMap(keys: Operand, values: Operand, site: Site): Expr | undefined {
  const [key, value] = [keys, values].map((list) =>
    list.expr.type.kind === "LIST" ? list.expr.type.element : mismatch(list, "a LIST", site),
  );
  const type = key && value && mapType(key, value, site);
  return type && primitiveCall(MAKE_MAP, [keys.expr, values.expr], type);
}

/** It is NULL where a key is NULL or comes twice. */
export function mapType(key: Type, value: Type, { span, diagnostics }: Site): Type | undefined {
  if (NOT_KEYS.includes(key.kind))
    return diagnostics.error("type-mismatch", span, `a MAP's keys cannot be ${key.kind}`);
  return {
    kind: "MAP",
    key: withNullability(key.kind === "NULL" ? required("STRING") : key, false),
    value,
    nullable: true,
  };
}

/** As in DuckDB, a name after a dot is also a key of a MAP or of JSON. */
function checkField(whole: Operand, name: Text, site: Site): Expr | undefined {
  const { kind } = whole.expr.type;
  const key: Operand = { node: { kind: "string", ...name }, expr: constant(name.value, required("STRING")) };
  if (kind === "MAP" || kind === "JSON") return checkSubscript(whole, key, site);
  if (kind !== "STRUCT") {
    const hint =
      kind === "LIST"
        ? "take an item first, as in l[1].name, or UNNEST the list"
        : kind === "STRING"
          ? `if it holds JSON, write x->>${quoteString(name.value)}`
          : undefined;
    return mismatch(whole, "a STRUCT", site, hint);
  }
  const field = fieldOf(whole.expr, name.value);
  if (field !== undefined) return field;
  const hint = suggest(
    name.value,
    fieldsOf(whole.expr.type).map((each) => each.name),
    "fields",
    quoteName,
  );
  const message = `${shorten(site.diagnostics.textOf(whole.node.span))} has no field ${quoteName(name.value)}`;
  return site.diagnostics.error("unknown-column", name.span, message, hint);
}

function place(operand: Operand, site: Site): Expr | undefined {
  const isPlace = isInteger(operand.expr.type) || operand.expr.type.kind === "NULL";
  return isPlace
    ? promote(operand.expr, nullable("BIGINT"))
    : mismatch(operand, "a whole number, counted from 1", site);
}

export function checkSubscript(whole: Operand, index: Operand, site: Site): Expr | undefined {
  const { type } = whole.expr;
  switch (type.kind) {
    case "LIST": {
      const at = place(index, site);
      return at && primitiveCall(GET_ITEM, [whole.expr, at], withNullability(type.element, true));
    }
    case "MAP": {
      const key = keyFor(type, index, site);
      const map = key && promote(whole.expr, { ...type, key: key.type });
      return key && map && primitiveCall(GET_VALUE, [map, key], withNullability(type.value, true));
    }
    case "STRUCT": {
      const [key] = constantsOf([index.expr]);
      const name = typeof key === "number" && isInteger(index.expr.type) ? type.fields[key - 1]?.name : key;
      if (typeof name === "string") return checkField(whole, { value: name, span: index.node.span }, site);
      return mismatch(index, "the name of a field, as a constant", site, "a MAP takes any key");
    }
    case "JSON":
      return checkArrow("->", [whole, index], site);
    case "STRING": {
      if (index.expr.type.kind === "STRING")
        return mismatch(whole, "a STRUCT or a MAP", site, "if it holds JSON, write x->>'key'");
      const at = place(index, site);
      return at && primitiveCall(GET_CHARACTER, [whole.expr, at], nullWith(type, whole.expr, at));
    }
    default:
      return mismatch(whole, "a LIST, a MAP or a STRUCT", site);
  }
}

/** The key in the type in which it is compared with the map's. */
function keyFor({ key }: TypeOf<"MAP">, wanted: Operand, site: Site): Expr | undefined {
  const own: Operand = {
    node: { kind: "null", span: site.span },
    expr: { kind: "column", id: 0, name: "", type: key },
  };
  const any = variable("a", "ANY");
  return checkCall([own, wanted], {
    ...site,
    callable: { name: "", signature: { parameters: [any, any], result: any } },
  })?.args[1];
}

function checkSlice(whole: Operand, bounds: readonly Operand[], site: Site): Expr | undefined {
  const { type } = whole.expr;
  if (type.kind !== "LIST" && type.kind !== "STRING") return mismatch(whole, "a LIST or a STRING", site);
  const from = place(bounds[0] as Operand, site);
  const to = from && place(bounds[1] as Operand, site);
  return (
    from &&
    to &&
    primitiveCall(
      type.kind === "LIST" ? GET_ITEMS : GET_CHARACTERS,
      [whole.expr, from, to],
      nullWith(type, whole.expr, from, to),
    )
  );
}

/** Refuses a value that is nested too deeply, or whose type has grown too large. */
export function withinLimits(expr: Expr, span: Span, diagnostics: Diagnostics): Expr | undefined {
  if (expr.kind === "column" || !isNested(expr.type)) return expr;
  if (sizeOf(expr.type) > MAX_TYPE_PARTS)
    return diagnostics.error("limit", span, `a value has at most ${MAX_TYPE_PARTS} fields, at all depths`);
  if (listDepth(expr.type) <= MAX_LIST_DEPTH) return expr;
  return diagnostics.error("limit", span, `lists, structs and maps are nested over ${MAX_LIST_DEPTH} deep`);
}
