/** By a function's name: the other names that it has in PostgreSQL, DuckDB or Flink. The plan holds only its own. */
const OTHER_NAMES: Readonly<Record<string, readonly string[]>> = {
  array_position: ["list_position", "list_indexof"],
  ascii: ["ord"],
  ceil: ["ceiling"],
  coalesce: ["ifnull", "nvl"],
  concat: ["array_cat", "array_concat", "list_concat"],
  contains: ["array_contains", "list_contains", "list_has"],
  ends_with: ["endswith", "suffix"],
  if: ["iff"],
  length: ["char_length", "character_length", "len"],
  list_distinct: ["array_distinct"],
  list_reverse: ["array_reverse"],
  list_sort: ["array_sort"],
  array_to_string: ["array_join"],
  lower: ["lcase"],
  octet_length: ["strlen"],
  power: ["pow"],
  random: ["rand"],
  regexp_like: ["regexp_matches"],
  regexp_split_to_array: ["string_split_regex"],
  split: ["string_to_array"],
  starts_with: ["startswith", "prefix"],
  string_split: ["str_split"],
  strpos: ["instr"],
  substring: ["substr"],
  to_base64: ["base64"],
  to_list: ["list_value"],
  trim: ["btrim"],
  trunc: ["truncate"],
  unhex: ["from_hex"],
  upper: ["ucase"],
};

/** The name that each other name stands for. */
export const FUNCTION_ALIASES: ReadonlyMap<string, string> = new Map(
  Object.entries(OTHER_NAMES).flatMap(([name, aliases]) => aliases.map((alias) => [alias, name] as const)),
);
