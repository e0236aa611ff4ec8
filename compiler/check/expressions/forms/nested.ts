import type { Type, TypeOf } from "../../../../runtime/core/values/type.js";
import { constantsOf } from "../../../ir/expr.js";
import type { Expr } from "../../../ir/plan.js";
import type { Primitive } from "../../../library/implementation.js";
import {
  FROM_ENTRIES,
  fieldsOf,
  JSON_ARRAY,
  JSON_KEYS,
  JSON_LENGTH,
  JSON_OBJECT,
  JSON_TYPEOF,
  JSON_VALID,
  MAP_ENTRIES,
  MAP_KEYS,
  MAP_VALUES,
  primitiveCall,
  structOf,
} from "../../../library/nested.js";
import type { ArrowOperator } from "../../../parse/ast.js";
import type { Pattern } from "../../../types/signature.js";
import { listOf, variable } from "../../../types/signature.js";
import { entryType, nullable } from "../../../types/type.js";
import { checkCall } from "../call.js";
import { asJson, checkArrow, documentIn, extraction } from "../json.js";
import type { Operand } from "../literals.js";
import { mismatch } from "../mismatch.js";
import { checkMap, checkSubscript, mapType } from "../nested.js";
import { builtIn, type Form, type FormCall, impliedOperand, namedForms, siteOf } from "./form.js";

const ANYTHING = variable("a", "ANY");
const [KEY, VALUE] = [variable("k", "ANY"), variable("v", "ANY")];
const STRING = nullable("STRING");
const JSON_TYPE = nullable("JSON");

/** A form whose first argument is a MAP. */
function ofMap(
  names: string,
  help: string,
  result: Pattern,
  check: (map: Expr, type: TypeOf<"MAP">, call: FormCall) => Expr | undefined,
  more: readonly Pattern[] = [],
): Form[] {
  return namedForms(names, {
    help,
    signature: { parameters: [ANYTHING, ...more], result },
    check(call) {
      const map = call.operands[0] as Operand;
      return map.expr.type.kind === "MAP" ? check(map.expr, map.expr.type, call) : mismatch(map, "a MAP", siteOf(call));
    },
  });
}

function listFrom(primitive: Primitive, map: Expr, element: Type): Expr {
  return primitiveCall(primitive, [map], { kind: "LIST", element, nullable: map.type.nullable });
}

function hasKey(map: Expr, type: TypeOf<"MAP">, call: FormCall): Expr | undefined {
  const keys = impliedOperand(listFrom(MAP_KEYS, map, type.key), call);
  return checkCall([keys, call.operands[1] as Operand], {
    ...siteOf(call),
    callable: builtIn("contains"),
  });
}

function fromEntries(call: FormCall): Expr | undefined {
  const list = call.operands[0] as Operand;
  const [key, value, ...others] = list.expr.type.kind === "LIST" ? fieldsOf(list.expr.type.element) : [];
  if (key === undefined || value === undefined || others.length > 0)
    return mismatch(list, "a LIST of structs of two fields", siteOf(call));
  const type = mapType(key.type, value.type, siteOf(call));
  return type && primitiveCall(FROM_ENTRIES, [list.expr], type);
}

function cardinality(call: FormCall): Expr | undefined {
  const whole = call.operands[0] as Operand;
  const { expr } = whole;
  if (expr.type.kind !== "MAP" && expr.type.kind !== "LIST") return mismatch(whole, "a MAP or a LIST", siteOf(call));
  const list = expr.type.kind === "MAP" ? listFrom(MAP_ENTRIES, expr, entryType(expr.type)) : expr;
  return { kind: "call", name: "size", args: [list], type: nullable("INT") };
}

function ofDocument(names: string, help: string, primitive: Primitive, result: Type): Form[] {
  const takesPath = primitive === JSON_LENGTH || primitive === JSON_KEYS;
  return namedForms(names, {
    help,
    signature: { parameters: [JSON_TYPE], optional: takesPath ? [STRING] : [], result },
    check(call) {
      const { operands } = call;
      const document =
        operands.length > 1
          ? checkArrow("->", operands, siteOf(call))
          : documentIn(operands[0] as Operand, siteOf(call));
      return document && primitiveCall(primitive, [document], result);
    },
  });
}

