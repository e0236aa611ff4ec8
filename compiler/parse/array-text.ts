const ITEM = /\s*(?:"((?:[^"\\]|\\.)*)"\s*|([^\s",{}][^",{}]*))(?:,(?!\s*$)|$)/sy;

/** The items of PostgreSQL's text of an array, such as `{a,"b c",NULL}`. Undefined for any other text. */
export function arrayItems(text: string): (string | null)[] | undefined {
  const inside = /^\s*\{(.*)\}\s*$/s.exec(text)?.[1]?.trim();
  if (inside === undefined) return undefined;
  const items: (string | null)[] = [];
  for (let at = 0; at < inside.length; at = ITEM.lastIndex) {
    ITEM.lastIndex = at;
    const [whole, quoted, bare = ""] = ITEM.exec(inside) ?? [];
    if (whole === undefined) return undefined;
    items.push(quoted?.replace(/\\(.)/gs, "$1") ?? (bare.trim().toLowerCase() === "null" ? null : bare.trim()));
  }
  return items;
}
