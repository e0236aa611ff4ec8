import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { translate } from "../../../compiler/index.js";
import { passDocument } from "../../../runtime/formats/json/scan.js";
import { jsonLines, read } from "../../support/folders.js";
import { compileError, formatClause, sqlName, sqlString, typeErrors } from "../../support/programs.js";
import { pieces, randomSource, times } from "../../support/random.js";
import { REAL, readAs, testReal } from "../../support/reading.js";
import { liveSource, simulate } from "../../support/simulation.js";

const AS_JSON = { args: ["--format=json"] };

function randomValue(random, depth = 0) {
  const some = (make) => times(random.below(4), make);
  const text = () => some(() => random.pick(['"', "\\", "\n", "é", "😀", "a", "{", "]", ",", "\u0001", "/"])).join("");
  const kind = random.below(depth > 2 ? 3 : 5);
  if (kind === 3) return some(() => randomValue(random, depth + 1));
  if (kind === 4)
    return Object.fromEntries(some(() => [random.pick(["a", "b", text()]), randomValue(random, depth + 1)]));
  return kind === 0 ? text() : random.pick([null, true, false, 0, -12, 1.5, 1e21, -2.5e-9]);
}

/** With some characters as `\u` escapes, as Python and Go write them. */
const escaped = (json) =>
  json.replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);

