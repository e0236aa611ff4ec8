import { request } from "node:https";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { eventsPosted } from "../../../../runtime/connectors/http/posted-events.js";
import { AUTHORITY, TLS_FILES } from "../../../support/certificates.js";
import { query, runFlow } from "../../../support/programs.js";
import { exchange } from "../../../support/senders.js";
import { post, receiver } from "../../../support/shippers.js";

const [JSON_TYPE, FORM] = ["application/json", "application/x-www-form-urlencoded"];
const [A, B] = ['{"a":1}', '{"a":9007199254740993}'];

test.each([
  [JSON_TYPE, A, [A]],
  [JSON_TYPE, `\ufeff [${A} ,\n${B}]\n`, [A, B]],
  [JSON_TYPE, `{\n "a": 1\n}${B}`, ['{\n "a": 1\n}', B]],
  [JSON_TYPE, `${A}\r\n{"a":\n${B}`, [A, '{"a":', B]],
  [JSON_TYPE, "[ ]", []],
  [JSON_TYPE, "", []],
  ["application/x-ndjson", `oops\n\n${A}\n`, ["oops", A]],
  [FORM, `[${A},${B}]`, [A, B]],
  ["", `${A}\n${B}\n`, [A, B]],
  ["text/plain", '[1] started\r\n \n{main} said "hi\n[2] "done"', ["[1] started", '{main} said "hi', '[2] "done"']],
  ["text/plain", "{main} started\n1 2", ["{main} started", "1 2"]],
  ["text/csv", '1,"two\n""lines""\n"\n2,5" nail\n3,6" nail', ['1,"two\n""lines""\n"', '2,5" nail', '3,6" nail']],
])("%s: %j is cut into its events", (type, body, events) => {
  expect(eventsPosted({ type }, Buffer.from(body))).toEqual(events);
});

test("other charsets are converted", () => {
  const utf8 = [Buffer.from("zoë").toString("latin1")];
  expect(eventsPosted({ type: "text/plain", charset: "iso-8859-1" }, Buffer.from("zoë", "latin1"))).toEqual(utf8);
  expect(eventsPosted({ type: "" }, Buffer.from("\ufeffzoë", "utf16le"))).toEqual(utf8);
});

test("a request is answered once it is taken, and a bad one costs only itself", async () => {
  const { port, sees, flow } = await receiver("http(0)", "ts TIMESTAMP, n INT", {
    format: "EVENT FORMAT 'json'",
    select: "SELECT n, #path::STRING AS path, event_timestamp() = ts AS timed FROM s",
  });
  const event = (n) => `{"n":${n},"ts":"2024-03-01T12:00:00Z"}`;
  const status = async (...request) => (await post(port, ...request)).status;
  expect(await status(`[${event(1)}, 5, ${event(2)}]`, FORM, { path: "/web?token=x" })).toBe(200);
  expect(await post(port, `[${event(0)}, {`, JSON_TYPE)).toMatchObject({
    status: 400,
    text: expect.stringContaining("ends too soon"),
  });
  expect(await status(event(0), JSON_TYPE, { headers: { origin: "http://localhost" } })).toBe(403);
  expect(await status(undefined, undefined, { method: "GET" })).toBe(405);
  expect(await status("--x", "multipart/form-data; boundary=x")).toBe(415);
  expect(await status(`[${"0,".repeat(1_000_000)}0]`, JSON_TYPE)).toBe(413);
  expect(String(await exchange(port, "POST / HTTP/1.1\r\nContent-Length: 99999999\r\n\r\n"))).toMatch(/^HTTP.1.1 413/);
  expect(await status(gzipSync(event(3)), JSON_TYPE, { headers: { "content-encoding": "gzip" } })).toBe(200);
  const into = `SELECT 4 AS n FROM s INTO SINK 'http("http://127.0.0.1:${port}/flow")'`;
  expect((await query("line STRING", into, "x\n")).stderr).toBe("");
  await sees([
    { n: 1, path: "/web", timed: true },
    { n: 2, path: "/web", timed: true },
    { n: 3, path: "/", timed: true },
    { n: 4, path: "/flow", timed: null },
  ]);
  expect(flow.stderr).toContain("'5' is JSON, but not an object");
});

test("a file of CSV is posted with its header, and what is no such file is pointed out", async () => {
  const { port, sees, flow } = await receiver("http(0)", "id INT, name STRING");
  for (const type of ["text/csv", FORM]) await post(port, 'id,name\r\n1,"a, b"\r\n2,c\r\n', type);
  const rows = [
    { id: 1, name: "a, b" },
    { id: 2, name: "c" },
  ];
  await sees([...rows, ...rows]);
  expect(flow.stderr).not.toContain("warning");
  await post(port, "name,id", "text/csv");
  await post(port, '{"id": 1}', JSON_TYPE);
  expect((await flow.stop()).stderr).toMatch(/it is a header in another order.*EVENT FORMAT 'json'/s);
});

test("with TLS and a token, only a request that has both is taken", async () => {
  const { port, sees } = await receiver('http(0, authEnv="TOKEN")', "line STRING", {
    env: { ...process.env, TOKEN: "Bearer abc" },
    files: TLS_FILES,
    args: ["--tls-cert=server.pem", "--tls-key=server.key"],
  });
  const send = (line, headers) =>
    new Promise((resolve) =>
      request({ host: "127.0.0.1", port, method: "POST", ca: AUTHORITY.cert, headers }, (answer) =>
        resolve(answer.resume().statusCode),
      ).end(line),
    );
  const right = { authorization: "Bearer abc" };
  expect([await send("a", {}), await send("b", { authorization: "Bearer ab" })]).toEqual([401, 401]);
  expect([(await post(port, "c", "", { headers: right })).status, await send("d", right)]).toEqual([0, 200]);
  await sees([{ line: "d" }]);
});

test("a flow does not start without its token, nor with a source that it was not compiled with", async () => {
  const script = (source) => `CREATE STREAM s (n INT) FROM SOURCE '${source}'; SELECT * FROM s`;
  expect((await runFlow(script('http(0, authEnv="NO_SUCH_TOKEN")'))).stderr).toContain(
    "NO_SUCH_TOKEN, which authEnv= names, is not set",
  );
  expect((await runFlow(script("stdin"), { args: ["--input=http(0)"] })).stderr).toContain("--with http");
  expect((await runFlow(script("stdin"), { args: ["--input=http://127.0.0.1/a"] })).stderr).toContain(
    "a file is local",
  );
});
