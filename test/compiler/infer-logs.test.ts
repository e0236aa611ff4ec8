import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { compileForFlink, translate } from "../../compiler/index.js";
import { inferPath } from "../../compiler/infer/files.js";
import { infer } from "../../compiler/infer/index.js";
import { APPLICATION, CLASSIC, NETWORK } from "../support/balancer-lines.js";
import { scratch } from "../support/folders.js";
import { formatClause, runFlow, typeErrors } from "../support/programs.js";
import { times } from "../support/random.js";
import { runOn } from "../support/reading.js";

const NOON = "2024-03-01T12:00:00.000Z";
const cri = (...messages) => messages.map((message) => `2024-03-01T12:00:00Z stdout F ${message}\n`).join("");
const docker = (...messages) =>
  messages.map((message) => `${JSON.stringify({ log: `${message}\n`, stream: "stdout", time: NOON })}\n`).join("");
const HIT = '192.0.2.1 - - [01/Mar/2024:12:00:00 +0000] "GET /a HTTP/1.1" 503 5 "-" "curl/8"';
const trail = (count) =>
  JSON.stringify({ Records: times(count, (n) => ({ eventTime: NOON, eventName: "GetObject", n })) });

/** The format, how many rows it gives, and some of the first one's values. Each event's time is noon. */
const CASES = [
  [
    "logfmt",
    2,
    `ts=${NOON} level=info msg="a, b" n=1 took=2ms\nts=${NOON} level=warn msg="c, d" n=null ok=true\n`,
    { msg: "a, b", n: 1, took: "2ms", ok: null },
  ],
  ["logfmt", 1, `\x1b[2mtime=\x1b[0m${NOON} \x1b[2mlevel=\x1b[0mINFO\n`, { level: "INFO" }],
  ["cri", 2, cri("a, b", "c, d"), { time: NOON, stream: "stdout", message: "a, b" }],
  ["cri", 1, `\x1b[32m${cri("a\x1b[0m")}`, { time: NOON, message: "a" }],
  ["w3c", 1, "#Fields: date time sc-status\n2024-03-01\t12:00:00\t000\n", { sc_status: 0 }],
  ["docker", 2, docker("a", "b"), { time: NOON, message: "a" }],
  [
    "cri",
    3,
    cri('{"time":1,"level":"info","n":1}', "panic: x", '{"n":2}'),
    { time: NOON, "message.time": 1, n: 1, message: '{"time":1,"level":"info","n":1}' },
  ],
  ["docker", 2, docker('{"message":"hi"}', '{"message":"ho"}'), { message: "hi" }],
  ["docker", 2, docker("level=info n=1", "level=warn n=2"), { level: "info", n: 1 }],
  ["cri", 2, cri(HIT, HIT), { status: 503, path: "/a", message: HIT }],
  [
    "cri",
    2,
    cri("2020-01-01 00:00:00 \x1b[31mERROR\x1b[0m boom", "\tat f()", "2020-01-01 00:00:01 INFO ok"),
    { level: "ERROR", message: "boom\n\tat f()" },
  ],
  ["json", 1, JSON.stringify({ log: "x\n", stream: "stdout", time: NOON, kubernetes: 1 }), { kubernetes: 1 }],
  [
    "w3c",
    2,
    "#Software: IIS\r\n#Fields: date time sc-status cs(User-Agent) time-taken\r\n2024-03-01 12:00:00 200 a,b -\r\n#Fields: date time sc-bytes time-taken\r\n2024-03-01 12:00:00 7 3\r\n",
    { time: NOON, sc_status: 200, cs_user_agent: "a,b", time_taken: null, sc_bytes: null },
  ],
  [
    "w3c",
    1,
    gzipSync("#Version: 1.0\n#Fields: date time x-edge-location time-taken\n2024-03-01\t12:00:00\tLAX1\t0.001\n"),
    { x_edge_location: "LAX1", time_taken: 0.001 },
  ],
  [
    "alb",
    1,
    `${APPLICATION.replace(".186641", "")} new`,
    { elb_status_code: 502, client_ip: "192.0.2.39", path: "/a", extra1: "new" },
  ],
  ["elb", 1, CLASSIC.replace("01.945958", "00"), { backend_status_code: 200, backend_processing_time: 0.001048 }],
  ["nlb", 1, NETWORK.replace("12:00:02", "12:00:00"), { destination_port: 443, tls_cipher: "ECDHE-RSA-AES128-SHA" }],
  [
    "nginx",
    1,
    `${HIT} 77 0.004 [shop-web-80] [] 10.0.0.1:80, 10.0.0.2:80 0, 5 0.001, 0.003 502, 503 4f2a`,
    { proxy_upstream_name: "shop-web-80", upstream_status: [502, 503] },
  ],
  [
    "nginx",
    1,
    '2024-03-01T13:00:00+01:00|192.0.2.1|"GET /a HTTP/1.1"|404|12|rt=0.250|cache="HIT"',
    { remote_addr: "192.0.2.1", path: "/a", status: 404, body_bytes_sent: 12, request_time: 0.25, cache: "HIT" },
  ],
  ["json", 2, JSON.stringify({ data: times(2, () => ({ time: NOON })) }), { time: NOON }],
  ["json", 1, trail(1), { eventname: "GetObject" }],
  ["json", 4, `${trail(2)}${trail(0)}\n${trail(2)}`, { n: 0 }],
  ["json", 40_000, gzipSync(trail(40_000)), { n: 0 }],
  ["json", 2, JSON.stringify({ records: [{ time: NOON }, { time: NOON }] }, null, 2), { time: NOON }],
  ["json", 2000, JSON.stringify({ took: 1, hits: { hits: times(2000, (n) => ({ time: NOON, n })) } }), { n: 0 }],
  ["json", 2, times(2, () => `{"time":"${NOON}","records":[{"a":1}]}\n`).join(""), { time: NOON }],
  [
    "regex",
    2,
    `\x1b[2m2024-03-01T12:00:00Z\x1b[0m \x1b[32m INFO\x1b[0m up\n\x1b[2m2024-03-01T12:00:00Z\x1b[0m \x1b[33m WARN\x1b[0m low\n`,
    { level: "INFO", message: "up" },
  ],
  ["w3c", 1, `#Fields: date time sc-status\r\n2024-03-01 12:00:00 200\r\n${"\0".repeat(30_000)}`, { sc_status: 200 }],
  ["cri", 2, `${cri("a")}${"\0".repeat(300)}${cri("b")}`, { message: "a" }],
  ["cri", 1, cri("\x1b[36mup\x1b[0m"), { message: "up" }],
  ["json", 2, docker("a", "b").replaceAll("\\n", ""), { log: "a" }],
  ["combined", 1, `\x1b[31m${HIT}\x1b[0m`, { client: "192.0.2.1" }],
  ["delimited", 2, `\x1b[1mtime,n\x1b[0m\n${NOON},\x1b[31m1\x1b[0m\n${NOON},2\n`, { n: 1 }],
];