function parses(text) {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

function mutated(random, json) {
  const at = random.below(json.length);
  return json.slice(0, at) + random.pick([...'{}[]",:\\ 0-.eu\t', ""]) + json.slice(at + random.below(2));
}

test("the scanner takes just what JSON.parse takes", () => {
  const random = randomSource(1);
  const texts = times(30_000, () =>
    mutated(random, escaped(JSON.stringify(randomValue(random), null, random.below(2)))),
  );
  // What follows the end must make no difference.
  const scans = (text) => passDocument(Buffer.from(`${text}1"]}`), 0, text.length) >= 0;
  expect(texts.filter((text) => scans(text) !== parses(text))).toEqual([]);
  expect(texts.filter(parses).length).toBeGreaterThan(3000);
});

test("columns and json_value find what JSON.parse does, and the other lines are rejected", async () => {
  const random = randomSource(2);
  const lines = times(4000, () => {
    const json = JSON.stringify({ z: randomValue(random), a: randomValue(random), é: randomValue(random) });
    return random.chance(0.2) ? mutated(random, escaped(json)) : random.chance(0.5) ? escaped(json) : json;
  }).filter((line) => !parses(line) || !/\\ud[89a-f]/.test(JSON.stringify(JSON.parse(line))));
  const select = `SELECT é, "a.b" AS b, json_value(a, '$[1].a') AS item FROM s`;
  const flow = await readAs("json", 'é STRING, "a.b" STRING, a STRING', `{}\n${lines.join("\n")}`, {
    select,
    ...AS_JSON,
  });

  const isObject = (value) => value?.constructor === Object;
  const objects = [{}, ...lines.filter(parses).map((line) => JSON.parse(line))];
  const expected = objects.map(({ é, a }) => [
    é,
    isObject(a) ? a.b : null,
    Array.isArray(a) && isObject(a[1]) ? a[1].a : null,
  ]);
  // A value that is not a string comes as its own text.
  const actual = flow.json.map((row, index) =>
    Object.values(row).map((text, column) => (typeof expected[index][column] === "string" ? text : JSON.parse(text))),
  );
  const usable = (_, index) => typeof objects[index].a !== "string";
  expect(actual.filter(usable)).toEqual(expected.map((row) => row.map((value) => value ?? null)).filter(usable));
  expect(flow.stderr).toContain(`${lines.length + 1 - objects.length} events rejected`);
});

test.each([
  [
    "a BIGINT, b PRECISE(20)",
    '{"a":9223372036854775807,"b":0.12345678901234567891}',
    "9223372036854775807\t0.12345678901234567891",
  ],
  ["a INT, b DOUBLE, c BOOLEAN, d INT", '{"a":"12","b":"1.5","c":"true","d":""}', "12\t1.5\ttrue\tnull"],
  ["a INT, b BIGINT, c INT, d DOUBLE", '{"a":3.0,"b":1.25e18,"c":-0,"d":NaN}', "3\t1250000000000000000\t0\tNaN"],
  [
    "a TIMESTAMP, b TIMESTAMP",
    '{"a":"1970-01-01T01:00:01.5+01:00","b":1700000000000}',
    "1500.000000\t1700000000000.000000",
  ],
  ["a STRING, b STRING, c STRING, d STRING", '{"a":{"x": [1]},"b":1.50,"c":"\\\\N","d":""}', '{"x": [1]}\t1.50\t\\N\t'],
  [
    "a LIST<LIST<INT>>, b LIST<STRING>",
    '{"a":[[1, null],null,[]],"b":["x",{"y":1}]}',
    '[[1, null], null, []]\t[x, {"y":1}]',
  ],
  ["id INT, état INT", '{"id":1,"ID":2,"\\u00c9TAT":3}', "1\t3"],
  ['id INT, "ID" INT', '{"ID":2}\n{"Id":3,"id":1}', "null\t2|1\t3"],
  [
    '"a.b.c" INT',
    '{"a":{"b":{"c":1}}}\n{"a.b":{"c":2}}\n{"A":{"b.C":3}}\n{"a.b.c":4}\n{"a":[{"b":5}]}',
    "1|2|3|4|null",
  ],
  ['a INT, "b.c" INT, "b.d" INT', '{"a":1,"a":2,"b":{"c":1},"b":{"d":2}}', "2\tnull\t2"],
  [
    '__proto__ INT, constructor INT, "__proto__.x" INT',
    '{"__proto__":1}\n{"constructor":2,"__proto__.x":3}',
    "1\tnull\tnull|null\t2\t3",
  ],
  ["a INT", `{"b":${"[".repeat(300_000)}${"]".repeat(300_000)},"a":1}`, "1"],
  ["a INT", '\ufeff {"a":1} \r\n\r\n{"a":null,"b":"\\ud800"}', "1|null"],
])("%s (%#)", async (columns, data, rows) => {
  const flow = await readAs("json", columns, data);
  expect([flow.rows, flow.stderr]).toEqual([rows.split("|"), ""]);
});

test.each([
  ["a INT", '{"a":1.5}', "'1.5' is not an INT; gave NULL"],
  ["a INT", '{"a":3000000000}', "declare the column as BIGINT"],
  ["a INT", '{"a":[1]}', "'[1]' is an array; gave NULL. Declare the column as a LIST."],
  ["a LIST<INT>", '{"a":1}', "'1' is not an array"],
  ["a STRING", '{"a":"x\\ud83d"}', "half of a surrogate pair"],
  ["a STRING", Buffer.from('{"a":"\xe9"}', "latin1"), "'encoding'"],
  ["a STRING", '{"a":"\\x22"}', "escape=json"],
  ["a INT", '{"a":1}\n{"a":1,}', `bytes:2: object of s: '{"a":1,}' is not JSON from '}' on; rejected`],
  ["a INT", '{"a":1}\n{"a":', "it ends too soon"],
  ["a INT", "[1, 2]", "is JSON, but not an object"],
  ["a INT NOT NULL", '{"a":1}\n{}', "NULL where the type is NOT NULL"],
  [
    "stauts INT",
    '{"status":1,"b":2}\n{}',
    "no event has had the key 'stauts', in 2 events of s; gave NULL. Check the spelling: the first event has status, b.",
  ],
  ['"a.x" INT', '{"a":{"b":1,"c":2}}', "the first event has a.b, a.c."],
  ["a INT", '[{"a":1},', "ends before its array does"],
  ["a INT", `{"Records":[${'{"a":1},'.repeat(200_000)}{}]}`, "If it wraps an array of records"],
])("%s: a fault is reported (%#)", async (columns, data, message) => {
  expect((await readAs("json", columns, data)).stderr).toContain(message);
});

test("properties settle times and a text that means NULL", async () => {
  const format = formatClause("json", { "timestamp.format": "epoch_s", "null.sequence": "-" });
  const flow = await readAs(format, "t TIMESTAMP, n DOUBLE, s STRING", '{"t":1700000000.123456,"n":"-","s":"-"}');
  expect([flow.rows, flow.stderr]).toEqual([["1700000000123.456000\tnull\tnull"], ""]);
});

test("a live source's missing key is told once, after a hundred events", async () => {
  const source = liveSource();
  const flow = simulate("CREATE STREAM s (a INT, b INT) FROM NODE 'n' EVENT FORMAT 'json'; SELECT * FROM s", {
    n: source,
  });
  await source.send(...times(99, () => '{"a":\n1}'));
  expect(flow.stderr).not.toContain("warning");
  await source.send(...times(200, () => '{"a":1}'));
  await flow.stop();
  expect(flow.stderr.match(/no event has had the key 'b'/g)).toHaveLength(1);
});

test("every layout of the same objects gives the same rows, however the bytes are cut", async () => {
  const random = randomSource(3);
  const objects = times(40, (n) => ({ x: randomValue(random), n }));
  const each = (indent, between) => objects.map((object) => JSON.stringify(object, null, indent)).join(between);
  const pretty = JSON.stringify(objects, null, 2);
  const layouts = [
    each(0, "\n"),
    each(0, ""),
    each(0, "\r"),
    each(0, ",\n"),
    each(2, "\n"),
    JSON.stringify(objects),
    pretty,
  ];
  const saved = [
    gzipSync(pretty),
    Buffer.from(`\ufeff${pretty.replaceAll("\n", "\r\n")}`, "utf16le"),
    `\ufeff${pretty}`,
  ];
  for (const data of [...layouts, ...saved]) {
    const flow = await readAs("json", "n INT", pieces(Buffer.from(data), random, 30));
    expect([flow.rows, flow.stderr]).toEqual([times(40, String), ""]);
  }
});

test("in an array, a damaged or oversized object costs only itself, and is known by its line", async () => {
  const items = [
    '{"n": 1}',
    '{"n": "cut',
    '{"n": 2}',
    '{"n":\n[5, 6]',
    '{"n": 3}',
    "7",
    `{"x": "${"x".repeat(2 ** 21)}"}`,
    '{"n": 4}',
    '{"n": "z"}',
  ];
  const flow = await readAs("json", "n INT", `[\n${items.join(",\n")}\n]`);
  expect(flow.rows).toEqual(["1", "2", "3", "4", "null"]);
  expect(flow.stderr.match(/bytes:\d+/g)).toEqual([3, 5, 8, 9, 11].map((line) => `bytes:${line}`));
});

test.each([
  ['{"a":{"b c":[5,{"d":"é\\n"}]}}', '$.a."b c"[1].d', "é\n"],
  ['{"a.b":[1,2,12345678901234567890]}', "$['a.b'][-1]", "12345678901234567890"],
  ['{"a":{"x": 1}}', '$["a"]', '{"x": 1}'],
  [' "x" ', "$", "x"],
  ['{"a":1,"a":2,"user-id":3}', "$.a", "2"],
  ['{"user-id":3}', "$.user-id", "3"],
  ['{"a":null}', "$.a", null],
  ['{"A":1}', "$.a", null],
  ["[1]", "$[1]", null],
  ["[1]", "$.length", null],
])("json_value(%s, %s)", async (json, path, value) => {
  const select = `SELECT json_value(j, ${sqlString(path)}) AS v, json_value(${sqlString(json)}, ${sqlString(path)}) AS folded FROM s`;
  const flow = await readAs("json", "j STRING", JSON.stringify({ j: json }), { select, ...AS_JSON });
  expect([flow.json, flow.stderr]).toEqual([[{ v: value, folded: value }], ""]);
});

test.each([
  ["json_value(a, a)", "must be a constant string"],
  ["json_value(a, 'a.b')", "begins with $"],
  ["json_value(a, '$.a[*]')", "cannot be read from '[*]' on"],
  [`json_value(a, '$${".a".repeat(33)}')`, "at most 32 steps"],
])("%s does not compile", (call, message) => {
  expect(compileError(`CREATE STREAM s (a STRING) FROM FILE 'f'; SELECT ${call} FROM s`).message).toContain(message);
});

testReal("every number and string in the nginx records can be reached", async () => {
  const leaves = (value, path) =>
    value.constructor === Object
      ? Object.entries(value).flatMap(([key, inner]) => leaves(inner, [...path, key]))
      : Array.isArray(value)
        ? []
        : [[path.join("."), value]];
  const records = jsonLines(read(REAL, "nginx-json/status.jsonl"));
  const types = { number: "BIGINT", string: "STRING", boolean: "BOOLEAN" };
  const columns = leaves(records[0], []).map(([name, value]) => `${sqlName(name)} ${types[typeof value]}`);
  const data = readFileSync(`${REAL}/nginx-json/status.jsonl`);
  const flow = await readAs("json", columns.join(", "), data, AS_JSON);
  expect([flow.json, flow.stderr]).toEqual([records.map((record) => Object.fromEntries(leaves(record, []))), ""]);

  const select = `SELECT json_value(upstreams, '$."trac-backend".peers[1].requests') FROM s`;
  const { rows } = await readAs("json", "upstreams STRING", data, { select });
  expect(rows).toEqual(records.map(({ upstreams }) => String(upstreams["trac-backend"].peers[1].requests)));
});

test("programs for the json, combined and syslog formats pass tsc --strict", async () => {
  const script = (format, columns, select = "*") =>
    `CREATE STREAM s (${columns}) FROM FILE 'f' EVENT FORMAT '${format}'; SELECT ${select} FROM s;
     SELECT count(*) FROM s OVER RANGE INTERVAL 1 MINUTE PRECEDING`;
  const scripts = [
    script(
      "json",
      'a INT NOT NULL, "A" BIGINT, "b.c" LIST<LIST<TIMESTAMP NOT NULL>>, d PRECISE(2), e BINARY, f BOOLEAN, item STRING',
      "*, json_value(item, '$.a[0]')",
    ),
    script("combined", "time TIMESTAMP, status INT NOT NULL, agent STRING NOT NULL, extra1 DOUBLE, path BINARY"),
    script("syslog", "time TIMESTAMP, severity INT, facility STRING, message STRING NOT NULL"),
  ];
  expect(await typeErrors(scripts.map((sql) => translate(sql).typescript))).toBe("");
});
