// How generated code turns values into keys, and copies those that outlive their batch.

import type { Type } from "../../runtime/core/values/type.js";
import { holdsKind, holdsText, isNested } from "../types/type.js";
import type { Code } from "./code.js";
import { binary, call, data, literal } from "./code.js";
import { typeOf } from "./types.js";

export function fieldType(type: Type): { readonly type: Code; readonly isText: boolean } {
  return { type: typeOf(type), isText: type.kind === "STRING" };
}

/** The value in a form in which equal ones are the same to `sameValue`. Only an INTERVAL has several, as 1 day is 24 hours. */
export function equalityForm(value: Code, type: Type): Code {
  if (type.kind === "INTERVAL") return call("intervalKey", value);
  return holdsKind(type, "INTERVAL") ? call("withIntervalKeys", value, data(type)) : value;
}

/** A single value is its own key, since each value has one representation. Several are joined as text. */
export function keyOf(values: readonly Code[], types: readonly Type[]): Code {
  const forms = values.map((value, index) => equalityForm(value, types[index] as Type));
  if (forms.length === 0) return literal(0);
  if (forms.length === 1 && !isNested(types[0] as Type)) return forms[0] as Code;
  return forms.map((value) => call("keyPart", value)).reduce((key, part) => binary(key, "+", part));
}

/** A value that is about to be put in an array. */
export function detached(value: Code, type: Type): Code {
  return holdsText(type) ? call("detach", value) : value;
}

/** `detached` for a field of `fieldType`, where a STRING needs no copy because its TextColumn makes one. */
export function kept(value: Code, type: Type): Code {
  return type.kind === "STRING" ? value : detached(value, type);
}