test.each(CASES)("%#: %s", async (format, count, data, first) => {
  const { statement } = await infer("f", [Buffer.from(data)]);
  const script = `${statement} SELECT *, event_timestamp() AS own_time FROM f`;
  expect([/FORMAT '(\w+)'/.exec(statement)[1], translate(script).warnings]).toEqual([format, []]);
  const { json, stderr } = await runOn(script, data, ["--format=json"]);
  expect(stderr.replace(/.*#Fields lacks.*\n/g, "")).toBe("");
  expect(json).toHaveLength(count);
  expect(json[0]).toMatchObject({ ...first, own_time: NOON });
});

test.each([
  ["a=1,b\na=2,c\n", "delimited"],
  ["set x=1 and go on\nset y=2 and stop here\n", "regex"],
  ["#Fields: a,b\n1,2\n3,4\n", "delimited"],
])("%j is no log", async (text, format) => {
  expect((await infer("f", [Buffer.from(text)])).statement).toContain(`FORMAT '${format}'`);
});

test("a glob of pods' logs in several formats gives their messages, and * reports a key that the sample lacked", async () => {
  const files = {
    "ns_a_u/c/0.log": cri('{"n":1}'),
    "ns_b_u/c/0.log": cri("n=2 m=3"),
    late: `${"a=1 b=2\n".repeat(20_001)}a=1 c=3\n`,
  };
  expect((await runFlow("SELECT pod, message FROM '*/c/0.log' ORDER BY 1", { files })).rows).toEqual([
    'a\t{"n":1}',
    "b\tn=2 m=3",
  ]);
  expect((await runFlow("SELECT * FROM 'late' WHERE a = 2", { files })).stderr).toContain(
    "late:20002: keys of late: no column holds the key 'c'",
  );
});

const NOTICES = times(9, (n) => `2024/03/01 12:00:00 [notice] 1#1: start worker process ${n}`);
const TRACE = [
  "2024/03/01 12:00:00 boom",
  "java.io.IOException: x",
  "\tat a.B.c(B.java:1)",
  "Caused by: y",
  "\t... 2 more",
];

test.each([
  [["/entrypoint.sh: a", "/entrypoint.sh: b", ...NOTICES, HIT, HIT, "  indented"]],
  [[...NOTICES, TRACE, HIT, "Killed worker 1"]],
  [
    [
      ...NOTICES,
      [NOTICES[0], "Traceback (most recent call last):", '  File "a.py", line 1, in f', "    g()", "KeyError: 1"],
      HIT,
    ],
  ],
])("of a container's lines, only those of a stack trace are joined: %#", async (events) => {
  const { json } = await runFlow("SELECT message FROM 'f'", {
    files: { f: cri(...events.flat()) },
    args: ["--format=json"],
  });
  expect(json.map(({ message }) => message.split("\n").length)).toEqual(events.map((event) => [event].flat().length));
});

const page = (count, more) => JSON.stringify({ ...more, items: times(count, (n) => ({ n, pad: "x".repeat(50) })) });
const DIGEST = JSON.stringify({ awsAccountId: "1", logFiles: times(20, () => ({ s3Object: "a" })) });

test.each([
  ["digests and a trail", [DIGEST, DIGEST, trail(3)], 3, /No rows come from \d and 1 other file/],
  ["pages", [page(1), page(50), page(1)], 52, /^$/],
  ["many large pages", [page(1, { next: 1 }), ...times(70, () => page(1100, { next: 2 }))], 77_001, /^$/],
  ["events and a stray wrapper", [page(2), '{"n":1}\n'.repeat(50)], 51, /array at 'items' in \d is not taken for/],
  ["a container's unfinished line", [cri("a", "b"), "2024-03-01T12:00:00.1Z std"], 2, /1 event rejected/],
  ["an unfinished object", ['{"n":1}\n', `{"n":"${"x".repeat(2000)}`], 1, /1 event rejected/],
  ["Docker's last words", [docker("a"), docker("b").replace("\\n", "")], 2, /^$/],
])("a glob of %s gives the same rows in either order", async (_, texts, count, warning) => {
  for (const ordered of [texts, texts.toReversed()]) {
    const files = Object.fromEntries(ordered.map((text, index) => [`d/${index}`, text]));
    const { warnings } = await inferPath("*", {}, { folder: `${scratch(files)}/d` });
    const { rows, stderr } = await runFlow("SELECT count(*) FROM 'd/*'", { files });
    expect([rows, warnings.join() + stderr]).toEqual([[`${count}`], expect.stringMatching(warning)]);
  }
});

test("a container that has no whole message yet does not hide the columns of the others", async () => {
  const files = { a: cri('{"n":').trim(), b: cri('{"n":1}'), c: cri('{"n":').replace(" F ", " P ") };
  expect((await inferPath("*", {}, { folder: scratch(files) })).statement).toContain("n BIGINT");
});

test.each([
  [trail(0), "the array at 'Records' in f is empty"],
  ["[ ]\n", "the array in f is empty"],
])("%j has no columns", async (text, message) => {
  await expect(infer("f", [Buffer.from(text)])).rejects.toThrow(message);
});

test("coloured text with no known layout loses its codes", async () => {
  const files = { f: "starting\n\x1b[36mINFO\x1b[0m[0000] up\n" };
  expect((await runFlow("SELECT * FROM 'f'", { files })).rows).toEqual(["starting", "INFO[0000] up"]);
});

test("the code for each format is well typed", async () => {
  const declared = [
    [
      "cri",
      { "message.format": "regex", regex: "(a)(b)", "message.others": "keep" },
      "a INT, message STRING NOT NULL, pod STRING, stream STRING",
    ],
    ["docker", { "message.format": "delimited" }, "a INT, b STRING, message STRING, attrs JSON, time STRING"],
    ["nginx", { log_format: "$request_uri $upstream_status" }, "path STRING, query STRING, upstream_status INT"],
    ["alb", { ansi: "keep" }, "actions_executed LIST<STRING>"],
  ].map(
    ([format, properties, columns]) =>
      `CREATE STREAM f (${columns}) FROM FILE 'f' ${formatClause(format, properties)};`,
  );
  const inferred = await Promise.all(
    CASES.filter(([, count]) => count < 9).map(async ([, , data]) => (await infer("f", [Buffer.from(data)])).statement),
  );
  const programs = [...declared, ...inferred].map((statement) => translate(`${statement} SELECT * FROM f`).typescript);
  expect(await typeErrors(programs)).toBe("");
});

test.each([
  ...["logfmt", "cri", "docker", "w3c", "alb", "elb", "nlb", "nginx"].map((name) => [
    `EVENT FORMAT '${name}'`,
    `a job cannot read the ${name} format`,
  ]),
  [formatClause("json", { records: "Records" }), "a job has no 'records'"],
  [formatClause("delimited", { ansi: "strip" }), "a job does not take out colour codes"],
])("Flink refuses %s by name", (clause, message) => {
  const sql = `CREATE STREAM s (time TIMESTAMP) FROM FILE '/f' ${clause}; SELECT time FROM s`;
  expect(() => compileForFlink(sql)).toThrow(message);
});
