// Structs and JSON that a query builds, as their text; and the parts of a list, and of JSON in a STRING.

import type { Type } from "../../../../runtime/core/values/type.js";
import { isNumeric, typeName } from "../../../../runtime/core/values/type.js";
import { argumentsOf, constantsOf } from "../../../ir/expr.js";
import type { Expr } from "../../../ir/plan.js";
import {
  fieldsOf,
  GET_ITEM,
  JSON_ARRAY,
  JSON_EXTRACT_STRING,
  JSON_OBJECT,
  MAKE_STRUCT,
  TO_JSON,
} from "../../../library/nested.js";
import { isFloating, sameShape, scalarOf } from "../../../types/type.js";
import type { Sql } from "../sql/fragment.js";
import { choice, concatenated, sql } from "../sql/fragment.js";
import { found } from "../sql/patterns.js";
import { isBuilt, nullOf, typedList } from "../sql/types.js";
import type { Call, Site, Translations } from "./call.js";
import { jsonText, pathText } from "./json.js";
import { hasPlainText, toText } from "./to-text.js";

/** A value's JSON, where NULL is `null`. */
export function jsonOf(value: Sql, type: Type, site: Site): Sql {
  return sql`COALESCE(${jsonOrNull(value, type, site)}, 'null')`;
}

function jsonOrNull(value: Sql, type: Type, site: Site): Sql {
  if (isBuilt(type) || type.kind === "NULL") return value;
  if (type.kind === "LIST") {
    const item = scalarOf(type);
    if (item.kind !== "PRECISE" && (hasPlainText(item) || item.kind === "BOOLEAN"))
      return sql`JSON_STRING(${typedList(value, type)})`;
    return site.refuse(
      `Flink cannot spell the items of a ${typeName(type)} inside JSON as a flow does`,
      "UNNEST the list",
    );
  }
  if (!isNumeric(type) && type.kind !== "BOOLEAN") return sql`JSON_STRING(${toText(value, type, site)})`;
  if (!isFloating(type)) return toText(value, type, site);
  const text = site.once(toText(value, type, site), "digits");
  return choice([[found(text, "[NI]"), sql`JSON_STRING(${text})`]], text);
}

export function objectOf(members: readonly (readonly [key: string, json: Sql])[]): Sql {
  const parts = members.flatMap(([key, json], index) => [`${index === 0 ? "" : ","}${JSON.stringify(key)}:`, json]);
  return concatenated(["{", ...parts, "}"]);
}

/** Undefined unless the expression builds or passes on such a value, or takes a part of JSON text. */
export function nestedValue(expr: Expr, translate: (part: Expr) => Sql, site: Site): Sql | undefined {
  const json = (part: Expr): Sql => jsonOf(translate(part), part.type, site);
  const [first] = argumentsOf(expr) as [Expr];
  if (expr.kind === "promote" || expr.kind === "cast") {
    const isSame =
      isBuilt(first.type) &&
      (sameShape(first.type, expr.type) || (expr.type.kind === "STRING" && first.type.kind === "STRUCT"));
    return isSame ? translate(first) : first.type.kind === "NULL" ? nullOf(expr.type) : undefined;
  }
  if (expr.kind !== "call") return undefined;
  const { name, args, type } = expr;
  if (name === MAKE_STRUCT.name)
    return objectOf(fieldsOf(type).map((field, index) => [field.name, json(args[index] as Expr)]));
  if (name === TO_JSON.name) return jsonOrNull(translate(first), first.type, site);
  if (name === JSON_ARRAY.name || (name === "to_list" && isBuilt(type)))
    return concatenated(["[", ...args.flatMap((item, index) => [index === 0 ? "" : ",", json(item)]), "]"]);
  if (name !== JSON_OBJECT.name) return undefined;
  const keys = constantsOf(args.filter((_, index) => index % 2 === 0));
  if (!keys.every((key) => typeof key === "string"))
    return site.refuse("in a job, the keys of json_build_object must be constants");
  return objectOf(keys.map((key, index) => [key, json(args[2 * index + 1] as Expr)]));
}

function partAsText(call: Call): Sql {
  const steps = call.constants.slice(1);
  const isPlain = (step: unknown): step is string | number =>
    typeof step === "string" || (typeof step === "number" && step >= 0);
  if (steps.every(isPlain)) return jsonText(call.args[0], pathText(steps), call);
  return call.refuse("in a job, ->> takes a constant key, or a constant place from the start");
}

export const NESTED_TRANSLATIONS: Translations = {
  [JSON_EXTRACT_STRING.name]: partAsText,
  [GET_ITEM.name]({ args, once }) {
    const [list, place] = [once(args[0], "list"), once(args[1], "place")];
    const size = sql`CARDINALITY(${list})`;
    const index = choice([[sql`${place} > 0`, place]], sql`${size} + 1 + ${place}`);
    return choice([
      [sql`${place} <> 0 AND ${place} BETWEEN -${size} AND ${size}`, sql`${list}[GREATEST(CAST(${index} AS INT), 1)]`],
    ]);
  },
};
