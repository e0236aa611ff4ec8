import { createSocket } from "node:dgram";
import { readFileSync } from "node:fs";
import { DuckDBInstance } from "@duckdb/node-api";
import { expect, test } from "vitest";
import { sampled } from "../../support/long-run.js";
import { compileError, eventually, formatClause, startFlow } from "../../support/programs.js";
import { REAL, readAs, testReal } from "../../support/reading.js";

const strings = (names) => names.replace(/\w+/g, "$& STRING").replaceAll("STRING ", "STRING, ");
const valuesOf = (flow) => flow.json.map((row) => Object.values(row));
const AS_JSON = { args: ["--format=json"] };
const WHEN = "[10/Oct/2000:13:55:36 -0700]";

testReal("the access log agrees with DuckDB in every field", async () => {
  const path = `${REAL}/access-log/access.log`;
  const duck = await (await DuckDBInstance.create()).connect();
  const names = ["client", "ident", "usr", "day", "zone", "request", "status", "bytes", "referer", "agent"];
  // The cut line has a quote that is not closed, so each line is cut at its quotes and not read as CSV.
  const answer = await duck.runAndReadAll(`
    WITH lines AS (SELECT string_split(line, '"') AS q FROM read_csv('${path}', columns = {line: 'VARCHAR'}, delim = '\x01', quote = '', header = false, auto_detect = false)),
    words AS (SELECT string_split(q[1], ' ') AS w, string_split(q[2], ' ') AS r, string_split(trim(q[3]), ' ') AS n, q FROM lines),
    fields(${names}, r, q) AS (SELECT w[1], w[2], w[3], w[4], w[5], q[2], n[1], n[2], q[4], q[6], r, q FROM words)
    SELECT client, nullif(ident, '-'), nullif(usr, '-'), strftime(make_timestamp(epoch_us(strptime(day || zone, '[%d/%b/%Y:%H:%M:%S%z]'))), '%Y-%m-%dT%H:%M:%S.000Z'),
      request, r[1], r[2], split_part(r[2], '?', 1), r[3], status::INT, nullif(bytes, '-')::INT, nullif(referer, '-'),
      nullif(agent, '-')
    FROM fields WHERE len(q) = 7`);
  const columns = `${strings("client ident user")}, time TIMESTAMP, ${strings("request method url path protocol")},
    status INT, bytes BIGINT, ${strings("referer agent")}`;
  const flow = await readAs("combined", columns, readFileSync(path), AS_JSON);
  expect(valuesOf(flow)).toEqual(answer.getRows());
  expect(flow.json.reduce((sum, { bytes }) => sum + bytes, 0)).toBe(2_747_282_505);
  expect(flow.stderr).toMatch(
    /^warning: bytes:8899: line of s: it is cut short.*\nsummary: 0 bad values, 1 event rejected/,
  );
});

