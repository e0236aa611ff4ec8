import { statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { translate } from "../../../../compiler/index.js";
import { scratch } from "../../../support/folders.js";
import { LIVE, SUMS } from "../../../support/notifying.js";
import { compileError, query, rtsqlc, runFlow, sqlString } from "../../../support/programs.js";
import { webServer } from "../../../support/servers.js";

const into = (url, more) => `INTO SINK ${sqlString(`http("${url}", ${more})`)}`;
const NOWHERE = "http://127.0.0.1:1";

test("headers come from the spec and from the environment, and a peer's answer does not give them away", async () => {
  const web = await webServer(({ request, body }) => (body.includes("bad") ? [400, request.headers["x-key"]] : 200));
  const more = 'batch=1, header="X-Team: a, b: c", header="Content-Type: text/x", headerEnv="X-Key: KEY"';
  const flow = await runFlow(`${LIVE} SELECT host FROM s ${into(web.url, more)}`, {
    stdin: "bad,1\ngood,1\n",
    env: { ...process.env, KEY: "k3y" },
  });
  expect(web.taken).toMatchObject([{ headers: { "x-team": "a, b: c", "content-type": "text/x", "x-key": "k3y" } }]);
  expect(flow.stderr).toContain("it answers 400 with '…'");
});

test.each(["X: a\r\nY: b", "X Y: a", "X", "X:", "Content-Length: 1", "transfer-encoding: chunked", "X: é"])(
  "the header %j is refused",
  (header) => {
    const { message } = compileError(`${LIVE} SELECT host FROM s ${into(NOWHERE, `header="${header}"`)}`);
    expect(message).toContain('header must be "Name: value"');
  },
);

test.each([
  ["a\r\nY: b", "cannot use the environment variable KEY"],
  ["", "KEY, which headerEnv= names, is not set"],
])("the variable %j is refused", async (KEY, message) => {
  const sql = `${LIVE} SELECT host FROM s ${into(NOWHERE, 'headerEnv="X: KEY"')}`;
  expect(await runFlow(sql, { env: { KEY } })).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
});

test.each([
  'header="X-Key: topsecret"',
  'header="X-Key: a\\"), topsecret", batch=1',
  'header="Bearer topsecret"',
  'headers="X-Key: topsecret"',
  'header="X-Key: topsecret',
  'HEADER = "X-Key: topsecret", batch=0',
])("the value in %s is in no plan, message or shown script", async (more) => {
  const sql = `${LIVE} SELECT host FROM s ${into(NOWHERE, more)}`;
  const runs = [
    ["-e", sql, "--emit-plan", "json"],
    ["run", "-e", sql, "--explain"],
    ["run", "-e", `${LIVE} SELECT host FROM s`, "--explain", "--output", `http("${NOWHERE}", ${more})`],
  ];
  for (const { stdout, stderr } of await Promise.all(runs.map((args) => rtsqlc(args))))
    expect(stdout + stderr).toMatch(/^(?!.*topsecret).+/s);
  expect(translate(`${LIVE} SELECT host FROM s -- ${more}`).typescript).not.toContain("topsecret");
});

test("a flow with a header is its owner's alone", async () => {
  const cwd = scratch({});
  await rtsqlc(["-e", `${LIVE} SELECT host FROM s ${into(NOWHERE, 'header="X: y"')}`, "-o", "flow.js"], { cwd });
  expect(statSync(join(cwd, "flow.js")).mode & 0o77).toBe(0);
});

test.each([
  ["'say ' || t", "text/plain; charset=utf-8", ['say é"', "say b"]],
  ["{'text': t, 'n': [1]}", "application/json", ['{"text":"é\\"","n":[1]}', '{"text":"b","n":[1]}']],
  ["to_json(t)", "application/json", ['"é\\""', '"b"']],
  ["CAST(t AS BINARY)", "application/octet-stream", ['é"', "b"]],
])("%s is the whole body of one request for each row", async (body, type, bodies) => {
  const web = await webServer();
  const select = `SELECT 1 AS other, ${body} AS body FROM s ${into(web.url, 'bodyColumn="Body"')}`;
  expect(await query("t STRING", select, 'é"\nb\n')).toMatchObject({ code: 0, stderr: "" });
  expect(web.taken.map(({ headers, body }) => [headers["content-type"], String(body)])).toEqual(
    bodies.map((each) => [type, each]),
  );
});

test("a row whose body is NULL is set aside", async () => {
  const web = await webServer();
  const flow = await query("t STRING", `SELECT t FROM s ${into(web.url, 'bodyColumn="t"')}`, "\\N\nb\n");
  expect(flow).toMatchObject({ code: 0, stderr: expect.stringContaining("its body is NULL or empty") });
  expect(web.taken.map(({ body }) => String(body))).toEqual(["b"]);
});

test.each([
  [`SELECT host FROM s ${into(NOWHERE, 'bodyColumn="x"')}`, "bodyColumn= names x, but the columns are host"],
  [`SELECT host FROM s ${into(NOWHERE, 'bodyColumn="host", format="csv"')}`, "leave the format out"],
  [`SELECT host FROM s INTO SINK 'slack("${NOWHERE}")' EVENT FORMAT 'csv'`, "leave the format out"],
  [`${SUMS} EMIT CHANGES INTO SINK 'alertmanager("${NOWHERE}")'`, "write CREATE ALERT"],
  [`CREATE ALERT a AS ${SUMS} INTO SINK '< null ? alertmanager("${NOWHERE}") >'`, "cannot be a backup"],
  [`${SUMS} EMIT CHANGES INTO SINK '< prometheus(0) ? null >'`, "no place in a failover"],
  ["SELECT n FROM s INTO SINK 'prometheus(0)'", "end it with EMIT CHANGES"],
  ["SELECT count(*) FROM s GROUP BY host EMIT CHANGES INTO SINK 'prometheus(0)'", "select all its keys"],
  [`${SUMS} EMIT CHANGES INTO SINK 'prometheus(0, prefix="a b")'`, "prefix= must be"],
])("%s is refused at its sink", (select, message) => {
  const sql = `${LIVE} ${select}`;
  expect(compileError(sql).diagnostics).toMatchObject([
    { message: expect.stringContaining(message), span: { start: sql.indexOf("INTO SINK") + 10 } },
  ]);
});

test.each([
  [`CREATE ALERT a AS ${SUMS} ${into(NOWHERE, 'bodyColumn="host"')}`, "nothing in it gives the _state"],
  [`SELECT count(*) FROM s GROUP BY host EMIT CHANGES INTO SINK 'kafka("127.0.0.1:1", "t")'`, "must not be compacted"],
])("%s gets a warning", (select, message) => {
  expect(JSON.stringify(translate(`${LIVE} ${select}`).warnings)).toContain(message);
});

test("--output is refused for a query that does not fit its sink", async () => {
  const flow = await rtsqlc(["run", "-e", `${LIVE} SELECT n FROM s`, "--output", `alertmanager("${NOWHERE}")`]);
  expect(flow).toMatchObject({ code: 2, stderr: expect.stringContaining("write CREATE ALERT") });
});
