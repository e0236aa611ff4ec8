import { join } from "node:path";
import avsc from "avsc";
import { describe, expect, test } from "vitest";
import { translate } from "../../compiler/index.js";
import { container } from "../support/avro-container.js";
import { duckdb } from "../support/duckdb.js";
import { machine, timedRows } from "../support/flumebase.js";
import { jsonLines, scratch } from "../support/folders.js";
import { compileError, eventually, execute, query, rtsqlc, runFlow, typeErrors } from "../support/programs.js";
import { randomSource, times } from "../support/random.js";
import { sendBatch } from "../support/senders.js";
import { webServer } from "../support/servers.js";
import { site } from "../support/state.js";

const AS_JSON = ["--format", "json"];
const JSON_LINES = { format: "EVENT FORMAT 'json'", args: AS_JSON };
const lines = (events) => events.map((event) => `${JSON.stringify(event)}\n`).join("");

test("random nested events give what they do in DuckDB", async () => {
  const { below, pick, chance } = randomSource(2102);
  const maybe = (make) => (chance(0.15) ? null : make());
  const word = () => pick(["a", "b", "zoë", 'q"x', "", "a b"]);
  const number = () => maybe(() => below(7) - 2);
  const item = () => maybe(() => ({ ...(chance(0.8) && { sku: word() }), qty: number() }));
  const document = (depth) =>
    pick([
      number,
      word,
      () => chance(0.5),
      ...(depth > 0 ? [() => times(below(3), () => document(depth - 1)), () => object(depth)] : []),
    ])();
  const object = (depth) => Object.fromEntries(times(below(4), () => [pick(["a", "b", "a b"]), document(depth - 1)]));
  const events = times(300, () => ({
    u: maybe(() => ({ extra: document(2), geo: maybe(() => ({ city: maybe(word), zip: number() })), id: number() })),
    m: maybe(() => Object.fromEntries(times(below(4), () => [word(), number()]))),
    l: maybe(() => times(below(5), number)),
    items: maybe(() => times(below(3), item)),
    t: JSON.stringify(object(3), null, below(2)),
    k: word(),
    n: below(9) - 4,
  }));
  const columns = {
    u: "STRUCT(id INT, geo STRUCT(city TEXT, zip INT))",
    m: "MAP(TEXT, INT)",
    l: "INT[]",
    items: "STRUCT(sku TEXT, qty INT)[]",
    t: "TEXT",
    k: "TEXT",
    n: "INT",
  };
  const step = () => pick(["'a'", "'b'", "'a b'", "0", "1", "'$.a.b'", "'$.b[0]'", "'$.a[#-1]'", "'$.\"a b\"'"]);
  const expressions = [
    ...[
      "u",
      "u.id",
      "s.u.geo.city",
      "(u).geo",
      "u['geo']['zip']",
      "u.geo = {city: 'a', zip: 1}",
      "u.geo > {city: 'a', zip: 1}",
    ],
    ...[
      "m",
      "m['a']",
      "m[k]",
      "map_keys(m)",
      "map_values(m)",
      "map_entries(m)",
      "cardinality(m)",
      "map_contains(m, k)",
    ],
    ...[
      "l[1]",
      "l[n]",
      "l[-1]",
      "l[2:]",
      "l[:n]",
      "l[n:-2]",
      "l[n:n + 1]",
      "k[2:]",
      "k[n]",
      "l::text[]",
      "n = ANY(coalesce(l, []))",
    ],
    ...["items", "items[1].sku", "items[-1]['qty'] + 1", "items[1] = items[2]", "items[1] IS DISTINCT FROM items[-1]"],
    ...[
      "{'a': n, b: [u.geo, NULL]}",
      "struct_pack(x := l, y := k)",
      "ROW(n, k)::STRUCT(a BIGINT, b TEXT)",
      "[n, u.id, 2.5]",
    ],
    ...["MAP {k: n}", "map([n, n + 1], [u, NULL])", "map_from_entries(map_entries(m))", "m::MAP(TEXT, TEXT)"],
    ...[
      "u::STRUCT(geo STRUCT(zip TEXT), other INT)",
      "coalesce(u.geo, {city: 'none', zip: 0})",
      "CASE WHEN n > 0 THEN {a: n} ELSE {a: 0.5} END",
    ],
    ...[
      "json_object('n', n, 'u', u, 'k', k, 'j', t->'a')",
      "json_array(n, k, l)",
      "json_keys(t)",
      "t::json",
      "u->'geo'->>'city'",
    ],
    ...[
      "json_extract(t, '$.a')",
      "json_extract_string(t, '$.a[0]')",
      "json_valid(k)",
      "to_json(u.geo)::STRUCT(zip BIGINT, city TEXT)",
    ],
    ...times(
      40,
      () =>
        `${times(below(2), step).reduce((whole, each) => `(${whole}->${each})`, "t")}${pick(["->", "->>"])}${step()}`,
    ),
  ];
  const declared = Object.entries(columns)
    .map((column) => column.join(" "))
    .join();
  const select = `SELECT ${expressions.map((each, index) => `to_json(${each})::text AS c${index}`)} FROM s`;
  const path = join(scratch({ "in.json": lines(events) }), "in.json");
  const types = Object.entries(columns).map(([name, type]) => `${name}: '${type}'`);
  const [flow, expected] = await Promise.all([
    query(declared, select, lines(events), JSON_LINES),
    duckdb(`WITH s AS (FROM read_json('${path}', columns = {${types}})) ${select}`),
  ]);
  expect(flow.stderr).toBe("");
  const plain = (text) => JSON.stringify(JSON.parse(text));
  const differences = flow.json.flatMap((row, at) =>
    Object.values(row).flatMap((value, index) =>
      plain(value) === plain(expected[at][index])
        ? []
        : [`${expressions[index]} of event ${at} is ${value}, not ${expected[at][index]}`],
    ),
  );
  expect([flow.json.length, differences.slice(0, 20)]).toEqual([events.length, []]);
  expect(
    await typeErrors([
      translate(`CREATE STREAM s (${declared}) FROM FILE 'f' EVENT FORMAT 'json'; ${select}`).typescript,
    ]),
  ).toBe("");
});