function arrow(name: string, operator: ArrowOperator): Form[] {
  const result = operator.endsWith(">>") ? STRING : JSON_TYPE;
  if (operator.startsWith("-")) {
    return namedForms(name, {
      help: `\`j ${operator} path\``,
      signature: { parameters: [JSON_TYPE, STRING], result },
      check: (call) => checkArrow(operator, call.operands, siteOf(call)),
    });
  }
  return namedForms(name, {
    help: `\`j ${operator} path\`, with an argument for each step`,
    signature: { parameters: [JSON_TYPE], rest: STRING, result },
    check(call) {
      const [whole, ...steps] = call.operands;
      const texts = asTexts(steps, call);
      // DuckDB has these names for the functions that take one path.
      if (steps.length === 1 && /^\$[.[]/.test(String(constantsOf([(steps[0] as Operand).expr]))))
        return checkArrow(operator === "#>" ? "->" : "->>", call.operands, siteOf(call));
      return texts && extraction(whole as Operand, texts, operator, siteOf(call));
    },
  });
}

function asTexts(operands: readonly Operand[], call: FormCall): readonly Expr[] | undefined {
  const callable = { name: call.name, signature: { parameters: [], rest: STRING, result: STRING } };
  return checkCall(operands, { ...siteOf(call), callable })?.args;
}

function buildObject(call: FormCall): Expr | undefined {
  const { name, span, operands, catalog } = call;
  if (operands.length % 2 !== 0)
    return catalog.diagnostics.error("argument-count", span, `${name} takes a value after each key`);
  const keys = asTexts(
    operands.filter((_, index) => index % 2 === 0),
    call,
  );
  const parts = keys?.flatMap((key, index) => [key, asJson((operands[2 * index + 1] as Operand).expr)]);
  return parts && primitiveCall(JSON_OBJECT, parts, JSON_TYPE);
}

export const NESTED_FORMS: readonly Form[] = [
  ...namedForms("row", {
    help: "A STRUCT of the arguments, whose fields are `f1`, `f2` and so on until a CAST names them",
    signature: { parameters: [ANYTHING], rest: VALUE, result: KEY },
    check: ({ operands }) =>
      structOf(
        undefined,
        operands.map(({ expr }) => expr),
      ),
  }),
  ...namedForms("struct_pack", {
    help: "A STRUCT, as in `struct_pack(a := x, b := y)`. A column alone gives its field its name",
    signature: { parameters: [ANYTHING], rest: VALUE, result: KEY },
    check(call) {
      const names = call.operands.map(({ node }) =>
        node.kind === "column" || node.kind === "field" ? node.name.value : "",
      );
      if (!names.includes("") && new Set(names).size === names.length)
        return structOf(
          names,
          call.operands.map(({ expr }) => expr),
        );
      return call.catalog.diagnostics.error(
        "bad-argument",
        call.span,
        "each field needs a name of its own",
        "write struct_pack(a := x, b := y)",
      );
    },
  }),
  ...namedForms("struct_extract", {
    help: "`s['field']`",
    signature: { parameters: [ANYTHING, STRING], result: VALUE },
    check: (call) => checkSubscript(...(call.operands as [Operand, Operand]), siteOf(call)),
  }),
  ...namedForms("map", {
    help: "A MAP of a list of keys and a list of values",
    signature: { parameters: [listOf(KEY), listOf(VALUE)], result: ANYTHING },
    check: (call) => checkMap(...(call.operands as [Operand, Operand]), siteOf(call)),
  }),
  ...namedForms("map_from_entries", {
    help: "A MAP of a list of structs, each of a key and a value",
    signature: { parameters: [listOf(KEY)], result: ANYTHING },
    check: fromEntries,
  }),
  ...ofMap("map_keys", "The list of the map's keys", listOf(KEY), (map, { key }) => listFrom(MAP_KEYS, map, key)),
  ...ofMap("map_values", "The list of the map's values", listOf(VALUE), (map, { value }) =>
    listFrom(MAP_VALUES, map, value),
  ),
  ...ofMap("map_entries", "The map as a list of structs, each of a `key` and a `value`", listOf(VALUE), (map, type) =>
    listFrom(MAP_ENTRIES, map, entryType(type)),
  ),
  ...ofMap("map_contains", "Whether the map has the key", nullable("BOOLEAN"), hasKey, [KEY]),
  ...namedForms("cardinality", {
    help: "The number of a map's entries, or of a list's items",
    signature: { parameters: [ANYTHING], result: nullable("INT") },
    check: cardinality,
  }),
  ...arrow("json_extract", "->"),
  ...arrow("json_extract_string", "->>"),
  ...arrow("json_extract_path jsonb_extract_path", "#>"),
  ...arrow("json_extract_path_text jsonb_extract_path_text", "#>>"),
  ...namedForms("to_json to_jsonb row_to_json array_to_json json_string", {
    help: "Any value as JSON. Text becomes a string of JSON, whereas `CAST` reads it",
    signature: { parameters: [ANYTHING], result: JSON_TYPE },
    check: ({ operands }) => asJson((operands[0] as Operand).expr),
  }),
  ...namedForms("json_build_object jsonb_build_object json_object", {
    help: "A JSON object of a key, its value, and so on",
    signature: { parameters: [], rest: ANYTHING, result: JSON_TYPE },
    check: buildObject,
  }),
  ...namedForms("json_build_array jsonb_build_array json_array", {
    help: "A JSON array of the arguments",
    signature: { parameters: [], rest: ANYTHING, result: JSON_TYPE },
    check: ({ operands }) =>
      primitiveCall(
        JSON_ARRAY,
        operands.map(({ expr }) => asJson(expr)),
        JSON_TYPE,
      ),
  }),
  ...ofDocument("json_valid", "Whether the text is JSON", JSON_VALID, nullable("BOOLEAN")),
  ...ofDocument(
    "json_typeof jsonb_typeof",
    "`object`, `array`, `string`, `number`, `boolean` or `null`",
    JSON_TYPEOF,
    STRING,
  ),
  ...ofDocument("json_array_length jsonb_array_length", "The number of an array's items", JSON_LENGTH, nullable("INT")),
  ...ofDocument("json_keys", "The list of an object's keys", JSON_KEYS, {
    kind: "LIST",
    element: STRING,
    nullable: true,
  }),
];
