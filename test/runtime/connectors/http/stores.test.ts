import { expect, test } from "vitest";
import { jsonLines } from "../../../support/folders.js";
import { compileError, eventually, query, sqlString, startFlow } from "../../../support/programs.js";
import { randomSource, times } from "../../../support/random.js";
import { webServer } from "../../../support/servers.js";
import { site } from "../../../support/state.js";
import { elasticsearch, loki } from "../../../support/stores.js";

const into = (url, options) => `INTO SINK ${sqlString(`http("${url}", ${options})`)}`;
const NOON = "2024-03-01T12:00:00.000Z";
const numbers = (count) => times(count, (n) => `${NOON},${n}\n`).join("");
const sorted = (values) => [...values].sort((a, b) => a - b);

test("Elasticsearch gets each row once, whatever it puts off, refuses, or fails to confirm", async () => {
  const random = randomSource(1);
  let requests = 0;
  const store = await elasticsearch({
    judge: ({ n }) =>
      n % 50 === 7
        ? [400, "mapper_parsing_exception"]
        : requests < 4 && random.below(3) === 0
          ? [429, "rejected"]
          : undefined,
    loses: () => ++requests === 2,
  });
  const flow = await query(
    "ts TIMESTAMP, n INT",
    `SELECT n FROM s ${into(`${store.url}/hits`, 'body="elasticsearch", batch=80')}`,
    numbers(200),
  );
  const all = times(200, (n) => n);
  expect(sorted([...store.documents.values()].map(({ n }) => n))).toEqual(all.filter((n) => n % 50 !== 7));
  expect([...store.documents.values()]).toContainEqual({ "@timestamp": NOON, n: 0 });
  const refused = [...flow.stderr.matchAll(/refused this row: (.*)/g)].map(([, line]) => JSON.parse(line));
  expect(refused.map(({ columns }) => columns.n)).toEqual([7, 57, 107, 157]);
  expect([flow.code, refused[0].reason]).toEqual([
    0,
    "it answers 400 with mapper_parsing_exception: as the model has it",
  ]);
});

test("rows that are sent again after a kill are the same documents", async () => {
  const store = await elasticsearch({ loses: () => store.writes.length === 20 && first.child.kill("SIGKILL") });
  const sql = `CREATE STREAM s (ts TIMESTAMP, n INT) FROM FILE 'in'; SELECT n FROM s ${into(`${store.url}/hits/_bulk`, 'body="elasticsearch", batch=10')}`;
  const place = await site(sql, { in: numbers(50) });
  const first = place.start();
  await first.ended;
  expect([first.code, (await place.run()).code]).toEqual(["SIGKILL", 0]);
  expect([...store.documents.values()].map(({ n }) => n)).toEqual(times(50, (n) => n));
});

test("changes keep one document for each key", async () => {
  const store = await elasticsearch();
  const sink = into(`${store.url}/counts`, 'body="elasticsearch"');
  const select = "SELECT k, count(*) AS n FROM s GROUP BY k HAVING count(*) < 3 EMIT CHANGES";
  const flow = await startFlow(`CREATE STREAM s (k STRING) FROM SOURCE 'stdin'; ${select} ${sink}`);
  const long = "x".repeat(600);
  const has = () => Object.fromEntries([...store.documents].map(([id, { k, n, _op }]) => [k, [id, n, _op]]));
  flow.child.stdin.write(`b\n${long}\n`);
  await eventually(() => expect(store.documents.size).toBe(2));
  flow.child.stdin.end("b\nb\na\na\n");
  await flow.ended;
  expect(has()).toEqual({ a: ['["a"]', 2, undefined], [long]: [expect.stringMatching(/^[\da-f]{64}$/), 1, undefined] });
});

test("a row may choose its own id and index, and one that is put off does not replace a later one", async () => {
  let tries = 0;
  const store = await elasticsearch({ judge: ({ v }) => (v !== "new" && tries++ < 2 ? [429, "rejected"] : undefined) });
  const select = `SELECT id AS _id, 'logs-' || id AS _index, v, ts AS "@timestamp" FROM s ${into(store.url, 'body="elasticsearch"')}`;
  await query("id STRING, v STRING, ts TIMESTAMP", select, `a,old,${NOON}\nb,only,${NOON}\na,new,${NOON}\n`);
  expect(Object.fromEntries(store.documents)).toEqual({
    "logs-a/a": { v: "new", "@timestamp": NOON },
    "logs-b/b": { v: "only", "@timestamp": NOON },
  });
});