test.each([
  [
    `::1 - frank ${WHEN} "GET /a?b=1?c HTTP/1.0" 200 2326`,
    "remote_addr remote_user path args request_uri referer",
    ["::1", "frank", "/a", "b=1?c", "/a?b=1?c", null],
  ],
  [
    `h - - ${WHEN} "GET / HTTP/2.0" 304 - "-" ""`,
    "user query bytes referer agent extra",
    [null, null, null, null, "", null],
  ],
  [
    String.raw`h - "" ${WHEN} "GET /\"a\\ HTTP/1.1" 200 1 "\xc3\xa9\x22" "\xe4\t\\"`,
    "user url referer agent",
    ["", '/"a\\', 'é"', String.raw`\xe4\t\\`],
  ],
  [
    `h - a [b] c ${WHEN} "GET /a b" c HTTP/1.1" 200 1`,
    "user time url status",
    ["a [b] c", WHEN.slice(1, -1), '/a b" c', "200"],
  ],
  [
    String.raw`h - - ${WHEN} "\x16\x03\x01" 400 0 "-" "-"`,
    "request method path protocol status",
    ["\x16\x03\x01", null, null, null, "400"],
  ],
  [`h - - ${WHEN} "-" 408 -`, "request method status", [null, null, "408"]],
  [`h - - ${WHEN} "" 400 0`, "request url", ["", null]],
  [`h - - ${WHEN} "GET /old" 200 1`, "method path protocol", ["GET", "/old", null]],
  [`site:443 10.0.0.1 - - ${WHEN} "GET / HTTP/1.1" 200 1`, "vhost client ident", ["site:443", "10.0.0.1", null]],
  [
    `example.com 192.0.2.1 - - ${WHEN} "GET /a HTTP/1.1" 200 5`,
    "vhost client user",
    ["example.com", "192.0.2.1", null],
  ],
  [`_ 2001:db8::1 id ann lee ${WHEN} "-" 400 0`, "vhost client ident user", ["_", "2001:db8::1", "id", "ann lee"]],
  [`[::1]:80 pc.example - ann ${WHEN} "-" 400 0`, "vhost client user", ["[::1]:80", "pc.example", "ann"]],
  [`a.example 10.0.0.1, 10.0.0.2 - - ${WHEN} "-" 400 0`, "vhost client", ["a.example", "10.0.0.1, 10.0.0.2"]],
  [`pc.example - ann lee ${WHEN} "-" 400 0`, "vhost client user", [null, "pc.example", "ann lee"]],
  [
    `h - - ${WHEN} "GET https://example.org/login?to=http://a/b HTTP/1.1" 200 1`,
    "url path query",
    ["https://example.org/login?to=http://a/b", "/login", "to=http://a/b"],
  ],
  [`h - - ${WHEN} "GET http://u@example.org:81?a=/b HTTP/1.1" 200 1`, "path query", ["/", "a=/b"]],
  [`h - - ${WHEN} "GET //a/http://b/c HTTP/1.1" 200 1`, "path", ["//a/http://b/c"]],
  [`h - - ${WHEN} "CONNECT example.org:443 HTTP/1.1" 200 1`, "url path", ["example.org:443", null]],
  [`h - - ${WHEN} "OPTIONS * HTTP/1.0" 200 1`, "path", ["*"]],
  [`h - - ${WHEN} "-" 200 1 "-" "-" 0.004, 0.012 0.020`, "extra1 extra2 extra3", ["0.004, 0.012", "0.020", null]],
  [
    `h - - ${WHEN} "-" 200 1 "-" "-" a:80, unix:/s : b:80 502, - : 200 7`,
    "extra1 extra2 extra3",
    ["a:80, unix:/s : b:80", "502, - : 200", "7"],
  ],
  [`h - - ${WHEN} "-" 200 1 "-" "-" urt=1, 2, rt=3, "x"`, "extra1 extra2 extra3", ["urt=1, 2,", "rt=3,", "x"]],
  [`10.0.0.1, 10.0.0.2 - u ${WHEN} "GET / HTTP/1.1" 200 1`, "vhost client user", [null, "10.0.0.1, 10.0.0.2", "u"]],
  [
    `h - - ${WHEN} "GET / HTTP/1.1" 200 1 "r" "a b" "x, y" 0.5 u="1 2"`,
    "agent forwarded_for extra2 extra3 extra4 extra",
    ["a b", "x, y", "0.5", 'u="1 2"', null, '"x, y" 0.5 u="1 2"'],
  ],
])("combined: %s", async (line, names, values) => {
  const flow = await readAs("combined", strings(names), line, AS_JSON);
  expect([valuesOf(flow), flow.stderr]).toEqual([[values], ""]);
});

test("a line that is cut short is rejected, whichever fields the query reads", async () => {
  const line = `h - - ${WHEN} "GET / HTTP/1.1" 200 7 "http://r/" "agent"`;
  const data = [line.slice(0, -2), line.slice(0, -12), line.slice(0, line.indexOf(" 7")), "junk", line].join("\n");
  const flow = await readAs("combined", "bytes INT", data);
  expect(flow.rows).toEqual(["7"]);
  expect(flow.stderr).toContain("summary: 0 bad values, 4 events rejected");
});

