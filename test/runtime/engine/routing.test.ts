import avsc from "avsc";
import { expect, test } from "vitest";
import { describeSink, outputSpec } from "../../../runtime/connectors/sink-spec.js";
import { linesOf, read } from "../../support/folders.js";
import { eventually, query, rtsqlc, startFlow } from "../../support/programs.js";
import { avroSource, webServer } from "../../support/servers.js";

const run = (select, args = [], options = {}) =>
  query("n INT, name STRING", select, "1,a\n2,\\N\n", { args, ...options });

test("a named stream leaves as records of its name, with its schema and each row's time", async () => {
  const source = await avroSource();
  const stream =
    "CREATE STREAM s (t TIMESTAMP, n INT) FROM FILE 'in.txt' EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 't');";
  const sql = `${stream} CREATE STREAM "Big ones" AS (SELECT n + 1 AS m FROM s) INTO SINK 'flumeAvro("127.0.0.1", ${source.port})'; SELECT n FROM s`;
  await (await startFlow(sql, { files: { "in.txt": "77,1\n" } })).ended;
  const schema = { type: "record", name: "Big_ones", fields: [{ name: "m", type: ["int", "null"] }] };
  expect(source.batches).toEqual([
    [{ headers: { timestamp: "77", "flume.avro.schema.literal": JSON.stringify(schema) }, body: Buffer.of(0, 4) }],
  ]);
  expect(JSON.parse((await rtsqlc(["--emit-schema", "-e", sql])).stdout)).toEqual(schema);
  expect(JSON.parse((await rtsqlc(["--emit-schema=SELECT2", "-e", sql])).stdout).name).toBe("select2");
  expect((await rtsqlc(["--emit-schema=other", "-e", sql])).stderr).toContain("one of Big ones, select2");
});

test("a stream that another query reads leaves the flow only when asked", async () => {
  const sql = "CREATE STREAM mid AS SELECT n, name FROM s; SELECT n FROM mid WHERE n > 1";
  expect((await run(sql, ["--format=json"])).json).toEqual([{ n: 2 }]);
  const flow = await run(sql, ["--format=csv", "--output=mid=mid.csv", "--output=last.csv"]);
  expect([flow.stdout, read(flow.cwd, "mid.csv"), read(flow.cwd, "last.csv")]).toEqual([
    "",
    "n,name\n1,a\n2,\n",
    "n\n2\n",
  ]);
});

test.each([
  ["text(\"out\")' EVENT FORMAT 'json", [], '{"n":1}\n'],
  ["text(\"out\")' EVENT FORMAT 'json", ["--format=csv"], '{"n":1}\n'],
  ['text("out", "delimited")\' EVENT FORMAT \'json', [], "1\n"],
  ['text("out")', ["--format=csv"], "n\n1\n"],
  ["null' EVENT FORMAT 'json", ["--output=out"], '{"n":1}\n'],
  ["null' EVENT FORMAT 'json", ["--output=select1=out", "--format=csv"], "n\n1\n"],
])("the format of INTO SINK '%s' with %j", async (into, args, expected) => {
  const flow = await run(`SELECT n FROM s WHERE n = 1 INTO SINK '${into}'`, args);
  expect([flow.stdout, flow.stderr, read(flow.cwd, "out")]).toEqual(["", "", expected]);
});

test("a bare --output takes what would print, and leaves the script's sinks", async () => {
  const flow = await run("SELECT n FROM s INTO SINK 'text(\"a\")'; SELECT name FROM s", [
    "--output=b",
    "--format=delimited",
  ]);
  expect([read(flow.cwd, "a"), read(flow.cwd, "b")]).toEqual(["1\n2\n", "a\n\\N\n"]);
});

test.each([
  ["", "application/json", ['[{"n":1,"name":"a"},{"n":2,"name":null}]']],
  [", batch=1", "application/json", ['{"n":1,"name":"a"}', '{"n":2,"name":null}']],
  [', format="csv"', "text/csv; charset=utf-8", ["n,name\n1,a\n2,\n"]],
])("http(url%s) posts %s", async (more, type, bodies) => {
  const web = await webServer();
  await run(`SELECT * FROM s INTO SINK 'http("${web.url}/hook?a=b"${more})'`);
  expect(web.taken.map(({ url, headers, body }) => [url, headers["content-type"], String(body)])).toEqual(
    bodies.map((body) => ["/hook?a=b", type, body]),
  );
});

test("http posts Avro as a container file", async () => {
  const web = await webServer();
  await run("SELECT n FROM s", [`--output=${web.url}`, "--format=avro"]);
  const records = await new avsc.streams.BlockDecoder().end(web.taken[0].body).toArray();
  expect(records.map(({ n }) => n)).toEqual([1, 2]);
});

test("http takes its secret from the environment, prints none, and follows no redirect", async () => {
  const answers = [[302, "", { location: "/other" }], [500, "\x1b[2Jbroken"], 200];
  const web = await webServer(() => answers.shift());
  const select = `SELECT n FROM s INTO SINK 'http("${web.url}/secret", authEnv="HOOK_AUTH")'`;
  const flow = await run(select, [], { env: { HOOK_AUTH: "Bearer secret" } });
  expect(web.taken).toMatchObject([{ url: "/secret", headers: { authorization: "Bearer secret" } }]);
  expect(flow.stderr).toMatch(/answers 302.*\n.*answers 500 with '\\u001b\[2Jbroken'/);
  expect(flow.stderr + (await run(select, ["--explain"])).stdout).not.toContain("secret");
  expect((await run(select)).stderr).toBe(
    "error: the environment variable HOOK_AUTH, which authEnv= names, is not set\n",
  );
});

test.each([
  ['[console, text("in.txt")]', 2, "that file is an input"],
  ['flumeAvro("h", 1, ca="none.pem")', 1, "cannot read the TLS authority none.pem"],
  ['flumeAvro("h", 1', 2, "expected ')' at the end of the spec"],
  ['[console, text("no/folder")]', 1, "cannot write no/folder"],
])("--output %s is one clear line", async (spec, code, message) => {
  const flow = await run("SELECT n FROM s", ["--output", spec]);
  expect([flow.code, linesOf(flow.stderr), read(flow.cwd, "in.txt")]).toEqual([
    code,
    [expect.stringContaining(message)],
    "1,a\n2,\\N\n",
  ]);
});

test("a reader that goes ends a fan-out quietly", async () => {
  const flow = await startFlow(
    "CREATE STREAM s (a STRING) FROM SOURCE 'asciisynth' EVENT FORMAT 'regex' PROPERTIES ('regex' = '(.*)'); SELECT a FROM s INTO SINK '[console, null]'",
  );
  await eventually(() => expect(flow.stdout).not.toBe(""));
  flow.child.stdout.destroy();
  expect([(await flow.ended).code, flow.stderr]).toEqual([0, ""]);
});

test.each([
  ["out (1).txt", 'text("out (1).txt")'],
  ["./null", 'text("./null")'],
  ["[a].txt", 'text("[a].txt")'],
  ['thriftSink ( "h" ) ', 'agentBESink("h", 35853)'],
  ['FLUMEAVRO(port=1, host="[::1]")', 'flumeAvro("::1", 1)'],
  ['<text("a\\"\\\\b\\c")?[null,console("csv")]?null>', '< text("a\\"\\\\b\\\\c") ? [null, console] ? null >'],
  ['gzip rpcSink("h")', 'agentBESink("h", 35853)'],
  ["https://user:word@example.org/a?b", 'http("https://example.org/…")'],
])("--output %s is %s", (text, meaning) => {
  expect(describeSink(outputSpec(text))).toBe(meaning);
});