test.each([
  ["elasticsearch", "/hits", [400, '{"error":{"reason":"index is missing"}}'], "index is missing"],
  ["elasticsearch", "/hits", [200, "<html>"], "not that of _bulk"],
  ["clickhouse", "/?query=INSERT INTO t", [400, "Code: 62. DB::Exception: Syntax error"], "code 62: Syntax error"],
  ["clickhouse", "/?query=INSERT INTO t", [400, "Code: 117. DB::Exception: Unknown field found: n"], "Unknown field"],
])("%s: an answer that blames no row sets none aside (%#)", async (body, path, answer, message) => {
  let requests = 0;
  const server = await webServer(() => (requests++ === 0 ? answer : [200, '{"errors":false}']));
  const { stderr } = await query("n INT", `SELECT n FROM s ${into(server.url + path, `body="${body}"`)}`, "1\n");
  expect([requests, stderr.includes("refused this row")]).toEqual([2, false]);
  expect(stderr).toContain(message);
});

test("ClickHouse gets JSONEachRow, and a value that it cannot parse costs one row", async () => {
  const server = await webServer(({ body }) =>
    body.includes("bad") ? [500, "Code: 27, e.displayText() = DB::Exception: Cannot parse input"] : 200,
  );
  const select = `SELECT * FROM s ${into(`${server.url}/?database=logs&query=INSERT INTO hits`, 'body="clickhouse"')}`;
  const { stderr } = await query(
    "ts TIMESTAMP, path STRING, ok BOOLEAN",
    select,
    `${NOON},/,true\n${NOON},bad,true\n${NOON},\\N,false\n`,
  );
  expect(server.taken.flatMap(({ body }) => jsonLines(String(body)))).toEqual([
    { ts: NOON, path: "/", ok: 1 },
    { ts: NOON, ok: 0 },
  ]);
  expect(server.taken[0].url).toBe(
    "/?database=logs&query=INSERT%20INTO%20hits%20FORMAT%20JSONEachRow&date_time_input_format=best_effort",
  );
  expect(stderr).toContain("code 27: Cannot parse input");
});

test("Loki gets streams by their labels, and keeps rows that are alike, though some are sent twice", async () => {
  const store = await loki({ refuses: (line) => line === "too old" });
  const rows = ["web,hello", "db,too old", "web,hello", '\\N,"zoë ""x"""'].map((row) => `${NOON},${row}\n`);
  const select = `CREATE STREAM logs AS SELECT * FROM s ${into(store.url, 'body="loki", labels="service.name", bodyColumn="line"')}`;
  const { stderr } = await query('ts TIMESTAMP, "service.name" STRING, line STRING', select, rows.join(""));
  const web = { job: "logs", service_name: "web" };
  expect(store.entries()).toEqual([
    [web, "1709294400000000000", "hello"],
    [web, expect.stringMatching(/^1709294400000\d{6}$/), "hello"],
    [{ job: "logs" }, "1709294400000000000", 'zoë "x"'],
  ]);
  expect(stderr).toContain("1 row refused");
});

test.each([
  ["SELECT k FROM s", "/", 'body="clickhouse"', "must name a table"],
  ["SELECT k FROM s", "/?query=INSERT INTO t FORMAT CSV", 'body="clickhouse"', "leave FORMAT out"],
  ["SELECT k FROM s", "/", 'body="loki", labels="k,host"', "labels= names host"],
  ["SELECT k FROM s", "/", 'labels="k"', 'only for body="loki"'],
  ["SELECT k FROM s", "/", 'body="elasticsearch", bodyColumn="k"', "leave bodyColumn= out"],
  ["SELECT k FROM s", "/", 'body="loki", format="csv"', "writes no format here"],
  ["SELECT count(*) AS n FROM s GROUP BY k EMIT CHANGES", "/", 'body="elasticsearch"', "these rows have no key"],
])("%s to %s with %s is refused", (select, path, options, message) => {
  const sql = `CREATE STREAM s (k STRING) FROM SOURCE 'stdin'; ${select} ${into(`http://127.0.0.1:1${path}`, options)}`;
  expect(compileError(sql).message).toContain(message);
});

test("a flow whose script names no such body says how to get one", async () => {
  const { code, stderr } = await query("n INT", "SELECT n FROM s", "1\n", {
    args: ['--output=http("http://127.0.0.1:1", body="loki")'],
  });
  expect([code, stderr]).toEqual([2, expect.stringContaining("--with httpBodies")]);
});
