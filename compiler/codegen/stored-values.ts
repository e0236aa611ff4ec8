// How generated code turns values into keys, and copies those that outlive their batch.

import type { Type } from "../../runtime/core/values/type.js";
import { holdsText } from "../types/type.js";
import type { Code } from "./code.js";
import { binary, call, literal } from "./code.js";
import { typeOf } from "./types.js";

export function fieldType(type: Type): { readonly type: Code; readonly isText: boolean } {
  return { type: typeOf(type), isText: type.kind === "STRING" };
}

/** A single value is its own key, since each value has one representation. Several are joined as text. */
export function keyOf(values: readonly Code[], types: readonly Type[]): Code {
  if (values.length === 0) return literal(0);
  if (values.length === 1 && types[0]?.kind !== "LIST") return values[0] as Code;
  return values.map((value) => call("keyPart", value)).reduce((key, part) => binary(key, "+", part));
}

/** A value that is about to be put in an array. */
export function detached(value: Code, type: Type): Code {
  return holdsText(type) ? call("detach", value) : value;
}

/** `detached` for a field of `fieldType`, where a STRING needs no copy because its TextColumn makes one. */
export function kept(value: Code, type: Type): Code {
  return type.kind === "STRING" ? value : detached(value, type);
}