test.each([
  ["combined", `h - - ${WHEN} "GET / HTTP/1.1" 200 1`],
  ["syslog", "2000-10-10T13:55:36-07:00 h p: m"],
])("a time column of the %s format is the event's time", async (format, line) => {
  const flow = await readAs(format, "host STRING, ts TIMESTAMP", line, { select: "SELECT host FROM s" });
  expect(flow.stdout).toContain(`${Date.UTC(2000, 9, 10, 20, 55, 36)}\th`);
});

test.each([
  ["combined", "stauts INT", "did you mean status? If not, the fields are client, ident, user, time,"],
  ["syslog", "colour STRING", "the fields are time, host, program, pid, message, facility"],
  ["combined", "client INT", "declare it as STRING"],
  ["syslog", "time BIGINT", "declare it as TIMESTAMP"],
])("%s refuses the column %s", (format, column, message) => {
  expect(compileError(`CREATE STREAM s (${column}) FROM FILE 'f' EVENT FORMAT '${format}'`).message).toContain(message);
});

test.each([
  [
    "Jun  4 15:16:01 combo sshd(pam_unix)[19939]: check pass; a: b",
    ["Jun  4 15:16:01", "combo", "sshd(pam_unix)", "19939", "check pass; a: b"],
  ],
  ["<34>Oct 11 22:14:15 box su: failed", ["Oct 11 22:14:15", "box", "su", null, "failed", "auth", "crit"]],
  ["<13>Oct 11 22:14:15 cron[7]: -", ["Oct 11 22:14:15", null, "cron", "7", "-", "user", "notice"]],
  [
    "2024-03-01T12:00:01.123456+01:00 fe80::1 kernel: [ 1.5] up",
    ["2024-03-01T12:00:01.123456+01:00", "fe80::1", "kernel", null, "[ 1.5] up"],
  ],
  ["Jun 14 00:00:01 box -- MARK --", ["Jun 14 00:00:01", "box", null, null, "-- MARK --"]],
  ["Jun 14 00:00:01 mac Web Content[12]: x", ["Jun 14 00:00:01", "mac", "Web Content", "12", "x"]],
  ["<191>see http://x", [null, null, null, null, "see http://x", "local7", "debug"]],
  [
    String.raw`<165>1 2003-10-11T22:14:15.003Z box app 12 ID47 [a@1 b="x\"] y"][c@2] ${"\ufeff"}é`,
    [
      "2003-10-11T22:14:15.003Z",
      "box",
      "app",
      "12",
      "é",
      "local4",
      "notice",
      "ID47",
      String.raw`[a@1 b="x\"] y"][c@2]`,
    ],
  ],
  ...[
    ["box sshd:hello: you", ["box", "sshd", null, "hello: you"]],
    ["box sshd hello you", ["box", "sshd", null, "hello you"]],
    ["box nginx:1.25/web[811]: hello", ["box", "nginx:1.25/web", "811", "hello"]],
    ["nginx:1.25/web[811]: hello", [null, "nginx:1.25/web", "811", "hello"]],
    ["sshd:hello you", [null, "sshd", null, "hello you"]],
    ["box:514 su: a", ["box:514", "su", null, "a"]],
    ["box last message repeated 3 times", ["box", null, null, "last message repeated 3 times"]],
    ["box date=2024-03-01 time=18:46:11", ["box", null, null, "date=2024-03-01 time=18:46:11"]],
    ['box {"a":"b c"}', ["box", null, null, '{"a":"b c"}']],
    ["box auth.info sshd[71]: hello", ["box", "sshd", "71", "hello", "auth", "info"]],
    ["box kern.warn kernel: hot", ["box", "kernel", null, "hot", "kern", "warning"]],
    ["mail.info postfix[3]: a", ["mail.info", "postfix", "3", "a"]],
    ["box mgd: %INTERACT-6-UI_COMMIT: a", ["box", "mgd", null, "%INTERACT-6-UI_COMMIT: a"]],
    ["10.0.0.1 123: *Jan  1 00:00:09.123: %SYS-5-CONFIG_I: saved", ["10.0.0.1", "%SYS-5-CONFIG_I", null, "saved"]],
    ["fw1 : %ASA-6-302013: Built", ["fw1", "%ASA-6-302013", null, "Built"]],
  ].map(([rest, parts]) => [`Mar  1 18:46:11 ${rest}`, ["Mar  1 18:46:11", ...parts]]),
  [
    "Fri Mar  1 18:46:11 2024 daemon.err dnsmasq[5]: a",
    ["Fri Mar  1 18:46:11 2024", null, "dnsmasq", "5", "a", "daemon", "err"],
  ],
  ...[
    ["123: *Mar  1 18:46:11.123:", "Mar  1 18:46:11.123", null],
    ["123: r1.example: 000045: .Mar  1 2024 18:46:11 CET:", "Mar  1 2024 18:46:11 CET", "r1.example"],
    ["25: 10.0.0.1: Feb 13 2007 18:23:21.408 +0000:", "Feb 13 2007 18:23:21.408 +0000", "10.0.0.1"],
    ["sw01: 2017 Jul 28 14:42:46 UTC:", "2017 Jul 28 14:42:46 UTC", "sw01"],
    [": 2017 Jul 28 14:42:46 UTC:", "2017 Jul 28 14:42:46 UTC", null],
    ["*Mar 23 12:12:12 PDT", "Mar 23 12:12:12 PDT", null],
    ["123: r1: 1d02h:", null, "r1"],
    ["123: 00:00:46:", null, null],
    ["123: r1:", null, "r1"],
    ["123:", null, null],
  ].map(([header, time, host]) => [
    `<189>${header} %SYS-5-CONFIG_I: saved`,
    [time, host, "%SYS-5-CONFIG_I", null, "saved", "local7", "notice"],
  ]),
  [
    "<187>7: xr1 RP/0/RSP0/CPU0:Mar  1 18:46:11.123 UTC: ifmgr[12]: %PKT_INFRA-LINK-3-UPDOWN : Down",
    ["Mar  1 18:46:11.123 UTC", "xr1", "ifmgr", "12", "%PKT_INFRA-LINK-3-UPDOWN : Down", "local7", "err"],
  ],
  ...["State changed", "[INFO] up", "-1 left", ""].map((text) => [
    `<40>1 2012-11-30T06:45:29+00:00 host app web.3 - ${text}`.trimEnd(),
    ["2012-11-30T06:45:29+00:00", "host", "app", "web.3", text, "syslog", "emerg"],
  ]),
  ["<0>1 - - - - - -", [null, null, null, null, "", "kern", "emerg"]],
])("syslog: %s", async (line, values) => {
  const flow = await readAs(
    formatClause("syslog", { "timestamp.year": "2024" }),
    strings("time host program pid message facility severity msgid sd"),
    line,
    AS_JSON,
  );
  expect([valuesOf(flow), flow.stderr]).toEqual([[Array.from({ length: 9 }, (_, index) => values[index] ?? null)], ""]);
});