describe("a stream of JSON", () => {
  test("finds a field as it does a column, and keeps the letter case of its name", async () => {
    const data = '{"u": {"USERID": 1, "userId": 2, "userid": 3, "A": 4, "a": 5, "At": 1700000000}, "p": {"q": 6}}';
    const columns = `u ROW<userId INT, "A" INT, a INT, at TIMESTAMP>, "p.q" INT`;
    const flow = await query(
      columns,
      "SELECT u, u.userid + 0 AS x, u.A + 0 AS y, p.q + 0 AS z FROM s",
      data,
      JSON_LINES,
    );
    expect(flow.json).toEqual([{ u: { userId: 2, A: 4, a: 5, at: "2023-11-14T22:13:20.000Z" }, x: 2, y: 4, z: 6 }]);
  });

  test("loses only the part that is bad, unless that is NOT NULL", async () => {
    const data =
      '{"u": {"id": 1, "n": "x"}, "m": {"1": 1, "x": 2, "1": 3}}\n{"u": [], "m": 7}\n{"u": {"n": 1}, "m": {}}\n';
    const flow = await query("u STRUCT<id INT NOT NULL, n INT>, m MAP<INT, INT>", "SELECT * FROM s", data, JSON_LINES);
    expect(flow.json).toEqual([
      { u: { id: 1, n: null }, m: { 1: 3 } },
      { u: null, m: null },
    ]);
    expect(flow.stderr).toContain("in.txt:1: column s.u.n: 'x' is not an INT; gave NULL");
    expect(flow.stderr).toContain("in.txt:1: a key of column s.m: 'x' has no INT value; left the entry out");
    expect(flow.stderr).toContain("in.txt:2: column s.u: '[]' is not an object; gave NULL");
    expect(flow.stderr).toContain("in.txt:3: column s.u.id: NULL where the type is NOT NULL; rejected the row");
  });

  test("gives the same fields whether or not a query makes it build their struct", async () => {
    const events = [
      { u: { a: 1, g: { x: 2 }, "g.x": 9 }, "u.a": 9 },
      { "u.a": 9, "u.g": { x: 9 } },
      { U: { A: 1, G: { X: 2 } } },
      { u: { a: "x", g: null } },
      { u: { g: [] } },
      { u: 7 },
      { u: 7 },
    ];
    const fields = 'SELECT u.a AS a, "u.g.x" AS x FROM s';
    const [split, built] = await Promise.all(
      [fields, `${fields} WHERE u IS NULL OR u IS NOT NULL`].map((select) =>
        query("u STRUCT(a INT, g STRUCT(x INT))", select, lines(events), JSON_LINES),
      ),
    );
    expect(split.json.map(Object.values).join(" ")).toBe("1,2 , 1,2 , , , ,");
    expect([split.json, split.stderr.split("\n").sort()]).toEqual([built.json, built.stderr.split("\n").sort()]);
    const { typescript } = translate(
      `CREATE STREAM s (u STRUCT(a INT, g STRUCT(x INT))) FROM FILE 'f' EVENT FORMAT 'json'; ${fields}`,
    );
    expect(typescript).not.toContain("jsonStruct");
  });

  test("keeps any value in a JSON column, with every digit, on one line", async () => {
    const data =
      '{"j": {\n "a b" : [ 12345678901234567890.10, NaN, "x \\" y" ],\r\n "__proto__": {}}}\n{"j": "é"}\n{"j": null}';
    const flow = await query("j JSON", "SELECT j FROM s", data, JSON_LINES);
    expect(flow.stdout).toBe(
      '{"j":{"a b":[12345678901234567890.10,"NaN","x \\" y"],"__proto__":{}}}\n{"j":"é"}\n{"j":null}\n',
    );
  });
});

