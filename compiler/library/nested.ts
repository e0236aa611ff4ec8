// Making structs, maps and JSON, and taking them and lists apart.

import type { Field, Type, TypeOf, Value } from "../../runtime/core/values/type.js";
import type { Code, RuntimeName } from "../codegen/code.js";
import { cast, code } from "../codegen/code.js";
import { typeOf } from "../codegen/types.js";
import { constant } from "../ir/expr.js";
import type { Expr } from "../ir/plan.js";
import { quoteName, quoteString } from "../parse/words.js";
import { required, withNullability } from "../types/type.js";
import { toJson } from "./casts.js";
import type { Implementation, Primitive } from "./implementation.js";
import { fallible, IDENTITY, viaRuntime } from "./implementation.js";

function plain(name: string, implementation: Implementation, spell?: Primitive["spell"]): Primitive {
  return { name, implement: () => implementation, spell };
}

function fieldsIn({ type }: Expr): readonly Field[] {
  return (type as TypeOf<"STRUCT">).fields;
}

export const MAKE_STRUCT: Primitive = {
  name: "struct",
  spell: (values, made) =>
    `{${fieldsIn(made)
      .map(({ name }, index) => `${quoteString(name)}: ${values[index]}`)
      .join(", ")}}`,
  implement: (_, result) => ({ takesNull: true, emit: (values) => cast(code`[${values}]`, typeOf(result)) }),
};

/** Its second argument is the field's place. */
export const GET_FIELD: Primitive = plain(
  "field",
  { namesArguments: true, emit: ([struct, place]) => code`${struct as Code}[${place as Code}]` },
  ([struct, place], { args }) => `${struct}.${quoteName((fieldsIn(args[0] as Expr)[Number(place)] as Field).name)}`,
);

/** The result has a declared type, since keys that are all NULL would give TypeScript none. */
function mapMaker(name: string, runtime: RuntimeName): Primitive {
  const { emit } = fallible(runtime);
  return {
    name,
    implement: (_, result) => ({ fails: true, emit: (args, site) => cast(emit(args, site), typeOf(result)) }),
  };
}

const subscript: Primitive["spell"] = ([whole, ...places]) => `${whole}[${places.join(":")}]`;

export const GET_ITEM = plain("a list's subscript", viaRuntime("itemAt"), subscript);
export const GET_ITEMS = plain("a list's slice", viaRuntime("itemsBetween"), subscript);
export const GET_CHARACTER = plain("a string's subscript", viaRuntime("characterAt"), subscript);
export const GET_CHARACTERS = plain("a string's slice", viaRuntime("textBetween"), subscript);
export const GET_VALUE = plain("a map's subscript", viaRuntime("valueAtKey"), subscript);
export const MAKE_MAP = mapMaker("map", "listsToMap");
export const FROM_ENTRIES = mapMaker("map_from_entries", "entriesToMap");
export const MAP_KEYS = plain("map_keys", viaRuntime("mapKeys"));
export const MAP_VALUES = plain("map_values", viaRuntime("mapValues"));
export const MAP_ENTRIES = plain("map_entries", IDENTITY);
export const TO_JSON: Primitive = { name: "to_json", implement: ([type]) => toJson(type as Type) };
export const JSON_VALID = plain("json_valid", viaRuntime("isValidJson"));
export const JSON_TYPEOF = plain("json_typeof", fallible("jsonTypeName"));
export const JSON_LENGTH = plain("json_array_length", fallible("jsonArrayLength"));
export const JSON_KEYS = plain("json_keys", fallible("jsonObjectKeys"));

function building(name: string, runtime: RuntimeName): Primitive {
  const build = fallible(runtime);
  return plain(name, {
    fails: true,
    takesNull: true,
    emit: (parts, site) => build.emit([code`[${parts}]`], site),
    evaluate: (parts, fault) => build.evaluate?.([parts], fault),
  });
}

export const JSON_OBJECT = building("json_build_object", "jsonObjectOf");
export const JSON_ARRAY = building("json_build_array", "jsonArrayOf");

/** The arguments after the text are the steps of the path. With `isLoose`, text that is a number may be an index too. */
function extracting(name: string, runtime: RuntimeName, isLoose: boolean): Primitive {
  const extract = fallible(runtime);
  return plain(name, {
    fails: true,
    emit: ([text, ...steps], site) =>
      extract.emit([text as Code, code`[${isLoose ? steps.map((step) => code`[${step}]`) : steps}]`], site),
    evaluate: ([text, ...steps], fault) =>
      extract.evaluate?.([text as Value, isLoose ? steps.map((step) => [step]) : steps], fault),
  });
}

export const JSON_EXTRACT = extracting("json_extract", "jsonPart", false);
export const JSON_EXTRACT_STRING = extracting("json_extract_string", "jsonPartText", false);
export const JSON_EXTRACT_PATH = extracting("json_extract_path", "jsonPart", true);
export const JSON_EXTRACT_PATH_TEXT = extracting("json_extract_path_text", "jsonPartText", true);

export const NESTED_PRIMITIVES: readonly Primitive[] = [
  MAKE_STRUCT,
  GET_FIELD,
  GET_ITEM,
  GET_ITEMS,
  GET_CHARACTER,
  GET_CHARACTERS,
  GET_VALUE,
  MAKE_MAP,
  FROM_ENTRIES,
  MAP_KEYS,
  MAP_VALUES,
  MAP_ENTRIES,
  TO_JSON,
  JSON_VALID,
  JSON_TYPEOF,
  JSON_LENGTH,
  JSON_KEYS,
  JSON_OBJECT,
  JSON_ARRAY,
  JSON_EXTRACT,
  JSON_EXTRACT_STRING,
  JSON_EXTRACT_PATH,
  JSON_EXTRACT_PATH_TEXT,
];

export function primitiveCall({ name }: Primitive, args: readonly Expr[], type: Type): Expr {
  return { kind: "call", name, args, type };
}

/** Empty for any type but a STRUCT. */
export function fieldsOf(type: Type): readonly Field[] {
  return type.kind === "STRUCT" ? type.fields : [];
}

/** The field of that name, or else the only one that differs from it in letter case alone. */
export function fieldOf(struct: Expr, name: string): Expr | undefined {
  const fields = fieldsOf(struct.type);
  const alike = fields.filter((field) => field.name.toLowerCase() === name.toLowerCase());
  const field = alike.length === 1 ? alike[0] : alike.find((each) => each.name === name);
  if (field === undefined) return undefined;
  const place = constant(fields.indexOf(field), required("INT"));
  return primitiveCall(
    GET_FIELD,
    [struct, place],
    withNullability(field.type, field.type.nullable || struct.type.nullable),
  );
}

export function structOf(names: readonly string[] | undefined, values: readonly Expr[]): Expr {
  const fields = values.map(({ type }, index) => ({ name: names?.[index] ?? `f${index + 1}`, type }));
  return primitiveCall(MAKE_STRUCT, values, {
    kind: "STRUCT",
    fields,
    nullable: false,
    ...(names === undefined && { positional: true }),
  });
}
