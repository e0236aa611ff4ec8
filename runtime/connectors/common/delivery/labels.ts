// Columns as the labels of Prometheus and Alertmanager.

import { shorten } from "../../../core/printable.js";
import { valueToText } from "../../../core/values/to-text.js";
import type { Type, Value } from "../../../core/values/type.js";
import { EXCHANGE_STYLE } from "../../../formats/delimited/csv-writer.js";
import { distinctNames } from "../../../formats/writing/row-writer.js";

const LONGEST_LABEL = 1000;

/** Names of only letters, digits and `_`, none of which is `reserved` or begins with a digit or with `__`. */
export function labelNames(names: readonly string[], reserved: readonly string[] = []): string[] {
  const valid = names.map((name) => name.replace(/\W+/g, "_").replace(/^_{2,}|^(?=\d|$)/, "_"));
  // A second `_` would otherwise become `__2`.
  return distinctNames([...reserved, ...valid.map((name) => (name === "_" ? "column" : name))]).slice(reserved.length);
}

/** An empty label is the same as none, so NULL is spelt out to keep it apart from the empty string. */
export function plainText(value: Value, type: Type): string {
  return value === null ? "NULL" : valueToText(value, type, EXCHANGE_STYLE).toWellFormed();
}

/** A long value is cut short. A hash of the whole keeps it apart from others that begin alike. */
export function labelValue(value: Value, type: Type): string {
  const text = plainText(value, type);
  if (text.length <= LONGEST_LABEL) return text;
  const hash = process.getBuiltinModule("node:crypto").createHash("sha256").update(text).digest("hex");
  return shorten(text, LONGEST_LABEL) + hash.slice(0, 16);
}
