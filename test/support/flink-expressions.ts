// Expressions that between them use every translation into Flink SQL, and values that are hard for it.
import fc from "fast-check";

const ZEROS = "0".repeat(6);
const quoted = (text) => `"${text.replaceAll('"', '""')}"`;
const ints = [0, 1, -1, 2, 3, -7, 10, 25, 1250, -1350, 46341, 2147483647, -2147483648];
const longs = [...ints, 3037000500, 9007199254740993n, 9223372036854775807n, -9223372036854775808n];
const doubles =
  "0 -0.0 1 -1 0.5 1.5 2.5 -2.5 1.005 0.1 1e-3 2.5e-5 1e-7 1234567.875 1e7 123456789012 1e20 1e21 1.5e300 NaN Infinity -Infinity".split(
    " ",
  );
const decimals = "0 1 -1 0.125 0.135 -0.125 0.05 2.5 3.5 -0.5 8 0.01 99.995 123456.78 -7.75 1e2".split(" ");
const texts = [
  "",
  " ",
  "a",
  "b",
  "ab",
  "aXbXc",
  "X",
  " pad ",
  "a'b",
  'say "hi", ok',
  "50%_",
  "\\",
  "zoë",
  "Straße",
  "ΟΔΟΣ",
  "İ",
  "😀x",
  "\uff5e",
  "12",
  " 7 ",
  "1.5",
  "yes",
];
const times = [
  "0",
  "-1",
  "1700000000123",
  "1969-12-31T22:59:58.25Z",
  "2024-02-29 23:59:59,999",
  "2024-03-31T01:30:00.123456789+00:00",
  "2021-01-03T00:00:00-05:30",
  "2000-12-31",
  "2024-03-01T12:00+01:00",
  `2024-10-27T00:30:00.${ZEROS}001Z`,
];
const POOLS = {
  "i INT": ints,
  "j INT": ints,
  "k INT": [-3, -1, 0, 1, 2, 3, 5],
  "m BIGINT": longs,
  "n BIGINT": longs,
  "f FLOAT": doubles.filter((text) => !/e[27]|123456789/.test(text)),
  "x DOUBLE": doubles,
  "y DOUBLE": doubles,
  "p PRECISE(2)": decimals,
  "q PRECISE(2)": decimals,
  "r PRECISE(7)": [...decimals, "0.00000005", "3.1415927"],
  "s STRING": texts.map(quoted),
  "u STRING": texts.map(quoted),
  "b BOOLEAN": ["true", "FALSE", "y"],
  "c BOOLEAN": ["true", "false"],
  "t TIMESTAMP": times.map(quoted),
  "w TIMESTAMP": times.map(quoted),
  "words LIST<STRING>": ["", "a", "a|b", "a||\\N|c", '"x,y|""z"""'],
  "numbers LIST<INT>": ["", "1", "1|2|3", "7||\\N| -2 |1.5|x"],
  "ip STRING": ["10.1.2.3", "11.0.0.1", "10.255.255.255", "::ffff:10.0.0.1", "::1", "010.0.0.1", "10.1", "host"],
  "json STRING": ['{"a":{"b":[1,"two",null]},"c":true}', '{"a":"é\\n","c":1.50}', "[]", "junk"].map(quoted),
  "url STRING": [
    "/a%20b/c+d?q=x+y%21&flag&e=&q=2#top",
    "https://u:p@h.example:8080/%zz?qq=1&q=%C3%A9",
    "//x.php",
    "http://[::1]/?",
    "mailto:a@b",
    "*",
    "file:///é",
  ],
  "day STRING": ["04/03/2024 09:30", "31/12/1969 23:59", "junk"],
};

export const COLUMNS = ["id INT NOT NULL", ...Object.keys(POOLS)].join(", ");

export function rowsOf(count, seed) {
  const cells = Object.values(POOLS).map((pool) => fc.constantFrom(...pool, "\\N"));
  return fc
    .sample(fc.tuple(...cells), { numRuns: count, seed, unbiased: true })
    .map((row, id) => `${id},${row.join()}\n`);
}

const each = (words, make) => words.split(" ").flatMap(make);
const pairs = (operators, sides) =>
  each(operators, (operator) => each(sides, (two) => `${two[0]} ${operator} ${two[1]}`));
const ORDER = "= != < <= > >=";