test("Cisco's times are instants, with or without a year and a zone", async () => {
  const times = [
    "*Mar  1 18:46:11.123",
    "Mar  1 18:46:11 CET",
    "2017 Jul 28 14:42:46 UTC",
    "Feb 13 2007 18:23:21 +0100",
  ];
  const format = formatClause("syslog", { "timestamp.year": "2024", "timestamp.zone": "-02:00" });
  const data = times.map((time) => `<189>1: ${time}: %SYS-5-CONFIG_I: saved\n`).join("");
  expect(valuesOf(await readAs(format, "time TIMESTAMP", data, AS_JSON)).flat()).toEqual([
    "2024-03-01T20:46:11.123Z",
    "2024-03-01T17:46:11.000Z",
    "2017-07-28T14:42:46.000Z",
    "2007-02-13T17:23:21.000Z",
  ]);
});

test("syslog's years go on across New Year, and its messages may have several lines", async () => {
  const data = "Dec 31 23:59:59 h a: one\n  more\nJan  1 00:00:00 h a: two\n";
  const properties = { "timestamp.year": "2023", "timestamp.zone": "Europe/Berlin" };
  const read = (more) =>
    readAs(formatClause("syslog", { ...properties, ...more }), "time TIMESTAMP, msg STRING", data, AS_JSON);
  expect(valuesOf(await read({ "multiline.start": "^\\S" }))).toEqual([
    ["2023-12-31T22:59:59.000Z", "one\n  more"],
    ["2023-12-31T23:00:00.000Z", "two"],
  ]);
  expect((await read()).stderr).toMatch(/bytes:2: .* is not syslog.*'multiline.start'/);
});

