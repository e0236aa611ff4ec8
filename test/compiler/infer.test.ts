import { readdirSync, readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { translate } from "../../compiler/index.js";
import { infer } from "../../compiler/infer/index.js";
import { printable } from "../../runtime/core/printable.js";
import { array, bytes, join, long, map } from "../support/avro.js";
import { container, record } from "../support/avro-container.js";
import { jsonLines, read } from "../support/folders.js";
import { LONG } from "../support/long-run.js";
import { randomSource, times } from "../support/random.js";
import { REAL, runOn, testReal } from "../support/reading.js";

const statementFor = async (path, chunks) => (await infer(path, chunks)).statement;

/** What is inferred for a file, and the rows that it then gives. */
async function inferAndRun(data, select = "*") {
  const sql = await statementFor("f", [Buffer.from(data)]);
  const script = `${sql} SELECT ${select} FROM f`;
  expect(translate(script).warnings).toEqual([]);
  const flow = await runOn(script, data, ["--format=json"]);
  const statement = sql.replace(/(?:^| {2})-- .*/gm, "").replace(/\s+/g, " ");
  const [, columns, format, properties = ""] = /f \( (.*) \) FROM .* FORMAT '(\w+)'(?: PROPERTIES \( (.*) \))?;/.exec(
    statement,
  );
  return { sql, columns, format, properties, stderr: flow.stderr, json: flow.json };
}

const NGINX = `10.0.0.1 - - [01/Mar/2024:12:00:00 +0000] "GET /a,b HTTP/1.1" 200 5`;

test.each([
  [
    "Order No.,When,Total,Paid,Zip,Code,Note\n1,2024-03-01T12:00:00Z,1.50,TRUE,94105,007,\n2,2024-03-01T12:00:01Z,2,false,10001,12,\n",
    "order_no BIGINT, When TIMESTAMP, Total DOUBLE, Paid BOOLEAN, Zip STRING, Code STRING, Note STRING",
    "'timestamp.col' = 'When'",
  ],
  [
    "Sales;;\n\nday;due;price\n31.01.2024;01.02.2024;1.234,50\n01.02.2024;02.02.2024;7,25\n",
    "day TIMESTAMP, due TIMESTAMP, price DOUBLE",
    "'delimiter' = ';', 'timestamp.col' = 'day', 'timestamp.format' = 'dd.MM.yyyy', 'decimal.separator' = ','",
  ],
  [
    "1700000000000\tash\t5\n1700000000001\tzoë\t\\N\n",
    "column1 TIMESTAMP, column2 STRING, column3 BIGINT",
    "'delimiter' = '\\t', 'header' = 'false', 'timestamp.col' = 'column1'",
  ],
  [
    "1,5;2,5\n3,5;4,5\n",
    "column1 DOUBLE, column2 DOUBLE",
    "'delimiter' = ';', 'header' = 'false', 'decimal.separator' = ','",
  ],
  [
    "id,created_at,n\n1700000000,1700000000,NA\n1700000001,1700000001,4\n",
    "id BIGINT, created_at TIMESTAMP, n BIGINT",
    "'timestamp.col' = 'created_at', 'null.sequence' = 'NA'",
  ],
  [
    ",a,a,from,€ (net),\n0,1,2,3,4,\n",
    'column1 BIGINT, a BIGINT, column3 BIGINT, "from" BIGINT, "€ (net)" BIGINT',
    "'header' = 'true'",
  ],
  [
    "a,b,c\n12345678901234567890,0.1234567890123456789,0.30000000000000004\n",
    "a PRECISE(0), b PRECISE(19), c DOUBLE",
    "",
  ],
  ["country,2019,2020\nChad,1,2\n", 'country STRING, "2019" BIGINT, "2020" BIGINT', ""],
  [
    "at;day;n\n28.02.2024 09:15;01.03.2024;1\u00a0249,5\n",
    "at TIMESTAMP, day TIMESTAMP, n DOUBLE",
    expect.stringContaining("'dd.MM.yyyy[ HH:mm]'"),
  ],
  ["n\n1\n2\n", "n BIGINT", ""],
  [Buffer.from("name,n\ncaf\xe9,1\n", "latin1"), "name STRING, n BIGINT", "'encoding' = 'windows-1252'"],
  [
    '{"@timestamp":"2024-03-01T12:00:00Z","userId":"12","status":"200","a":{"b":[1,2.5],"c":{}},"x":[{"y":1}],"m":1}\n{"@timestamp":"2024-03-01T12:00:01Z","a":null,"m":"one"}',
    '"@timestamp" TIMESTAMP, userId STRING, status BIGINT, "a.b" LIST<DOUBLE>, "a.c" STRING, x LIST<STRING>, m STRING',
    "'timestamp.col' = '@timestamp'",
  ],
  [
    '[\n {"ts": 1700000000.5, "id": 1, "ID": true}\n]',
    'ts TIMESTAMP, id BIGINT, "ID" BOOLEAN',
    "'timestamp.col' = 'ts'",
  ],
  [
    `${NGINX}\n`,
    "time TIMESTAMP, client STRING, user STRING, method STRING, path STRING, query STRING, protocol STRING, status INT, bytes BIGINT",
    "",
  ],
  [`${NGINX} "-" "curl" "-" 0.004\n`, expect.stringContaining("referer STRING, agent STRING, extra2 DOUBLE"), ""],
  [
    "2024-03-01T12:00:00+01:00 box cron[7]: a, b\n",
    "time TIMESTAMP, host STRING, program STRING, pid BIGINT, message STRING",
    "",
  ],
  [
    "<34>1 2024-03-01T12:00:00Z box su - ID7 - a\n  b\n",
    expect.stringContaining("facility STRING, severity STRING, msgid STRING"),
    expect.stringContaining("multiline.start"),
  ],
  ["It was a dark, stormy night.\nAnd then\nit was not\n", "line STRING", "'regex' = '(?s)(.*)'"],
])("what is inferred reads the file with no warning (%#)", async (data, columns, properties) => {
  const found = await inferAndRun(data);
  expect([found.columns, found.properties]).toEqual([columns, properties]);
  expect(found.stderr).not.toMatch(/warning|error/);
  expect(found.json.length).toBeGreaterThan(0);
});

test("a program's log keeps its stack traces whole", async () => {
  const log = "2015-07-29 17:41:44,747 - ERROR [main] failed\n\tat a.b(C.java:1)\n2015-07-29 17:41:45,001 - INFO  up\n";
  expect(await inferAndRun(log)).toMatchObject({
    stderr: "",
    json: [
      { time: "2015-07-29T17:41:44.747Z", level: "ERROR", message: "[main] failed\n\tat a.b(C.java:1)" },
      { time: "2015-07-29T17:41:45.001Z", level: "INFO", message: "up" },
    ],
  });
});

test("an Avro file's columns come from its schema", async () => {
  const schema = record({
    at: { type: "long", logicalType: "timestamp-micros" },
    price: { type: "bytes", logicalType: "decimal", precision: 5, scale: 2 },
    peer: ["null", record({ ports: { type: "array", items: "int" } }, "Peer")],
    tags: { type: "map", values: "string" },
    next: ["null", "R"],
  });
  const row = join(long(2000), bytes([1, 0]), long(1), array([long(80)]), map([]), long(0));
  const found = await inferAndRun(gzipSync(container(schema, [[row]])));
  expect(found).toMatchObject({
    stderr: "",
    json: [{ at: "1970-01-01T00:00:00.002Z", price: 2.56, "peer.ports": [80] }],
  });
  expect(found.sql).toMatch(/tags is a map.*\n.*Left out: next/);
});

test.each([
  ["day,n\n03/04/2024,1\n", "day STRING", /'dd\/MM\/yyyy' \(day first\) or .*'MM\/dd\/yyyy' \(month first\)/],
  ['a,n\nx,"1,234"\n', "n STRING", /'decimal.separator' = ',' or '.'/],
  ["a;n\nx;1.234\n", "n DOUBLE", /groups thousands, set 'decimal.separator' = ','/],
  [Buffer.from("a,n\nZo\xeb,1\n", "latin1"), "a STRING", /check 'encoding'.*'windows-1252' Zoë, .*'macintosh' ZoÎ/],
  [Buffer.from("a,n\n\xcc\xe8\xf0,1\n", "latin1"), "a STRING", /set 'encoding'.*'windows-1251' Мир(?!.*'encoding' =)/s],
  ["a,n\nx,1\ny,2\nz,#DIV/0!\n", "n STRING", /numbers, but for such as '#DIV\/0!'/],
  ["t,day\n2024-03-01T12:00:00Z,03/04/2024\n", "day STRING", /parse_timestamp and 'dd\/MM\/yyyy'/],
  ["Jun  4 15:16:01 box su: a\n", "time TIMESTAMP", /'timestamp.year' and 'timestamp.zone'/],
  ["t,n\n2024-03-01 12:00:00,1\n", "t TIMESTAMP", /UTC unless 'timestamp.zone'/],
  ["a,b\nc,d\n", "a STRING", /set 'header' = 'false'/],
])("what is ambiguous is said, with the property that settles it (%#)", async (data, column, comment) => {
  const { sql, columns } = await inferAndRun(data);
  expect([columns, sql]).toEqual([expect.stringContaining(column), expect.stringMatching(comment)]);
});

test("a table is inferred alike however it is saved", async () => {
  const table = "name,n\nzoë,1\n";
  const utf16 = Buffer.from(`\ufeff${table}`, "utf16le");
  const expected = await statementFor("f", [Buffer.from(table)]);
  for (const data of [
    `\ufeff${table}`,
    table.replaceAll("\n", "\r\n"),
    table.replaceAll("\n", "\r"),
    utf16,
    gzipSync(utf16),
  ]) {
    expect(await inferAndRun(data)).toMatchObject({ sql: expected, json: [{ name: "zoë", n: 1 }] });
  }
});

test("a file's text stays text", async () => {
  const random = randomSource(1);
  const marks = [...`"'\\;,\n\r\t\x1b\x9b\u202e\u2028 aB.é`, "z9", "--", "/*", ") FROM", "\\set"];
  const odd = () => times(1 + random.below(3), () => random.pick(marks)).join("");
  for (let round = 0; round < 40; round++) {
    const names = ["n", ...times(4, odd)];
    const quoted = (cells) => `${cells.map((cell) => `"${cell.replaceAll('"', '""')}"`).join()}\n`;
    const json = JSON.stringify(Object.fromEntries(names.map((name, index) => [name, index === 0 ? 1 : odd()])));
    const data = round % 2 ? json : quoted(names) + quoted(["1", ...times(4, odd)]);
    const path = `dir/${odd()}`;
    const sql = await statementFor(path, [Buffer.from(data)]);
    expect(printable(sql)).toBe(sql);
    const [, stream] = /^CREATE STREAM (\w+)/m.exec(sql);
    expect(translate(`${sql} SELECT n FROM ${stream}`).plan.nodes[0].source.path).toBe(path);
    expect((await inferAndRun(data, "n")).json, data).toEqual([{ n: 1 }]);
  }
});

test("only the beginning of an endless file is read", LONG, async () => {
  let given = 0;
  function* endless() {
    for (yield Buffer.from("a,b\n"); ; given++) yield Buffer.from("10,é\n".repeat(10_000));
  }
  expect(await statementFor("-", endless())).toMatch(
    /its first \d+ rows.*a BIGINT,\s+b STRING\n.*'-' EVENT FORMAT 'delimited';/s,
  );
  expect(given).toBeLessThan(40);
});

test.each([
  ["", "f is empty"],
  [Buffer.from(times(999, (index) => (index * 7) % 256)), "neither text nor an Avro container"],
  [
    Buffer.from("да\nнет\n", "utf16le"),
    "UTF-16 with no byte-order mark, write its statement by hand and set 'encoding'",
  ],
  ["PK\x03\x04", "a zip archive or a workbook"],
  ["{}", "found no column in f"],
  [`{"all":[${"1,".repeat(2e6)}1]}`, "larger than an event may be"],
])("what cannot be read is named (%#)", async (data, message) => {
  await expect(infer("f", [Buffer.from(data)])).rejects.toThrow(message);
});

testReal("the public files are read by what is inferred for them", async () => {
  const real = (path) => inferAndRun(readFileSync(`${REAL}/${path}`));
  for (const name of readdirSync(`${REAL}/csv-spectrum/csvs`)) {
    const { json, stderr } = await real(`csv-spectrum/csvs/${name}`);
    const answer = JSON.parse(read(REAL, "csv-spectrum/json", name.replace(".csv", ".json")));
    const texts = (rows) => rows.map((row) => Object.entries(row).map(([key, value]) => `${key}=${value ?? ""}`));
    expect([texts(json), stderr], name).toEqual([texts(answer), ""]);
  }
  expect(await real("avro-weather/weather-snappy.avro")).toMatchObject({
    json: jsonLines(read(REAL, "avro-weather/weather.json")),
    stderr: "",
  });
  const nginx = await real("nginx-json/status.jsonl");
  expect([nginx.json.length, nginx.properties, nginx.stderr]).toEqual([40, "'timestamp.col' = 'timestamp'", ""]);
  const log = await real("access-log/access.log");
  expect([log.json.length, log.stderr.match(/^warning: \S+/gm)]).toEqual([9999, ["warning: bytes:8899:"]]);
});

test.each([
  [
    "39, State-gov, 13\n50, ?, ?\n",
    [
      { column1: 39, column2: "State-gov", column3: 13 },
      { column1: 50, column2: null, column3: null },
    ],
  ],
  ["1709294400,a\n1709294401,b\n", [{ column1: 1709294400 }, { column1: 1709294401 }]],
  [
    "ts,created,n\n1709294400,2024-03-01T12:00:00Z,1709294400\n",
    [{ ts: "2024-03-01T12:00:00.000Z", created: "2024-03-01T12:00:00.000Z", n: 1709294400 }],
  ],
  [`example.com ${NGINX} "-" "-" 0.004, 0.012 0.020\n`, [{ vhost: "example.com", client: "10.0.0.1", extra2: 0.02 }]],
  ["Mar  1 2024 18:46:11 box auth.info sshd[71]: hello\n", [{ program: "sshd", pid: 71, severity: "info" }]],
  [
    "12: *Mar  1 2024 18:46:11.123 UTC: %SYS-5-CONFIG_I: saved\n",
    [{ time: "2024-03-01T18:46:11.123Z", message: "saved" }],
  ],
  [
    "2024-03-01T12:00:00Z Starting the server\n2024-03-01T12:00:01Z Using port:80 now\n",
    [{ message: "Starting the server" }, { message: "Using port:80 now" }],
  ],
])("what is inferred for %j reads it rightly", async (data, rows) => {
  expect(await inferAndRun(data)).toMatchObject({ json: rows, stderr: "" });
});
