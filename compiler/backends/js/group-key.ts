// How the parts of a group's key are hashed and compared, by their types.

import type { Type } from "../../../runtime/core/values/type.js";
import { binary, type Code, call, chain, code, literal, type RuntimeName } from "../../codegen/code.js";
import { equalityForm } from "../../codegen/stored-values.js";
import { TYPE_TRAITS } from "../../types/type.js";
import type { Table } from "./table.js";

/** Parsers recurse into calls. */
const MOST_NESTED = 16;

function hasherOf({ kind }: Type): RuntimeName {
  if (kind === "STRING") return "hashText";
  return kind === "INT" || kind === "BIGINT" || kind === "TIMESTAMP" || kind === "DATE" ? "hashWhole" : "hashValue";
}

/** A STRING among the values may be an InPlace, as in `isSameKey`. */
export function hashOfKey(parts: readonly Code[], types: readonly Type[]): Code {
  const values = parts.map((part, index) => equalityForm(part, types[index] as Type));
  const hashers = types.map(hasherOf);
  if (values.length > MOST_NESTED) {
    return call("joinHashes", code`[${values.map((value, index) => call(hashers[index] as RuntimeName, value))}]`);
  }
  let hash: Code | undefined;
  for (const [index, value] of values.entries()) {
    hash = call(hashers[index] as RuntimeName, value, ...(hash === undefined ? [] : [hash]));
  }
  return hash ?? literal(0);
}

export function isSameKey(
  labels: Table,
  group: Code,
  step: Code | undefined,
  values: readonly Code[],
  types: readonly Type[],
): Code {
  const tests = labels.at(group, step).map(({ value: label }, index) => {
    const [value, type] = [values[index] as Code, types[index] as Type];
    if (type.kind === "STRING") return code`${labels.column(index, step)}.holds(${group}, ${value})`;
    return TYPE_TRAITS[type.kind].hasStrictEquality
      ? binary(label, "===", value)
      : call("sameValue", equalityForm(label, type), equalityForm(value, type));
  });
  return chain("&&", tests);
}
