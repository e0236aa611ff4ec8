import { expect, test } from "vitest";
import { SCALED } from "../../../support/long-run.js";
import { compileError, query } from "../../../support/programs.js";
import { times } from "../../../support/random.js";
import { asDuckDb, checkCalls, valuesOf } from "./calls.js";

const textOf = ({ below, pick }, longest, marks = "aab ,é😀😁") =>
  times(below(longest + 1), () => pick([...marks])).join("");
const MAKERS = {
  STRING: (random) => textOf(random, 6),
  INT: ({ below }) => below(14) - 5,
  BIGINT: ({ below }) => BigInt(below(14) - 5),
  DOUBLE: ({ below }) => (below(4001) - 2000) / 16,
};

/** A call in which the arguments are a0, a1 and so on. `theirs` is DuckDB's spelling. */
function use(
  ours,
  types,
  result,
  theirs = ours,
  make = (random) => types.split(" ").map((type) => MAKERS[type](random)),
) {
  return {
    call: (...args) => ours.replace(/\ba(\d)\b/g, (_, index) => args[index]),
    types: types.split(" "),
    result,
    make,
    expected: asDuckDb(theirs),
  };
}

test("text functions agree with DuckDB", SCALED, () =>
  checkCalls(11, [
    ...["left", "right", "repeat"].map((name) => use(`${name}(a0, a1)`, "STRING BIGINT", "STRING")),
    ...["lpad", "rpad"].flatMap((name) => [
      use(`${name}(a0, a1, a2 || 'x')`, "STRING INT STRING", "STRING"),
      use(`${name}(a0, a1)`, "STRING INT", "STRING", `${name}(a0, a1, ' ')`),
    ]),
    use("substr(a0, abs(a1) + 1, abs(a1))", "STRING BIGINT", "STRING"),
    use("reverse(a0)", "STRING", "STRING"),
    use("translate(a0, a1, a2)", "STRING STRING STRING", "STRING"),
    use("position(a0 IN a1) + position('a' IN (a1)) + ascii(a0) + len(a1)", "STRING STRING", "INT"),
    use("ends_with(a0, right(a1, 1)) != contains(a0, left(a1, 1))", "STRING STRING", "BOOLEAN"),
    use("concat(a0, a1, NULL, '.')", "STRING INT", "STRING"),
    use("concat_ws(a0, a1, a2)", "STRING INT STRING", "STRING"),
    use("string_split(a0, coalesce(left(a1, 1), ','))", "STRING STRING", "LIST<STRING>"),
    use("if(a1 > 0, a0, 'no') || ifnull(a0, '-')", "STRING INT", "STRING"),
    // DuckDB measures this one in bytes.
    use(
      "levenshtein(a0, a1)",
      "STRING STRING",
      "INT",
      "levenshtein(translate(a0, 'é😀😁', 'xyz'), translate(a1, 'é😀😁', 'xyz'))",
    ),
  ]),
);

test("hashes, encodings and templates agree with DuckDB", SCALED, () => {
  const marks = (random) => [textOf(random, 8, "a+~*!'( /%2é😀")];
  return checkCalls(12, [
    use("sha1(a0) || sha256(str2bin(a0))", "STRING", "STRING", "sha1(a0) || sha256(a0)"),
    use("encode(sha256(a0), 'hex')", "STRING", "STRING", "sha256(a0)"),
    use("encode(sha1(a0), 'base64')", "STRING", "STRING", "base64(unhex(sha1(a0)))"),
    use("hex(a0) || hex(a1) || to_hex(a1)", "STRING BIGINT", "STRING", "hex(a0) || hex(a1) || lower(hex(a1))"),
    use("to_base64(a0) || octet_length(a0)", "STRING", "STRING", "to_base64(encode(a0)) || strlen(a0)"),
    use("decode(from_base64(base64(encode(a0)))) || decode(unhex(hex(a0)))", "STRING", "STRING"),
    use("url_encode(a0)", "STRING", "STRING", undefined, marks),
    use("url_decode(a0) || url_decode(url_encode(a0))", "STRING", "STRING", undefined, marks),
    use("printf('%5d|%-4d|%+05d|%.2f|%9.0f|%.3f%%', a0, a0, a0, a1, a1, a1)", "INT DOUBLE", "STRING"),
    use("printf('%x|%,d|%s', a0 * a0 * 99, a0 * 12345, a1)", "INT STRING", "STRING"),
    use("format('{}-{:>5}-{:<4}|{:03d}|{:,}|{:.1f}{{', a2, a0, a0, a0, a0 * 9999, a1)", "INT DOUBLE STRING", "STRING"),
  ]);
});

