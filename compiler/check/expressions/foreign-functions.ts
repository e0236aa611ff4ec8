function each(names: string, form: string): [string, string][] {
  return names.split(" ").map((name) => [name, form]);
}

/** Other dialects' names for what is here. */
export const FOREIGN_FUNCTIONS: ReadonlyMap<string, string> = new Map([
  ...["any", "some", "all"].map(
    (word) => [word, `x = ${word.toUpperCase()}(list), or s LIKE ${word.toUpperCase()}(ARRAY['a%', 'b%'])`] as const,
  ),
  ...["json_each", "json_array_elements", "jsonb_array_elements"].map(
    (name) =>
      [name, `UNNEST(${name === "json_each" ? "map_entries(j::MAP(TEXT, JSON))" : "j::JSON[]"}) in FROM`] as const,
  ),
  ["element_at", "m['key'] or l[1]"],
  ["map_extract", "m['key']"],
  ["make_interval", "n * INTERVAL '1 day'"],
  ["collect_list", "array_agg(x)"],
  ["collect_set", "array_agg(DISTINCT x)"],
  ["uniq", "count(DISTINCT x)"],
  ["regexp_full_match", "regexp_like(s, '^(?:pattern)$')"],
  ["locate", "strpos(s, wanted)"],
  ["charindex", "strpos(s, wanted)"],
  ["sha2", "sha256(s)"],
  ["digest", "sha256(s)"],
  ["to_number", "CAST(s AS DOUBLE)"],
  ["unnest", "FROM stream CROSS JOIN UNNEST(list) AS x"],
  ...each(
    "list_transform array_transform list_apply list_filter array_filter list_reduce",
    "UNNEST(list) in FROM, and array_agg of its items",
  ),
  ...each("list_sum list_avg list_aggregate", "UNNEST(list) in FROM, and an aggregate of its items"),
  ...each("list_min array_min", "list_sort(l)[1]"),
  ...each("list_max array_max", "list_sort(l, 'DESC')[1]"),
  ...each(
    "json_object_agg jsonb_object_agg json_group_object json_objectagg",
    "to_json(map(array_agg(k), array_agg(v)))",
  ),
  ...each("histogram", "map(array_agg(x), array_agg(n)) over a GROUP BY x with count(*) AS n"),
  ...each(
    "tumble_start tumble_end hop_start hop_end session_start session_end",
    "window_start or window_end, FROM TABLE(TUMBLE(TABLE s, DESCRIPTOR(ts), INTERVAL '1' MINUTE))",
  ),
  ...each("pg_size_pretty format_bytes", "round(n / 1024.0, 1) || ' KiB'"),
  ["split_index", "split_part(s, separator, n + 1)"],
  ["to_timestamp_ltz", "epoch_ms(milliseconds) or to_timestamp(seconds)"],
  ["from_unixtime", "date_format(to_timestamp(seconds), 'yyyy-MM-dd HH:mm:ss')"],
  ["unix_timestamp", "epoch(t)"],
  ["columns", "* EXCLUDE (...), or each column's name"],
]);