const EVERY_TYPE = `d DATE, i INTERVAL, j JSON, u STRUCT(at TIMESTAMP, "aB" STRUCT(n BIGINT, d DATE[])), m MAP(INT, STRUCT(x DOUBLE)), l STRUCT(s TEXT)[]`;
const EVENT = {
  d: "1969-12-31",
  i: "1 mon -2 days +03:00:00.5",
  j: { k: [1, "two"] },
  u: { at: "2024-03-01T12:00:00.000Z", aB: { n: 5, d: ["2024-02-29", null] } },
  m: { 1: { x: 0.5 }, 2: null },
  l: [{ s: 'a|b,"c"\n' }, null],
};
const NO_VALUES = Object.fromEntries(Object.keys(EVENT).map((key) => [key, null]));
const EVENTS = [EVENT, NO_VALUES, { ...EVENT, m: {}, l: [] }];

test.each([
  ["json", "json"],
  ["csv", "delimited"],
  ["delimited", "delimited"],
  ["avro", "avro"],
])("what is written as %s is read back as %s", async (written, read) => {
  const out = await query(EVERY_TYPE, "SELECT * FROM s", lines(EVENTS), { ...JSON_LINES, args: ["--format", written] });
  const select = "SELECT * FROM s WHERE d IS NOT NULL";
  const back = await query(EVERY_TYPE, select, out.bytes, { format: `EVENT FORMAT '${read}'`, args: AS_JSON });
  expect([out.stderr, back.stderr, back.json]).toEqual(["", "", EVENTS.filter(({ d }) => d !== null)]);
});

test("the formats for people show nested data as JSON", async () => {
  const select = 'SELECT d, u."aB" AS n, [d] AS ds FROM s';
  const flows = ["text", "table"].map((format) =>
    query(EVERY_TYPE, select, lines([EVENT]), { ...JSON_LINES, args: ["--format", format] }),
  );
  for (const { stdout } of await Promise.all(flows))
    expect(stdout).toMatch(/1969-12-31\s+\{"n":5,"d":\["2024-02-29",null\]\}\s+\[1969-12-31\]\n$/);
});