export const EXPRESSIONS = {
  integers: [
    ...pairs("+ - * / %", "ij mn im"),
    ...each("i m", (v) => [`-${v}`, `abs(${v})`, `square(${v})`, `${v} / -1`, `${v} / 7`, `${v} % -1`, `${v} / 0`]),
    ...each("i m", (v) => [`round(${v}, -2)`, `round(${v})`, `floor(${v})`, `(${v} + 1) * (${v} - 1) / (k + 1) % 10`]),
  ],
  floats: [
    ...pairs("+ - * /", "xy ff xi fk"),
    ...each("x f", (v) => [
      `-${v}`,
      `abs(${v})`,
      `floor(${v})`,
      `ceil(${v})`,
      `round(${v})`,
      `round(${v}, 2)`,
      `square(${v})`,
    ]),
    ...["sqrt(x)", "round(ln(x), 9)", "round(power(x, k), 3)", "sqrt(k)", "x * 1e-3", "x + 0.1"],
    ...each(
      "exp log log10 log2 sin cos tan asin acos atan sinh cosh tanh cot degrees radians",
      (name) => `round(${name}(k / 2.0), 9)`,
    ),
    ...["exp(x) IS NULL", "log10(x) IS NULL", "asin(x) IS NULL"].map((test) => `CAST(${test} AS INT)`),
    ...["round(atan2(k, 2), 9)", "pi() * k", "trunc(x)", "trunc(f)"],
  ].map((expression) => `CAST(${expression} AS DOUBLE)`),
  precise: [
    ...pairs("+ - * / %", "pq pk rr pr rp"),
    ...[
      "-p",
      "abs(p)",
      "square(p)",
      "p * 0.175",
      "p / 8",
      "floor(p)",
      "ceil(p)",
      "round(p)",
      "round(r, 3)",
      "round(p, -1)",
    ],
    ...[
      "p / q / q / 3",
      "p + m",
      "p + 1152921573326323713",
      "CAST(k AS PRECISE(17)) + 1234.5",
      "CAST(i AS PRECISE(0)) * j",
      "CAST(k AS PRECISE(0)) / 2",
    ],
  ],
  comparisons: [
    ...pairs(ORDER, "xy su tw bc pk px fr"),
    ...each(ORDER, (operator) => [`x ${operator} 1.5`, `NOT (f ${operator} 1)`, `s ${operator} 'b'`]),
    ...["words = to_list('a', 'b')", "numbers != to_list()", "str2bin(s) = str2bin(u)", "str2bin(s) = str2bin('a')"],
    ...pairs(ORDER, "ii tt"),
    ...pairs("= < >=", "sk ms sx fs ps mf"),
    ...["i > '9'", "m <= '9007199254740993'", "f = 0.1", "f > '0.1'", "s IN (7, 12)", "s BETWEEN 1 AND 7", "t > 0"],
    ...["greatest(k, '2')", "coalesce(i, '0') * '1'", "NOT i = 1", "s || u IS NULL", "CASE s WHEN 12 THEN 1 END"],
    ...["numbers = concat(numbers)", "words != concat(words)", "to_list(x) = to_list(y)", "to_list(t) = to_list(w)"],
    ...["to_list(s, u) = to_list(u, s)", "to_list(s + ', ' + u) = to_list(s, u)", "to_list(p) = to_list(k)"],
  ],
  logic: [
    ...[
      "b AND c",
      "b OR c",
      "NOT b",
      "b AND c OR i > 0 AND NOT c",
      "b IS NULL",
      "(b = c) IS NOT NULL",
      "NULL",
      "b AND NULL",
    ],
    ...[
      "i IN (1, 2, 3)",
      "i NOT IN (1, NULL)",
      "i IN (j, k)",
      "s IN ('a', 'ab', ' ')",
      "x IN (0, 1.5)",
      "p IN (1, 0.05)",
    ],
    ...["i BETWEEN k AND j", "x NOT BETWEEN 0 AND 2", "s BETWEEN 'a' AND u", "t >= '2024-03-01'"],
    ...[
      "CASE WHEN b THEN 'one' WHEN c THEN 'three' END",
      "CASE x WHEN y THEN 1 WHEN 0 THEN 2 ELSE m END",
      "CASE WHEN b THEN p ELSE k END",
    ],
    ...[
      "coalesce(i, m, 0)",
      "coalesce(s, 'none')",
      "nullif(i, j)",
      "nullif(x, y)",
      "greatest(i, j, k)",
      "least(x, y)",
      "greatest(s, u)",
      "least(t, w)",
    ],
  ],
  casts: [
    ...each("i m f x p r b t", (v) => `'=' + ${v}`),
    ...each("INT BIGINT", (type) => each("m x f p s b", (v) => `CAST(${v} AS ${type})`)),
    ...each("FLOAT DOUBLE PRECISE(1)", (type) => each("k r s", (v) => `CAST(${v} AS ${type})`)),
    ...[
      "CAST(s AS BOOLEAN)",
      "CAST(i AS BOOLEAN)",
      "CAST(t AS BIGINT)",
      "CAST(i AS TIMESTAMP)",
      "CAST(s AS BINARY)",
      "CAST(f AS DOUBLE)",
    ],
    ...["CAST(least(abs(x), 1e15) AS PRECISE(2))", "CAST(day AS TIMESTAMP)", "CAST(s AS TIMESTAMP)"],
  ],
  text: [
    ...each("length lower upper trim ltrim rtrim md5 str2bin", (name) => `${name}(s)`),
    ...each("trim ltrim rtrim strpos starts_with split", (name) => [
      `${name}(s, u)`,
      `${name}(s, 'X')`,
      `${name}(s, '')`,
    ]),
    ...["strpos(s, index(words, k))", "strpos(s, u || 'b')"],
    ...["s || u", "bin2str(str2bin(s))", "replace(s, u, '-')", "replace(s, 'X', u)", "replace(s, '', u)"],
    ...["split_part(s, 'X', k)", "split_part(s, u, 1)", "split_part(s, 'X', -1)", "split_part(s, 'X', 4)"],
    ...[
      "substring(s, 2)",
      "substring(s, k)",
      "substring(s, 2, 2)",
      "substring(s, k, 3)",
      "substring(s, 1, k)",
      "substring(s, i, j)",
    ],
    ...["s + '`; -- \\n\\u0000\\\\u0041 ''*/ 😀'", "in_subnet(ip, '10.0.0.0/8')", "in_subnet(ip, '11.0.0.1')"],
    ...[
      "json_value(json, '$.a')",
      "json_value(json, '$.a.b[1]')",
      "json_value(json, '$.a.b[-3]')",
      "json_value(json, '$.c')",
    ],
  ],
  cuttings: [
    ...each("left right lpad rpad repeat", (name) => [`${name}(s, k)`, `${name}(s, 2)`]),
    ...["left(s, m)", "right(s, m)", "lpad(s, k + 4, u)", "rpad(s, 7, u)", "reverse(s)", "translate(s, 'aX😀a', u)"],
    ...[
      "overlay(s, u, k)",
      "overlay(s PLACING '-' FROM 2 FOR k)",
      "ends_with(s, u)",
      "contains(s, u)",
      "position(u IN s)",
    ],
    ...[
      "concat(s, i, u, b)",
      "concat_ws(s, u, k, NULL)",
      "if(b, s, u)",
      "mod(i, k)",
      "div(m, k)",
      "sign(x)",
      "sign(p)",
    ],
    ...["array_to_string(words, s)", "array_to_string(numbers, '-', u)", "length(words)", "array_length(words)"],
    ...["array_length(words, 1)", "list_reverse(numbers)", "list_distinct(concat(words, words))", "list_sort(numbers)"],
    ...["list_sort(numbers, 'DESC')", "regexp_substr(s, 'X.')", "regexp_extract_all(s, '(a)|[bX]', 1)"],
    ...["regexp_extract_all(s, '[a-z]+')", "regexp_count(s, 'X')", "substring(s FROM 'X(.)')", "trunc(p)", "trunc(m)"],
    ...each("isnan isinf isfinite", (name) => `${name}(x)`),
  ],
  encodings: [
    ...each("sha1 sha256 sha512 octet_length hex to_hex to_base64 encode url_encode", (name) => `${name}(s)`),
    ...["hex(i)", "to_hex(i)", "to_hex(m)", "encode(s, 'hex')", "encode(s, 'base64')", "url_encode(url || '~')"],
    ...["convert_from(convert_to(s, 'UTF8'), 'UTF8')", "url_decode(url)", "parse_url(url, 'QUERY', 'q')"],
    ...each("PROTOCOL AUTHORITY USERINFO HOST PORT FILE PATH QUERY REF", (part) => `parse_url(url, '${part}')`),
    ...each("protocol host port path query fragment", (part) => `url_extract_${part}(url)`),
    ...each("q flag e", (key) => `url_extract_parameter(url, '${key}')`),
  ],
  patterns: [
    ...each("a a% %c %X% _ a_b% %a%b% %\\\\%\\\\_ % _x", (pattern) => `s LIKE '${pattern}'`),
    ...["s ILIKE '%x%'", "s ILIKE 'οδοσ'", "s NOT LIKE '50!%%' ESCAPE '!'", "s LIKE ''"],
    ...["regexp_like(s, '^\\d+$')", "regexp_like(s, 'x', 'i')", "regexp_like(s, '')", "regexp_like(s, u)"],
    ...["regexp_like(s, '\\bhi\\b')", "regexp_replace(s, '\\ba', '-', 'g')"],
    ...["regexp_extract(s, '[a-z]+')", "regexp_extract(s, '(a)(X)?', 2)", "regexp_extract(s, '(.)(.)', k)"],
    ...[
      "regexp_replace(s, 'X', '$1')",
      "regexp_replace(s, 'x', '-', 'gi')",
      "regexp_replace(s, '(\\w)(X)?', '\\2<\\1>\\&')",
      "regexp_replace(s, '$', '!')",
    ],
  ],
  lists: [
    ...[
      "words",
      "numbers",
      "size(words)",
      "index(words, k)",
      "index(numbers, 0)",
      "index(numbers, -1)",
      "index(words, i)",
    ],
    ...[
      "contains(words, s)",
      "contains(numbers, k)",
      "contains(numbers, m)",
      "contains(to_list(p), k)",
      "contains(to_list(x, f), y)",
      "to_list(b, c)",
      "to_list(p, k)",
    ],
    ...[
      "CASE WHEN b THEN to_list(i) WHEN c THEN to_list() ELSE numbers END",
      "coalesce(numbers, to_list(m))",
      "to_list(i) = to_list(j)",
      "concat(words, numbers)",
      "concat(numbers, to_list(m))",
      "concat(words)",
      "to_list(NULL, s)",
      "concat(to_list(), numbers)",
    ],
    ...[
      "index(to_list(words, to_list(s)), 1)",
      "index(to_list(t, w), 1)",
      "index(to_list(to_list(i), to_list(m), numbers), k)",
      "index(concat(numbers, to_list(x)), 0)",
    ],
  ],
  times: [
    ...[
      "t",
      "epoch_ms(t)",
      "t + INTERVAL 90 MINUTES",
      "t - INTERVAL 1.5 SECONDS",
      "t + INTERVAL k DAYS",
      "(t + INTERVAL m YEARS) IS NULL",
      "t - INTERVAL 1200 DAYS",
      "t + INTERVAL 1 MONTH",
      "t - INTERVAL k MONTHS",
      "t + INTERVAL 1.5 YEARS",
      "t - INTERVAL k YEARS",
    ],
    ...each(
      "microsecond millisecond second minute hour day week month quarter year decade century",
      (unit) => `date_trunc('${unit}', t)`,
    ),
    ...each(
      "year quarter month day hour minute second millisecond microsecond dow isodow doy week isoyear decade century millennium epoch",
      (field) => `extract('${field}', t)`,
    ),
    ...[
      "date_trunc('day', t, '+05:30')",
      "extract('hour', t, 'europe/paris')",
      "format_timestamp(t, 'EEE d MMM yyyy, h:mm a', 'America/New_York')",
    ],
    ...[
      "format_timestamp(t, 'yyyy-MM-dd''T''HH:mm:ss.SSSSSSXXX')",
      "format_timestamp(t, 'HH''h''Z''Z''', '-03:30')",
      "parse_timestamp(day, 'dd/MM/yyyy HH:mm', '-08:00')",
    ],
    ...[
      "parse_timestamp(day + ' +01:30', 'dd/MM/yyyy HH:mm XXX')",
      "parse_timestamp(p, 'epoch_s')",
      "parse_timestamp(replace(day, ':', '') + '-0500', 'dd/MM/yyyy HHmmX')",
      "parse_timestamp(day + ' AM +05:30', 'dd/MM/yyyy hh:mm a XXX')",
      "parse_timestamp(i, 'epoch_us')",
    ],
  ],
};
