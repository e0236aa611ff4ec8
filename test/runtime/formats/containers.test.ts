import { renameSync, rmSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { namesInPath } from "../../../runtime/formats/containers/names.js";
import { jsonLines, linesOf } from "../../support/folders.js";
import { compileError, eventually, formatClause, runFlow } from "../../support/programs.js";
import { pieces, randomSource, times } from "../../support/random.js";
import { readRows, sendRows } from "../../support/reading.js";
import { ALWAYS, RARELY, site } from "../../support/state.js";

const COLUMNS = "time TIMESTAMP, stream STRING, message STRING";
const at = (millis) => new Date(Date.UTC(2024, 2, 1) + millis).toISOString();
const ID = "0123456789abcdef".repeat(4);

const WRITERS = {
  cri: (time, stream, text, isPartial) => `${time} ${stream} ${isPartial ? "P" : "F"} ${text}\n`,
  // Docker escapes <, > and & too.
  docker: (time, stream, text, isPartial) =>
    `${JSON.stringify({ log: isPartial ? text : `${text}\n`, stream, time }).replace(/[<>&]/g, (mark) => `\\u00${mark.charCodeAt(0).toString(16)}`)}\n`,
};
/** Docker cuts a line only at 16 KiB, so a piece of its is filled up to that. */
const pieceIn = (format, text, filler = "x") =>
  format === "docker" ? filler.repeat(16384 - Buffer.byteLength(text)) + text : text;
const cri = (text, { millis = 0, stream = "stdout", isPartial = false } = {}) =>
  WRITERS.cri(at(millis), stream, text, isPartial);

test.each(["cri", "docker"])("%s: lines that are split and interleaved at random are whole again", async (format) => {
  const random = randomSource(2);
  const marks = ["a", " ", '"', "\\", "<", "é", "😀", "\t", " stdout F ", "\x1b[1m", "\u2028"];
  const [expected, open] = [[], {}];
  // Docker's pieces are large, and the whole text must fit in one event.
  const share = format === "cri" ? 1 : 0.03;
  let text = "";
  for (let index = 0; index < 4000 || Object.keys(open).length > 0; index++) {
    const stream = random.pick(["stdout", "stdout", "stderr"]);
    const marked = times(random.below(8), () => random.pick(marks)).join("");
    const isPartial = index < 4000 && random.chance(index % 1000 < 500 * share ? 0.4 : 0.01 * share);
    const piece = isPartial ? pieceIn(format, marked) : marked;
    text += WRITERS[format](at(index), stream, piece, isPartial);
    open[stream] ??= [at(index), stream, ""];
    open[stream][2] += piece;
    if (isPartial) continue;
    expected.push(open[stream]);
    delete open[stream];
  }
  for (const data of [pieces(Buffer.from(text), random, 3000), gzipSync(text), text.replaceAll("\n", "\r\n")])
    expect(await readRows(format, COLUMNS, data)).toEqual({ rows: expected, stderr: "" });
  expect((await sendRows(format, COLUMNS, [[text]])).rows).toEqual(expected);
  const lines = linesOf(text);
  const batches = times(Math.ceil(lines.length / 7), (index) => lines.slice(7 * index, 7 * index + 7));
  expect((await sendRows(format, COLUMNS, batches)).rows).toEqual(expected);
});

test.each([
  ["2016-10-06T00:17:09.669794202Z stdout F one", ["2016-10-06T00:17:09.669794202Z", "stdout", "one"]],
  ["2024-03-01T13:00:00.123456789+01:00 stderr F:x  two ", ["2024-03-01T12:00:00.123456789Z", "stderr", " two "]],
  ["2024-03-01T12:00:00Z stdout F", ["2024-03-01T12:00:00.000Z", "stdout", ""]],
  ["2024-03-01T12:00:00Z stdout P killed here", ["2024-03-01T12:00:00.000Z", "stdout", "killed here"]],
  ["2024-03-01T12:00:00Z stdout F \\N", ["2024-03-01T12:00:00.000Z", "stdout", "\\N"]],
  [
    String.raw`{"log":"tty\r\n","stream":"stdout","time":"2024-03-01T12:00:00Z"}`,
    ["2024-03-01T12:00:00.000Z", "stdout", "tty"],
  ],
  [
    String.raw`{"time": "2024-03-01T12:00:00Z", "log": "\ud83d\n", "stream": "stderr"}`,
    ["2024-03-01T12:00:00.000Z", "stderr", "\ufffd"],
  ],
  [
    String.raw`{"log":"\ud83d\u00e9\ud83d\ude00\/\n","stream":"stderr","time":"2024-03-01T12:00:00Z"}`,
    ["2024-03-01T12:00:00.000Z", "stderr", "\ufffdé😀/"],
  ],
])("%s", async (line, row) => {
  expect(await readRows("cri", COLUMNS, line)).toEqual({ rows: [row], stderr: "" });
});

test("a character that the runtime cut in two is whole again", async () => {
  const data = Buffer.from(cri("a\xc3", { isPartial: true }) + cri("\xa9b"), "latin1");
  expect((await readRows("cri", "message STRING", data)).rows).toEqual([["aéb"]]);
});

test("Docker's text with no line end is a piece only at the size at which Docker cuts", async () => {
  const cutCharacter = `${"x".repeat(16382)}\ufffd\ufffd`;
  const texts = ["last words", "a", "y".repeat(16384), "b", cutCharacter, "c", "z".repeat(16385), "d"];
  const data = texts.map((text) => WRITERS.docker(at(0), "stdout", text, true)).join("");
  const { rows } = await readRows("docker", "message STRING", data);
  expect(rows.flat()).toEqual(["last words", "a", `${texts[2]}b`, `${cutCharacter}c`, texts[6], "d"]);
});

test("Docker's lines give what JSON.parse finds in them, whatever their attrs", async () => {
  const random = randomSource(5);
  const marks = ["a", "é", '"', "\\", "}", ',"attrs":{', '\\n","stream":"stdout"', " "];
  const text = () => times(random.below(4), () => random.pick(marks)).join("");
  const kinds = [undefined, {}, { tag: "web 1" }, { tag: "web 2" }, { a: "b", attrs: "c" }];
  const entries = times(2000, (index) => ({
    log: `${text()}\n`,
    stream: random.pick(["stdout", "stderr"]),
    attrs: random.chance(0.2) ? { [`k${text()}`]: text() } : kinds[(index >> 3) % kinds.length],
    time: at(index),
  }));
  const data = entries.map((entry) => `${JSON.stringify(entry)}\n`).join("");
  expect(await readRows("docker", `${COLUMNS}, attrs JSON`, data)).toEqual({
    rows: entries.map(({ log, stream, attrs, time }) => [time, stream, log.slice(0, -1), attrs ?? null]),
    stderr: "",
  });
});

test("Docker's attrs are a column, and the runtime's time is the event's with no column for it", async () => {
  const line = String.raw`{"log":"x\n","stream":"stdout","attrs":{"tag":"web 1"},"time":"2024-03-01T12:00:00Z"}`;
  const { rows } = await readRows(
    "docker",
    "attrs MAP<STRING, STRING>",
    `${line}\n${cri("y")}`,
    "attrs['tag'], event_timestamp()",
  );
  expect(rows).toEqual([
    ["web 1", "2024-03-01T12:00:00.000Z"],
    [null, at(0)],
  ]);
});

test("a bad line, and a line that joins to over the limit, each cost only themselves", async () => {
  const long = times(200, () => cri("x".repeat(16384), { isPartial: true }));
  const data = [
    cri("a", { isPartial: true }),
    "noise\n",
    cri("b"),
    ...long,
    cri("e", { stream: "stderr" }),
    cri("end"),
    cri("c"),
  ];
  const { rows, stderr } = await readRows("cri", "message STRING", data.join(""));
  expect(rows.flat()).toEqual(["ab", "e", "c"]);
  expect(stderr).toMatch(/bytes:2: .*'noise' is not a line of a container's log/);
  expect(stderr).toContain("2 events rejected");
  expect((await readRows("cri", "message STRING", data.slice(3).join(""))).stderr).toMatch(
    /bytes:1: .*over the limit of 1 MiB/,
  );
});

test.each([
  [
    "/var/log/pods/shop_web-7d.x_0f-11/app/3.log",
    { namespace: "shop", pod: "web-7d.x", pod_uid: "0f-11", container: "app", restart_count: "3" },
  ],
  [
    "pods/shop_web_0f/app/0.log.20240301-120000.gz",
    { namespace: "shop", pod: "web", pod_uid: "0f", container: "app", restart_count: "0" },
  ],
  [
    `/var/log/containers/web-7d_shop_side-car-${ID}.log`,
    { pod: "web-7d", namespace: "shop", container: "side-car", container_id: ID },
  ],
  [
    `kube.var.log.containers.web.1_shop_app-${ID}.log`,
    { pod: "web.1", namespace: "shop", container: "app", container_id: ID },
  ],
  [`/var/lib/docker/containers/${ID}/${ID}-json.log.1`, { container: ID, container_id: ID }],
  ["/var/log/app.log", {}],
])("the path %s", (path, names) => {
  expect({ ...namesInPath(path) }).toEqual(names);
});

test("each file of a glob has its own pod, and its own pieces", async () => {
  const files = {
    "pods/shop_web_u1/app/0.log": cri("a", { isPartial: true }),
    "pods/ops_db_u2/main/2.log": cri("b"),
  };
  const sql = `CREATE STREAM s (namespace STRING, pod STRING, container STRING, restart_count INT, message STRING)
    FROM LOCAL FILE 'pods/*/*/*.log' EVENT FORMAT 'cri'; SELECT * FROM s ORDER BY message`;
  expect((await runFlow(sql, { files })).rows).toEqual(["shop\tweb\tapp\t0\ta", "ops\tdb\tmain\t2\tb"]);
});

test("events that come whole are joined by the file that their sender names", async () => {
  const [a, b] = ["a", "b"].map((pod) => ({ file: `/var/log/pods/ns_${pod}_u/c/0.log` }));
  const batch = [
    [cri("1", { isPartial: true }), a],
    [cri("2"), b],
    [cri("3"), a],
    [cri("4", { isPartial: true }), b],
  ];
  expect((await sendRows("cri", "pod STRING, message STRING", [batch])).rows).toEqual([
    ["b", "2"],
    ["a", "13"],
    ["b", "4"],
  ]);
});

test("Docker's fluentd driver, and a shipper that has parsed the line, give the same columns", async () => {
  const driver = {
    container_name: "/web",
    source: "stderr",
    timestamp: `${Date.parse(at(5))}`,
    partial_message: "true",
  };
  const batch = [
    ["a", { ...driver, partial_last: "false" }],
    ["b", { ...driver, partial_last: "true" }],
    ["c\n", { stream: "stdout", time: at(7), tag: `kube.var.log.containers.p_n_app-${ID}.log` }],
    ["d", { "log.iostream": "stdout", timestamp: `${Date.parse(at(8))}`, "k8s.container.name": "db" }],
    [cri("e", { millis: 9 }), {}],
  ].map(([log, members]) => ["{}", { ...members, log }]);
  expect(
    (await sendRows("docker", `${COLUMNS}, container STRING`, [batch], "*", { messageKeys: ["log"] })).rows,
  ).toEqual([
    [at(5), "stderr", "ab", "web"],
    [at(7), "stdout", "c", "app"],
    [at(8), "stdout", "d", "db"],
    [at(9), "stdout", "e", null],
  ]);
});

const HIT = '192.0.2.1 - - [01/Mar/2020:12:00:00 +0000] "GET /a HTTP/1.1" 503 5';

test.each([
  ["json", {}, 'n INT, "message.time" STRING, message STRING', '{"n":1,"time":"t","message":"m"}', [1, "t", "m"]],
  ["json", {}, "n INT, message STRING, log STRING", '\x1b[1m{"n":1}\x1b[0m', [1, '{"n":1}', '{"n":1}']],
  ["json", {}, "container STRUCT<id INT>", '{"container":{"id":4}}', [{ id: 4 }]],
  [
    "logfmt",
    { "timestamp.format": "dd.MM.yyyy" },
    "day TIMESTAMP, msg STRING",
    'day=02.01.2020 msg="a b"',
    ["2020-01-02T00:00:00.000Z", "a b"],
  ],
  ["regex", { regex: "^(\\w+) (.*)" }, "level STRING, message STRING", "WARN low disk", ["WARN", "low disk"]],
  ["regex", { regex: "^(\\w+) " }, "level STRING, message STRING", "WARN low disk", ["WARN", "WARN low disk"]],
  ["regex", { regex: "^(\\d+) " }, "n INT", "\x1b[31m500\x1b[0m x", [500]],
  ["combined", {}, "status INT, path STRING, message STRING", HIT, [503, "/a", HIT]],
  ["nginx", { log_format: "$status $request_time" }, "request_time DOUBLE", "200 0.250", [0.25]],
  ["syslog", {}, "program STRING, message STRING", "<13>Mar  1 18:46:11 box sshd[71]: hello", ["sshd", "hello"]],
  ["delimited", {}, "n INT, name STRING, message STRING", '1,"a,""b"""', [1, 'a,"b"', '1,"a,""b"""']],
  ["w3c", { fields: "sc-status cs-uri-stem" }, "sc_status INT, message STRING", "404 /a", [404, "404 /a"]],
])("messages in %s %o: %s", async (inner, properties, columns, message, values) => {
  for (const [format, write] of Object.entries(WRITERS)) {
    const clause = formatClause(format, { "message.format": inner, ...properties });
    // Docker cuts no message that is as short as these.
    const entries = [
      ...(format === "cri" ? [write(at(5), "stderr", message.slice(0, 3), true)] : []),
      write(at(6), "stdout", message),
      format === "cri" ? write(at(7), "stderr", message.slice(3)) : write(at(5), "stderr", message),
      write(at(8), "stdout", ""),
    ];
    const expected = {
      rows: [
        [at(6), "stdout", ...values],
        [at(5), "stderr", ...values],
      ],
      stderr: "",
    };
    const all = `time TIMESTAMP, stream STRING, ${columns}`;
    expect(await readRows(clause, all, entries.join(""))).toEqual(expected);
    expect(await sendRows(clause, all, [entries])).toEqual(expected);
  }
});

test("a message that is not in its format is rejected at its line, or kept", async () => {
  const data = cri("starting") + cri('{"n":1}');
  const read = (more) =>
    readRows(formatClause("cri", { "message.format": "json", ...more }), "n INT, message STRING", data);
  expect(await read({})).toEqual({
    rows: [[1, '{"n":1}']],
    stderr: expect.stringContaining("bytes:1: object of s: 'starting' is not JSON"),
  });
  expect(await read({ "message.others": "keep" })).toEqual({
    rows: [
      [null, "starting"],
      [1, '{"n":1}'],
    ],
    stderr: "",
  });
});

test("--rejects keeps a message with all that the runtime wrote around it", async () => {
  const lines = Object.entries(WRITERS).map(([format, write]) => [
    write(at(0), "stdout", "a"),
    write(at(0), "stdout", '{"n":1}'),
    write(at(0), "stdout", pieceIn(format, "b"), true) + write(at(0), "stdout", "c"),
  ]);
  const sql = `CREATE STREAM s (n INT) FROM FILE '*.log' ${formatClause("cri", { "message.format": "json" })}; SELECT n FROM s`;
  const place = await site(sql, { "1.log": lines[0].join(""), "2.log": lines[1].join("") });
  await place.run(["--rejects=bad"], { state: [] });
  const kept = jsonLines(place.read("bad")).map(({ event }) => `${event}\n`);
  expect(kept.sort()).toEqual(lines.flatMap(([first, , last]) => [first, last]).sort());
});

test("a stack trace joins the line before it in its own stream, and does not wait for a busy other one", async () => {
  const err = (text, more) => cri(text, { stream: "stderr", ...more });
  const data = [
    err("ERROR boom"),
    cri("INFO a"),
    err("\tat ", { isPartial: true }),
    cri("INFO b"),
    err("f()"),
    err(""),
    err("Caused by: x"),
    err(""),
    cri("INFO c", { millis: 2000 }),
    cri("INFO d", { millis: 2001 }),
  ];
  const format = formatClause("cri", {
    "message.format": "regex",
    regex: "^([A-Z]+) (.*)",
    "multiline.start": "^[A-Z]+ ",
  });
  expect((await readRows(format, "level STRING, message STRING", data.join(""))).rows).toEqual([
    ["INFO", "a"],
    ["ERROR", "boom\n\tat f()\n\nCaused by: x"],
    ["INFO", "b"],
    ["INFO", "c"],
    ["INFO", "d"],
  ]);
});

test("multiline.start joins nothing to a line that does not match, nor across a pause", async () => {
  const lines = [
    ["banner", 0],
    ["more", 0],
    ["E one", 0],
    ["a", 900],
    ["b", 1800],
    ["late", 2900],
    ["later", 2900],
  ];
  const data = lines.map(([text, millis]) => cri(text, { millis })).join("");
  const { rows } = await readRows(formatClause("cri", { "multiline.start": "^E " }), "message STRING", data);
  expect(rows.flat()).toEqual(["banner", "more", "E one\na\nb", "late", "later"]);
});

test.each([
  ["level STRING", {}, /no field level.*set 'message.format'/s],
  ["time INT", {}, /cannot be INT/],
  ["a INT", { "message.format": "avro" }, /cannot be in the format 'avro'/],
  ["a INT", { "message.format": "json", regex: "x" }, /no property 'regex'/],
  ["a INT", { "message.format": "json", records: "x" }, /takes no 'records'/],
  ["a INT NOT NULL", { "message.format": "json", "message.others": "keep" }, /drop its NOT NULL/],
])("(%s) with %o is refused", (columns, properties, message) => {
  const sql = `CREATE STREAM s (${columns}) FROM FILE 'f' ${formatClause("cri", { ansi: "keep", ...properties })}; SELECT * FROM s`;
  expect(compileError(sql).message).toMatch(message);
});

test.each([
  ["SIGTERM", RARELY],
  ["SIGKILL", ALWAYS],
])("a line whose pieces come on either side of a %s is one row", async (signal, saving) => {
  const sql = `CREATE STREAM s (pod STRING, message STRING) FROM SOURCE 'tail("ns_web_u/app/0.log")' EVENT FORMAT 'cri'; SELECT * FROM s`;
  const log = "ns_web_u/app/0.log";
  const place = await site(
    sql,
    { [log]: cri("one") + cri("be", { isPartial: true }) + cri("two", { stream: "stderr" }) },
    ["--output=out", "--format=json", saving],
  );
  const until = (...messages) =>
    eventually(() =>
      expect(jsonLines(place.read("out"))).toEqual(messages.map((message) => ({ pod: "web", message }))),
    );
  const first = place.start();
  await until("one", "two");
  first.child.kill(signal);
  await first.ended;
  place.append(log, cri("fo", { isPartial: true }) + cri("re") + cri("three"));
  const second = place.start();
  await until("one", "two", "before", "three");
  await second.stop();
});

test.each([
  ["cri", "SIGTERM", RARELY, [cri("1", { isPartial: true }) + cri("0", { stream: "stderr" }), cri("2")]],
  ["cri", "SIGKILL", RARELY, [cri("1", { isPartial: true }) + cri("0", { stream: "stderr" }), cri("2")]],
  ["w3c", "SIGTERM", RARELY, ["#Fields: x message\n- 0", "- 12"]],
])("what was posted as %s before a %s holds for what is posted after it", async (format, signal, saving, posts) => {
  const sql = `CREATE STREAM s (message STRING) FROM SOURCE 'http(0)' EVENT FORMAT '${format}'; SELECT * FROM s`;
  const place = await site(sql, {}, ["--output=out", "--format=json", saving]);
  for (const [index, body] of posts.entries()) {
    const flow = place.start();
    expect((await fetch(`http://127.0.0.1:${await flow.port()}`, { method: "POST", body })).ok).toBe(true);
    await eventually(() =>
      expect(jsonLines(place.read("out")).map(({ message }) => message)).toEqual(["0", "12"].slice(0, index + 1)),
    );
    flow.child.kill(signal);
    await flow.ended;
  }
});

test("past the limit on logs that wait for a piece, the oldest are rows as they stand", async () => {
  const batch = times(1002, (n) => [cri(`${n}`, { isPartial: true }), { file: `${n}` }]);
  const { rows } = await sendRows("cri", "message STRING", [batch, [[cri("!"), { file: "2" }]]]);
  expect([rows.length, ...rows.slice(0, 4).flat()]).toEqual([1002, "0", "1", "2!", "3"]);
});

const ROTATIONS = [
  ["cri", "while the flow runs"],
  ["docker", "while the flow runs"],
  ["cri", "while the flow is down"],
  ["cri", "before a kill, with the new file empty"],
  ["cri", "before a kill, with a further piece in the new file"],
  ["cri", "with the log also read as lines"],
];

test.each(ROTATIONS)("%s: a line that is cut by a rotation %s is one row", async (format, when) => {
  const from = `FROM SOURCE 'tail("*/c/*.log")'`;
  const others = `CREATE STREAM t (line STRING) ${from} EVENT FORMAT 'regex' PROPERTIES ('regex' = '(.*)');`;
  const sql = `CREATE STREAM s (message STRING) ${from} EVENT FORMAT '${format}';
    ${when.includes("also") ? `${others} SELECT line AS message FROM t WHERE line = '' UNION ALL` : ""} SELECT * FROM s`;
  const write = (text, isPartial, stream = "stdout") => WRITERS[format](at(0), stream, text, isPartial);
  const [log, piece] = ["n_p_u/c/0.log", pieceIn(format, "aa")];
  const files = { [log]: write(piece, true) + write("1", false, "stderr") };
  const place = await site(sql, files, ["--output=out", "--format=json", ALWAYS]);
  const until = (...messages) =>
    eventually(() => expect(jsonLines(place.read("out")).map(({ message }) => message)).toEqual(messages));
  let flow = place.start();
  async function restart(between = () => {}) {
    flow.child.kill("SIGKILL");
    await flow.ended;
    between();
    flow = place.start();
  }
  function rotate() {
    renameSync(place.path(log), place.path(`${log}.20240301-120000`));
    // The runtime goes on in the old file until it has opened the new one.
    place.write(log, "");
    place.append(`${log}.20240301-120000`, write("2", false, "stderr"));
  }
  await until("1");
  await (when.includes("down") ? restart(rotate) : rotate());
  await until("1", "2");
  const further = when.includes("further") ? ["3"] : [];
  if (further.length > 0) place.append(log, write("-", true) + write("3", false, "stderr"));
  await until("1", "2", ...further);
  if (when.includes("kill")) await restart();
  place.append(log, write("bb") + write("cc"));
  const all = ["1", "2", ...further, `${piece}${"-".repeat(further.length)}bb`, "cc"];
  await until(...all);
  await restart();
  place.append(log, write("dd"));
  await until(...all, "dd");
  await flow.stop();
});

test("a piece whose log is removed is a row as it stands", async () => {
  const sql = `CREATE STREAM s (message STRING) FROM SOURCE 'tail("*.log")' EVENT FORMAT 'cri'; SELECT * FROM s`;
  const place = await site(sql, { "0.log": cri("aa", { isPartial: true }) + cri("1", { stream: "stderr" }) }, [
    "--output=out",
    "--format=csv",
  ]);
  const flow = place.start();
  await place.until("out", ["message", "1"]);
  rmSync(place.path("0.log"));
  await place.until("out", ["message", "1", "aa"]);
  await flow.stop();
});