describe("Avro", () => {
  test("that a flow writes has records, maps and dates for avsc", async () => {
    const flow = await query(EVERY_TYPE, 'SELECT d, i, u."aB" AS u, m, l FROM s', lines(EVENTS), {
      ...JSON_LINES,
      args: ["--output", "out.avro"],
    });
    const records = await avsc.createFileDecoder(join(flow.cwd, "out.avro")).toArray();
    const first = { d: -1, i: EVENT.i, u: { n: 5, d: [19_782, null] }, m: EVENT.m, l: EVENT.l };
    expect(JSON.parse(JSON.stringify(records))).toEqual([
      first,
      { d: null, i: null, u: null, m: null, l: null },
      { ...first, m: {}, l: [] },
    ]);
  });

  const peer = {
    type: "record",
    name: "Peer",
    fields: [
      { name: "hostName", type: "string" },
      { name: "port", type: ["null", "int"] },
    ],
  };
  const fields = {
    peer: ["null", peer],
    peers: { type: "array", items: "Peer" },
    tags: { type: "map", values: ["null", "long"] },
    day: { type: "int", logicalType: "date" },
    took: { type: "fixed", name: "Took", size: 12, logicalType: "duration" },
  };
  const schema = { type: "record", name: "R", fields: Object.entries(fields).map(([name, type]) => ({ name, type })) };

  test("that avsc writes is read by the names of its fields", async () => {
    const took = Buffer.from(Uint32Array.of(1, 2, 3500).buffer);
    const records = [
      {
        peer: { hostName: "zoë", port: 80 },
        peers: [{ hostName: "b", port: null }],
        tags: { a: 1, b: null },
        day: 19_782,
        took,
      },
      { peer: null, peers: [], tags: {}, day: 0, took },
    ].map((record) => avsc.Type.forSchema(schema).toBuffer(record));
    const columns =
      "peer ROW<port INT, hostname STRING>, peers ARRAY<STRUCT<hostname STRING>>, tags MAP<STRING, BIGINT>, day DATE, took INTERVAL";
    const flow = await query(columns, "SELECT * FROM s", container(schema, [records]), {
      format: "EVENT FORMAT 'avro'",
      args: AS_JSON,
    });
    expect(flow.json).toEqual([
      {
        peer: { port: 80, hostname: "zoë" },
        peers: [{ hostname: "b" }],
        tags: { a: 1, b: null },
        day: "2024-02-29",
        took: "1 mon 2 days 00:00:03.5",
      },
      { peer: null, peers: [], tags: {}, day: "1970-01-01", took: "1 mon 2 days 00:00:03.5" },
    ]);
    const others = ["avro", "delimited"].map(
      (format) => `CREATE STREAM s (${columns}, ${EVERY_TYPE}) FROM FILE 'f' EVENT FORMAT '${format}'; SELECT * FROM s`,
    );
    expect(await typeErrors(others.map((sql) => translate(sql).typescript))).toBe("");
  });

  test.each([
    ["peer STRUCT(prot INT)", "the schema has no field prot"],
    ["peer STRUCT(port DATE[])", "port is LIST<DATE>, but the schema's field is"],
    ["day MAP(TEXT, INT)", "day is MAP<STRING, INT>, but"],
  ])("a declared schema refuses %s", (column, said) => {
    const sql = `CREATE STREAM s (${column}) FROM FILE 'f' EVENT FORMAT 'avro' PROPERTIES ('schema' = '${JSON.stringify(schema)}'); SELECT * FROM s`;
    expect(compileError(sql).diagnostics[0].message).toContain(said);
  });
});

test("a field is a key of GROUP BY however it is qualified, and no other field is", async () => {
  const select = (item) => `SELECT ${item} AS k, count(*) AS n FROM s GROUP BY m.K`;
  const flow = await query(
    "m MAP(TEXT, INT)",
    select("s.m.K"),
    lines([{ m: { K: 1, k: 2 } }, { m: { K: 1 } }]),
    JSON_LINES,
  );
  expect(flow.json).toEqual([{ k: 1, n: 2 }]);
  expect(compileError(`CREATE STREAM s (m MAP(TEXT, INT)) FROM FILE 'f'; ${select("m.k")}`).message).toContain(
    "GROUP BY",
  );
});