test("functions of numbers agree with DuckDB", SCALED, () => {
  const near = (call) => `CAST(round(${call} * 1e6) AS BIGINT)`;
  const guarded = (call, bad) =>
    use(near(call), "DOUBLE", "BIGINT", `CASE WHEN ${bad} THEN 'BAD' ELSE ${near(call)}::VARCHAR END`);
  return checkCalls(13, [
    use(
      near("(sin(a0) + cos(a0) + tan(a0) + atan(a0) + tanh(a0) + cbrt(a0) + exp(a0 / 16) + pi())"),
      "DOUBLE",
      "BIGINT",
    ),
    use(
      near("(degrees(a0) + radians(a0) + atan2(a0, a1) + cot(a0 + 0.01) + asin(a1 / 200) + acos(a1 / 200))"),
      "DOUBLE DOUBLE",
      "BIGINT",
    ),
    ...["log(a0)", "log10(a0)", "log2(a0)", "log(3, a0)"].map((call) => guarded(call, "a0 <= 0")),
    use("sign(a0) + sign(a1)", "DOUBLE INT", "INT"),
    use(
      "trunc(a0) + trunc(a0, 2) + ceiling(a0) + pow(2, 3)",
      "DOUBLE",
      "DOUBLE",
      "trunc(a0) + 0 + trunc(a0 * 100) / 100 + ceiling(a0) + 8",
    ),
    use("mod(a0, 4) + div(a0, 3) + trunc(a0 * 7, -1)", "INT", "INT", "a0 % 4 + a0 // 3 + a0 * 7 // 10 * 10"),
  ]);
});

test("functions of lists and patterns agree with DuckDB", SCALED, () => {
  const pieces = "string_split(a0, ',')";
  const lists = (random) => [textOf(random, 12, "ab,,😀\uff5e")];
  return checkCalls(14, [
    ...["range", "generate_series"].flatMap((name) => [
      use(`${name}(a0)`, "BIGINT", "LIST<BIGINT>"),
      use(`${name}(a0, a1, a2 * 2 + 1)`, "BIGINT BIGINT BIGINT", "LIST<BIGINT>"),
    ]),
    use(`list_sort(${pieces}, 'DESC')`, "STRING", "LIST<STRING>", undefined, lists),
    use(`list_reverse(list_sort(list_distinct(${pieces})))`, "STRING", "LIST<STRING>", undefined, lists),
    use(
      `array_to_string(${pieces}, '+') || array_length(${pieces}) || length(${pieces})`,
      "STRING",
      "STRING",
      undefined,
      lists,
    ),
    use(`array_position(${pieces}, 'a')`, "STRING", "INT", undefined, lists),
    use("regexp_extract_all(a0, '(a+)b?', 1)", "STRING", "LIST<STRING>"),
    use("regexp_split_to_array(a0, '[ ,]+')", "STRING", "LIST<STRING>"),
    use("regexp_count(a0, 'a.')", "STRING", "INT", "len(regexp_extract_all(a0, 'a.'))"),
    use("regexp_matches(a0, 'A+B', 'i')", "STRING", "BOOLEAN"),
  ]);
});

/** Each is what PostgreSQL 15 gives. */
const AS_POSTGRESQL = [
  ["initcap('hi THOMAS o''neil-é1x')", "Hi Thomas O'Neil-É1x"],
  ["overlay('Txxxxas' PLACING 'hom' FROM 2 FOR 4) || overlay('a😀c' PLACING 'é' FROM 2)", "Thomasaéc"],
  ["overlay('abcdef' PLACING 'X' FROM 3 FOR -1)", "abXbcdef"],
  ["lpad('hi', 5, '') || rpad('hello', -1) || chr(128512)", "hi😀"],
  ["to_hex(-1) || ' ' || to_hex(-4294967296)", "ffffffff ffffffff00000000"],
  ["format('%s|%5s|%-5s|%I|%L|%L|%1$s%%', NULL, 1, 'a', 'a b', 'it''s', NULL)", `|    1|a    |"a b"|'it''s'|NULL|%`],
  ["convert_from(decode(encode(convert_to('é', 'UTF8'), 'base64'), 'base64'), 'UTF8')", "é"],
  ["encode(decode('4A 6b', 'hex'), 'hex')", "4a6b"],
  ["substring('id=42;' FROM 'id=([0-9]+)') || substring('foobar' FROM 'o.b')", "42oob"],
  ["regexp_match('foobar', '(b..)|(x)')", ["bar", null]],
  ["regexp_match('foobar', 'o+')", ["oo"]],
  ["regexp_split_to_array('a b  c', ' *')", ["a", "b", "c"]],
  ["regexp_split_to_array(',a,', ',')", ["", "a", ""]],
  ["array_to_string(regexp_match('b', '(a)?(b)'), ',', '*')", "*,b"],
  ["array_length(string_to_array('', ','), 1)", null],
  ["width_bucket(5.35, 0.024, 10.06, 5) * 100 + width_bucket(11, 0, 10, 5) * 10 + width_bucket(1, 10, 0, 5)", 365],
  ["trunc(0.29, 2)", 0.29],
  ["CAST(div(CAST(2.99 AS PRECISE(2)), 3) + trunc(CAST(-1.29 AS PRECISE(2)), 1) AS STRING)", "-1.2"],
  ["log(2, 8) + log(CAST(100 AS PRECISE(2)))", 5],
];

