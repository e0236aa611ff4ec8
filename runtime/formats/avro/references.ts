// A registered schema may name types that other schemas define, and a reader needs them in one.

type Json = Readonly<Record<string, unknown>>;

/** Puts each definition, which is known by its full name, where the schema first names it. */
export function withDefinitions(schema: unknown, definitions: ReadonlyMap<string, unknown>): unknown {
  const unused = new Map(definitions);
  const defined = new Set<string>();

  function resolve(type: unknown, outer: string): unknown {
    if (Array.isArray(type)) return type.map((member) => resolve(member, outer));
    if (typeof type === "string") {
      const name = [fullName(type, outer), type].find((each) => unused.has(each));
      if (name === undefined) return type;
      const definition = unused.get(name);
      unused.delete(name);
      // A definition with no namespace must not take that of its new place.
      return resolve({ namespace: "", ...(definition as Json) }, "");
    }
    if (typeof type !== "object" || type === null) return type;
    const { name, namespace = outer, fields, items, values, type: kind } = type as Json;
    const own = typeof name === "string" ? fullName(name, String(namespace ?? "")) : undefined;
    const inner = own === undefined ? outer : own.slice(0, Math.max(0, own.lastIndexOf(".")));
    // Two definitions may each hold a third.
    if (own !== undefined && defined.has(own)) return own;
    if (own !== undefined) defined.add(own);
    return {
      ...type,
      type: resolve(kind, inner),
      items: resolve(items, inner),
      values: resolve(values, inner),
      fields: Array.isArray(fields) ? fields.map((field) => ({ ...field, type: resolve(field?.type, inner) })) : fields,
    };
  }
  return resolve(schema, "");
}

function fullName(name: string, namespace: string): string {
  return name.includes(".") || namespace === "" ? name : `${namespace}.${name}`;
}