test("ORDER BY tells the fields of two structs apart", async () => {
  const data = lines([1, 2].map((x) => ({ a: { x }, b: { x: -x } })));
  const flow = await query("a STRUCT(x INT), b STRUCT(x INT)", "SELECT a.x AS v FROM s ORDER BY b.x", data, JSON_LINES);
  expect(flow.json).toEqual([{ v: 2 }, { v: 1 }]);
});

test("a webhook gets nested JSON", async () => {
  const sink = await webServer();
  const flow = await runFlow(
    `CREATE STREAM s (name STRING, n INT) FROM FILE '-';
    SELECT [{type: 'section', text: {type: 'mrkdwn', text: name}}] AS blocks, json_build_object('n', n, 'tags', [name]) AS extra FROM s
    INTO SINK 'http("${sink.url}", batch=1)'`,
    { stdin: 'a"b,1\n' },
  );
  expect([flow.code, sink.taken.flatMap(({ body }) => JSON.parse(body))]).toEqual([
    0,
    [{ blocks: [{ type: "section", text: { type: "mrkdwn", text: 'a"b' } }], extra: { n: 1, tags: ['a"b'] } }],
  ]);
});

test("saved state keeps every type, as a key and as a value", async () => {
  const names = Object.keys(EVENT);
  const flow = await site(
    `CREATE STREAM s (ts TIMESTAMP, ${EVERY_TYPE}) FROM FILE 'in.json' EVENT FORMAT 'json';
    SELECT ${names}, count(*) AS n, min(i) AS least, first_value(u) AS first FROM s GROUP BY ${names} OVER TUMBLE INTERVAL 1 HOUR`,
    { "in.json": lines(EVENTS.map((event) => ({ ...event, ts: 1000 }))) },
    ["--output=out.json"],
  );
  await flow.run();
  flow.append("in.json", lines(EVENTS.map((event) => ({ ...event, ts: 2000 }))));
  expect(await flow.run()).toMatchObject({ code: 0, stderr: expect.stringMatching(/^resuming from.*\n$/) });
  const rows = jsonLines(flow.read("out.json"));
  expect(rows).toHaveLength(EVENTS.length);
  for (const event of EVENTS) expect(rows).toContainEqual({ ...event, n: 2, least: event.i, first: event.u });
});

test("one flow of a server reads another's nested rows, and the shell shows them", async () => {
  const shell = (await machine().server()).shell();
  const port = await shell.listen(`CREATE STREAM s (${EVERY_TYPE}) FROM SOURCE 'collectorSource(0)' EVENT FORMAT 'json';
    \\set flumebase.flow.autowatch=false
    CREATE STREAM few AS SELECT * FROM s LIMIT 5;`);
  await shell.say('\\set flumebase.flow.autowatch=true\nSELECT d + 1, -i, j, u."aB", m[1] FROM few;');
  await sendBatch(port, [{ body: JSON.stringify(EVENT) }]);
  const cells = [
    "1970-01-01",
    "-1 mons +2 days -03:00:00.5",
    '{"k":[1,"two"]}',
    '{"n":5,"d":["2024-02-29",null]}',
    '{"x":0.5}',
  ];
  await eventually(() => expect(timedRows(shell).map((line) => line.split("\t").slice(1))).toEqual([cells]));
});

