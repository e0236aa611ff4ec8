// Java reads a file whatever its names are, and avsc takes only those of the specification. So each other character
// is spelt as `_u` and four hex digits while avsc has it.

/** avsc keeps fields in plain objects, where `__proto__` is no ordinary key. */
const UNSAFE = /\W|^\d|^_(?=_proto__)|_(?=u[\da-f]{4})/g;
/** The keys that hold the names of types, or references to them. */
const TYPE_KEYS = ["name", "namespace", "type", "items", "values"];

function escapeName(name: string): string {
  return name.replace(UNSAFE, (mark) => `_u${mark.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

export function unescapeName(name: string): string {
  if (!name.includes("_u")) return name;
  return name.replace(/_u([\da-f]{4})/g, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
}

function escapeTypeNames(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(escapeTypeNames);
  return typeof value === "string" ? value.split(".").map(escapeName).join(".") : value;
}

/** A reviver for the JSON of a schema. */
export function withSafeNames(key: string, value: unknown): unknown {
  if (TYPE_KEYS.includes(key)) return escapeTypeNames(value);
  if (!Array.isArray(value)) return value;
  if (key === "symbols") return value.map((symbol) => (typeof symbol === "string" ? escapeName(symbol) : symbol));
  // A field's name has been escaped as a type's, in which dots have a meaning.
  const withoutDots = (field: { name?: unknown } | null): unknown =>
    typeof field?.name === "string" ? { ...field, name: field.name.replaceAll(".", escapeName(".")) } : field;
  return key === "fields" ? value.map(withoutDots) : value;
}