const URL_CASES = [
  [
    "https://u:p@h.example:8080/a%20b+c?q=x+y%21&flag&q=2#top",
    ["https", "h.example", "8080", "/a b+c", "q=x+y!&flag&q=2", "top", "x y!", "x+y%21", ""],
  ],
  ["/search?qq=1&q=%C3%A9%zz", ["", "", null, "/search", "qq=1&q=é%zz", "", "é%zz", "%C3%A9%zz", null]],
  ["//xmlrpc.php#a?q=1", ["", "", null, "//xmlrpc.php", "", "a?q=1", null, null, null]],
  ["http://[::1]?q=%FF", ["http", "[::1]", null, "", "q=\ufffd", "", "\ufffd", "%FF", null]],
];

test.each(AS_POSTGRESQL)("%s is as in PostgreSQL", async (expression, expected) => {
  expect((await valuesOf(expression, [[]])).values).toEqual([expected]);
});

test("a URL is cut up as RFC 3986 says, with or without a scheme", async () => {
  const parts = "protocol host port path query fragment"
    .split(" ")
    .map((part) => `CAST(url_extract_${part}(a) AS STRING)`);
  const keys = "url_extract_parameter(a, 'q'), parse_url(a, 'QUERY', 'q'), url_extract_parameter(a, 'flag')";
  const { values } = await valuesOf(
    `to_list(${parts}, ${keys})`,
    URL_CASES.map(([url]) => [url]),
  );
  expect(values).toEqual(URL_CASES.map(([, expected]) => expected));
});

test.each([
  ["repeat(a, 9007199254740993)", "is over 4000000 characters"],
  ["lpad(a, 4000001)", "is over 4000000 characters"],
  ["range(length(a) * 2000000)", "has over 4000000 items"],
  ["levenshtein(repeat(a, 1000), repeat(a, 1000))", "the product of the two lengths"],
  ["url_decode(a)", "is not UTF-8"],
  ["from_base64(a)", "is not base64"],
  ["unhex(a)", "is not hexadecimal"],
  ["chr(55293 + length(a))", "no character has the number"],
  ["exp(1000 * length(a))", "overflows DOUBLE"],
  ["asin(length(a))", "is not a real number"],
])("%s is a bad value", async (expression, message) => {
  const { values, stderr } = await valuesOf(expression, [["%FF"]]);
  expect(values).toEqual([null]);
  expect(stderr).toContain(message);
});

test.each([
  ["format('%d', 1)", "'%d' is no placeholder of format"],
  ["printf('%s %s', a)", "there is no value for '%s'"],
  ["printf('%d', a)", "printf needs BIGINT, but a is STRING"],
  ["format(a, 1)", "the template must be a constant"],
  ["encode(a, 'escape')", "the encoding must be 'hex' or 'base64'"],
  ["parse_url(a, 'DOMAIN')", "the parts are PROTOCOL"],
  ["range(1, 2, 0)", "the step is 0"],
  ["if(a = '', 1)", "if takes 3 arguments"],
  ["substr(a)", "substr takes 2 or 3 arguments"],
  ["lower(a) OVER ()", "takes no OVER"],
  ["lower(a ORDER BY a)", "takes no ORDER BY"],
])("%s is refused", (expression, message) => {
  expect(compileError(`CREATE STREAM s (a STRING) FROM FILE 's'; SELECT ${expression} FROM s`).message).toContain(
    message,
  );
});

test("random() differs for each row, and a filter sees the value that is selected", async () => {
  const { rows } = await query(
    "n INT",
    "SELECT r FROM (SELECT random() AS r FROM s) q WHERE r < 0.5",
    "1\n".repeat(400),
  );
  expect(new Set(rows).size).toBe(rows.length);
  expect(rows.length).toBeGreaterThan(100);
  expect(rows.filter((row) => !(Number(row) < 0.5))).toEqual([]);
});