test.each(["", "NOT NULL"])("the lines that a query drops still turn the year of a TIMESTAMP %s", async (required) => {
  const data = "Dec 31 23:59:59 h a: one\nJan  1 00:00:00 h a: two\n";
  const format = formatClause("syslog", { "timestamp.year": "2023" });
  const select = "SELECT time FROM s WHERE msg = 'two'";
  const flow = await readAs(format, `time TIMESTAMP ${required}, msg STRING`, data, { select, ...AS_JSON });
  expect(flow.json).toEqual([{ time: "2024-01-01T00:00:00.000Z" }]);
});

test("syslog from a port has its priority, and its sender for a missing host", async () => {
  const columns = "host STRING, program STRING, facility INT, severity STRING, message STRING";
  const flow = await startFlow(
    `CREATE STREAM s (${columns}) FROM SOURCE 'syslogUdp(0)' EVENT FORMAT 'syslog'; SELECT * FROM s`,
  );
  const [port, socket] = [await flow.port(), createSocket("udp4")];
  for (const message of ["<34>Oct 11 22:14:15 box su: a", "<165>1 - box app - - - b", "<14><3> c\0"]) {
    await new Promise((resolve) => socket.send(message, port, "127.0.0.1", resolve));
  }
  socket.close();
  await eventually(() =>
    expect(flow.rows).toEqual(["box\tsu\t4\tcrit\ta", "box\tapp\t20\tnotice\tb", "127.0.0.1\tnull\t1\tinfo\t<3> c"]),
  );
});

// Each line is near the size limit, where anything slower than linear would not end.
sampled(
  [
    [
      "combined",
      "client user method url query agent extra extra9",
      ["h - - ", `h - - ${WHEN} "`, `h - - ${WHEN} "GET `, `h - - ${WHEN} "-" 200 1 `, ""],
    ],
    ["syslog", "time host program message sd", ["<1>", "<1>1 - h a p m [", "Jun  4 15:16:01 ", "Jun  4 15:16:01 h "]],
  ],
  ([format]) => format !== "combined",
)("%s gets through long and repetitive lines", async (format, names, heads) => {
  const units = [" ", "a", '"', "\\", '\\"', "[", "a, ", '" 200', " HTTP/1", "a:1", "1", "a : ", "a/"];
  const tails = format === "combined" ? [` ${WHEN} "-" 200 1`, 'x y" 200 1'] : ["!"];
  const lines = heads.flatMap((head) =>
    units.flatMap((unit) => tails.map((tail) => head + unit.repeat(900_000 / unit.length) + tail)),
  );
  const select = `SELECT ${names.replace(/\w+/g, "length($&),")} 1 FROM s`;
  const flow = await readAs(format, strings(names), lines.join("\n"), { select });
  expect(flow.rows.length + Number(/(\d+) events? rejected/.exec(flow.stderr)?.[1] ?? 0)).toBe(lines.length);
});
