// test/peers/nginx.test.ts has nginx itself write the lines.
import { expect, test } from "vitest";
import { compileError, formatClause } from "../../support/programs.js";
import { readRows } from "../../support/reading.js";

const read = (logFormat, columns, line, select) =>
  readRows(formatClause("nginx", { log_format: logFormat }), columns, line, select);
const LOCAL = "01/Mar/2024:13:00:00 +0100";

test.each([
  '$remote_addr "$request" $status',
  `'$remote_addr "$request" $status'`,
  `'$remote_addr '\n   '"$request" ' '$status';`,
  `log_format main '$remote_addr ' # who\n  '"$request" \${status}'; # it's all`,
  `  main escape=default '$remote_addr "$request" $STATUS'`,
  String.raw`log_format main "$remote_addr \"$request\" $status";`,
  `log_format main "$remote_addr "$request" "\n "$status";`,
  'escape=json $remote_addr "$request" $status',
])("the log_format %j", async (logFormat) => {
  const flow = await read(logFormat, "client STRING, path STRING, status INT", '::1 "GET /a?b HTTP/1.1" 200');
  expect(flow).toEqual({ rows: [["::1", "/a", 200]], stderr: "" });
});

test.each([
  ['"$request" "$status"', '"GET / HTTP/1.1" "200"', "method STRING, status INT", ["GET", 200]],
  [
    "$time_local $request $status",
    `${LOCAL} GET /a b HTTP/1.1 400`,
    "time TIMESTAMP, url STRING",
    ["2024-03-01T12:00:00.000Z", "/a b"],
  ],
  [
    "$time_local $msec",
    `${LOCAL} 1709294400.123`,
    "time TIMESTAMP, msec DOUBLE",
    ["2024-03-01T12:00:00.123Z", 1709294400.123],
  ],
  ["$remote_addr:$remote_port $host", "2001:db8::1:443 a", "remote_addr STRING, remote_port INT", ["2001:db8::1", 443]],
  [
    "$scheme://$host$request_uri",
    "https://a.example/b?c",
    "host STRING, path STRING, query STRING",
    ["a.example", "/b", "c"],
  ],
  ["$uri$is_args$args|$status", "/a?b=1|2|200", "uri STRING, args STRING", ["/a", "b=1|2"]],
  [
    "$http_user_agent $status",
    "Mozilla/5.0 (X11; 7) x 200",
    "agent STRING, status INT",
    ["Mozilla/5.0 (X11; 7) x", 200],
  ],
  [
    "$http_x_forwarded_for $host",
    "10.0.0.1, 10.0.0.2 a",
    "forwarded_for STRING, host STRING",
    ["10.0.0.1, 10.0.0.2", "a"],
  ],
  [
    "$upstream_addr $upstream_status $upstream_response_time",
    "a:1, b:2 : unix:/c 502, - : 200 0.1, 0.2 : 0.3",
    "upstream_addr LIST<STRING>, upstream_status LIST<INT>, upstream_response_time STRING",
    [["a:1", "b:2", "unix:/c"], [502, null, 200], "0.1, 0.2 : 0.3"],
  ],
  [
    "$upstream_status $upstream_response_time",
    "- -",
    "upstream_status LIST<INT>, upstream_response_time DOUBLE",
    [null, null],
  ],
  ['"$a" → $b', String.raw`"\x22\xC3\xA9\x5C" → é`, "a STRING, b STRING", ['"é\\', "é"]],
  [
    `escape=json '{"a":"$a","n":$status}'`,
    String.raw`{"a":"\",\"n\":1\u0001\\","n":200}`,
    "a STRING, status INT",
    ['","n":1\x01\\', 200],
  ],
  [`escape=none '"$a" $status'`, String.raw`"x" \x22 y" 200`, "a STRING", [String.raw`x" \x22 y`]],
  [String.raw`'$a\t$b'`, "x y\tz", "a STRING, b STRING", ["x y", "z"]],
])("%s reads %s", async (logFormat, line, columns, row) => {
  expect(await read(logFormat, columns, line)).toEqual({ rows: [row], stderr: "" });
});

test("a line's time is the event's, a list is no number, and another layout is rejected", async () => {
  const lines = "2024-03-01T13:00:00+01:00 0.1, 0.2\nother\n";
  const { rows, stderr } = await read(
    "$time_iso8601 $upstream_response_time",
    "upstream_response_time DOUBLE",
    lines,
    "*, event_timestamp()",
  );
  expect(rows).toEqual([[null, "2024-03-01T12:00:00.000Z"]]);
  expect(stderr).toMatch(
    /bytes:1: .*several upstream servers.*LIST<DOUBLE>.*bytes:2: .*'other' does not fit the 'log_format'/s,
  );
});

test("a long line that fits no way of parting it is rejected, and the next is read", async () => {
  const { rows } = await read(
    "$a $b $c $d $e $f $g $status",
    "status INT",
    `${"x ".repeat(100_000)}\n1 2 3 4 5 6 7 200`,
  );
  expect(rows).toEqual([[200]]);
});

test.each([
  ["$status", "statu INT", /no variable for statu.*did you mean status/s],
  ["$bytes_sent", "body_bytes_sent INT", /no variable for body_bytes_sent/],
  ["main", "a INT", /has no \$variable/],
  ["log_format main '$a", "a INT", /not closed/],
  ["log_format main escape=xml '$a';", "a INT", /escape=json/],
  ["$a\n$b", "a INT", /has a line end/],
  ["$a ".repeat(201), "a INT", /at most 200 variables/],
])("refusal %#", (logFormat, columns, message) => {
  const sql = `CREATE STREAM s (${columns}) FROM FILE 'f' ${formatClause("nginx", { log_format: logFormat })}; SELECT * FROM s`;
  expect(compileError(sql).message).toMatch(message);
});
