/** The different values of a partial match, for `count(DISTINCT x)`. The matches that branch from it share the list. */
export type SeenValues = { readonly value: unknown; readonly size: number; readonly rest: SeenValues } | null;

export function withValue(seen: SeenValues, value: unknown): SeenValues {
  for (let each = seen; each !== null; each = each.rest)
    if (each.value === value || Object.is(each.value, value)) return seen;
  return { value, size: (seen?.size ?? 0) + 1, rest: seen };
}
