// Which of a stream's columns hold what a container's runtime wrote, and which are read from the message.

import { parsePattern } from "../../../../runtime/core/patterns/java/index.js";
import type { ParsedPattern } from "../../../../runtime/core/patterns/java/syntax.js";
import type { Type } from "../../../../runtime/core/values/type.js";
import { formatType, isNumeric } from "../../../../runtime/core/values/type.js";
import { nameKey } from "../../../../runtime/formats/delimited/header.js";
import type { Diagnostics } from "../../../diagnostics/diagnostic.js";
import type { ContainerPart, MessageFormat } from "../../../ir/format.js";
import type { ColumnDeclaration } from "../../../parse/ast.js";
import { quoteName } from "../../../parse/words.js";
import { isHeldAsJson, isText } from "../../../types/type.js";
import type { FormatDeclaration } from "../definition.js";

type Own = NonNullable<ContainerPart["own"]>;

/** Before a column's name, it means the message's own field, even where the runtime has one of that name. */
export const INNER_PREFIX = "message.";

/** Each field's own name, and then its synonyms. */
const FIELDS: readonly (readonly [Own, ...string[]])[] = [
  ["time"],
  ["stream"],
  ["log", "message"],
  ["namespace", "namespace_name"],
  ["pod", "pod_name"],
  ["container", "container_name"],
  ["container_id"],
  ["pod_uid"],
  ["restart_count"],
  ["attrs"],
];
/** These mean the runtime's only where no other format reads the message. */
const PLAIN_SYNONYMS: Readonly<Record<string, Own>> = { ts: "time", timestamp: "time", msg: "log" };

export function ownFieldNamed(name: string): Own | undefined {
  return FIELDS.find((names) => names.includes(name.toLowerCase()))?.[0];
}

/** Undefined unless the name is such as `message.time`. */
export function innerNameOf(name: string): string | undefined {
  const rest = name.toLowerCase().startsWith(INNER_PREFIX) ? name.slice(INNER_PREFIX.length) : "";
  return ownFieldNamed(rest) && rest;
}

function canHold(type: Type, field: Own): boolean {
  if (field === "attrs") return isText(type) || isHeldAsJson(type);
  return (
    isText(type) || (field === "time" && type.kind === "TIMESTAMP") || (field === "restart_count" && isNumeric(type))
  );
}

export function plainPart({ name, type }: ColumnDeclaration, format: string, diagnostics: Diagnostics): ContainerPart {
  const folded = name.value.toLowerCase();
  const own = Object.hasOwn(PLAIN_SYNONYMS, folded) ? PLAIN_SYNONYMS[folded] : ownFieldNamed(folded);
  if (own === undefined) {
    const known = FIELDS.map(([field]) => (field === "log" ? "message" : field)).join(", ");
    const hint = `to read it from the message, set 'message.format', such as 'json'; the fields are ${known}`;
    diagnostics.error("unknown-column", name.span, `the ${format} format has no field ${quoteName(name.value)}`, hint);
  } else if (!canHold(type, own)) {
    const message = `${quoteName(name.value)} cannot be ${formatType(type)} in the ${format} format`;
    diagnostics.error("bad-column", name.span, message, `declare it as ${own === "time" ? "TIMESTAMP" : "STRING"}`);
  }
  return { own };
}

/** The columns that a pattern has a group for although the runtime has their names: by name, or else to use every group. */
function takenByPattern(
  pattern: string,
  columns: readonly ColumnDeclaration[],
  parts: readonly ContainerPart[],
): string[] {
  let parsed: ParsedPattern;
  try {
    parsed = parsePattern(pattern);
  } catch {
    // The regex format reports it.
    return [];
  }
  const names = columns.map(({ name }) => name.value.toLowerCase());
  const named = new Set([...parsed.groupNumbers.keys()].map(nameKey));
  const own = names.filter((_, index) => parts[index]?.inner === undefined);
  const taken = own.filter((name) => named.has(nameKey(name)));
  const spare = parsed.groupCount - (names.length - own.length) - taken.length;
  const others = ["message", "time"].filter((name) => own.includes(name) && !taken.includes(name));
  return named.size === parsed.groupCount ? taken : [...taken, ...others.slice(0, Math.max(0, spare))];
}

export function partsWithInner(
  { columns, properties }: FormatDeclaration,
  inner: MessageFormat["name"],
): ContainerPart[] {
  const parts = columns.map(({ name: { value: name }, type }): ContainerPart => {
    const prefixed = innerNameOf(name);
    if (prefixed !== undefined) return { inner: prefixed };
    const own = ownFieldNamed(name);
    if (own === undefined || !canHold(type, own)) return { inner: name };
    if (name.toLowerCase() !== "message") return { own };
    return inner === "json" || inner === "logfmt" || inner === "syslog" ? { own, inner: name } : { own };
  });
  const taken = inner === "regex" ? takenByPattern(properties.get("regex")?.value ?? "", columns, parts) : [];
  return parts.map((part, index) => {
    const name = (columns[index] as ColumnDeclaration).name.value;
    if (!taken.includes(name.toLowerCase())) return part;
    return part.own === "log" ? { ...part, inner: name } : { inner: name };
  });
}