test("a user's function takes and gives every type", async () => {
  const columns = EVERY_TYPE.split(/, (?=[a-z] [A-Z]+(?:\(|,))/).map((column) => [column[0], column.slice(2)]);
  const cwd = scratch({
    "f.js": `import { inspect } from "node:util";
      export const show = (...values) => inspect(values, { depth: 9, breakLength: Infinity, compact: 9 });
      ${columns.map(([name]) => `export const same_${name} = (value) => value;`).join("\n")}`,
    "q.sql": `CREATE STREAM s (${EVERY_TYPE}) FROM FILE '-' EVENT FORMAT 'json';
      CREATE FUNCTION show(DATE, INTERVAL, JSON, MAP(INT, STRUCT(x DOUBLE))) RETURNS STRING FROM './f.js';
      ${columns.map(([name, type]) => `CREATE FUNCTION same_${name}(${type}) RETURNS ${type} FROM './f.js';`).join("\n")}
      SELECT show(d, i, j, m) AS shown, ${columns.map(([name]) => `same_${name}(${name}) AS ${name}`)} FROM s`,
  });
  await rtsqlc(["q.sql", "-o", "flow.js"], { cwd });
  const flow = await execute(process.execPath, ["flow.js", ...AS_JSON], { cwd, stdin: lines([EVENT]) });
  const shown = `[ 1969-12-31T00:00:00.000Z, { months: 1, days: -2, milliseconds: 10800500 }, { k: [ 1, 'two' ] }, Map(2) { 1 => { x: 0.5 }, 2 => null } ]`;
  expect(flow.json).toEqual([{ ...EVENT, shown }]);
});

test("the name of a field stays text in generated code", async () => {
  const name = '`); process.exit(3); /* */ "\n\u2028';
  const quoted = `"${name.replaceAll('"', '""')}"`;
  const flow = await query(
    `u STRUCT(${quoted} INT)`,
    `SELECT {${quoted}: u.${quoted}} AS v FROM s`,
    lines([{ u: { [name]: 1 } }]),
    JSON_LINES,
  );
  expect(flow.json).toEqual([{ v: { [name]: 1 } }]);
});

const doubled = times(14, (index) => `CREATE STREAM v${index + 1} AS SELECT {a: x, b: x} AS x FROM v${index};`);

test.each(
  [
    ["SELECT u.ta FROM s", "u has no field ta"],
    ["SELECT l.s FROM s", "l[1].name"],
    ["SELECT l['s'] FROM s", "a whole number, counted from 1"],
    ["SELECT u[d] FROM s", "the name of a field, as a constant"],
    ["SELECT upper(u) FROM s", "take one field"],
    ["SELECT m < m FROM s", "take one value"],
    ["SELECT j->'k' = 'two' FROM s", "->> gives text"],
    ["SELECT j->>'k' + 1 FROM s", "->> gives text"],
    ["SELECT j->0 + 1 FROM s", "put parentheses"],
    ["SELECT j->'$.k[*]' FROM s", "this JSON path cannot be read"],
    ["SELECT {a: 1, a: 2} FROM s", "two fields called a"],
    ["SELECT MAP {[1]: 2} FROM s", "keys cannot be LIST"],
    ["SELECT u::STRUCT(x INT) FROM s", "matched by their names"],
    ["SELECT '[1, x]'::INT[] FROM s", "has no LIST<INT> value"],
    ["SELECT json_build_object('a') FROM s", "a value after each key"],
    ["SELECT m[1].x FROM s GROUP BY m[2].x OVER TUMBLE INTERVAL 1 HOUR", "GROUP BY"],
    [`SELECT NULL::${"STRUCT<a ".repeat(5000)}INT${">".repeat(5000)} FROM s`, "nested over 16 deep"],
    [`SELECT NULL::INT${"[]".repeat(17)} FROM s`, "nested over 16 deep"],
    [`SELECT ${"{a: ".repeat(17)}1${"}".repeat(17)} FROM s`, "nested over 16 deep"],
    [`SELECT ${"[".repeat(50_000)} FROM s`, "nested over"],
    [`CREATE STREAM v0 AS SELECT d AS x FROM s; ${doubled.join("")}`, "at most 10000 fields"],
  ].map(([sql, said]) => [sql.slice(0, 60), sql, said]),
)("%s is refused", (_, sql, said) => {
  const [{ message, hint }] = compileError(`CREATE STREAM s (${EVERY_TYPE}) FROM FILE 'f'; ${sql}`).diagnostics;
  expect(`${message}; ${hint}`).toContain(said);
});
