// Redirects, Retry-After and proxies. Hosts under .test are known only to the proxies that these tests start.
import { createServer } from "node:http";
import { createServer as createSecureServer } from "node:https";
import { connect } from "node:net";
import { describe, expect, test } from "vitest";
import { retryAfterMillis } from "../../../../runtime/connectors/common/delivery/web-transport.js";
import { proxyFor } from "../../../../runtime/connectors/common/net/proxy.js";
import { AUTHORITY, certificate, SERVER, TLS_FILES } from "../../../support/certificates.js";
import { runFlow } from "../../../support/programs.js";
import { freePort, serve, webServer } from "../../../support/servers.js";

const post = (spec, env = {}, args = []) =>
  runFlow(`CREATE STREAM s (n INT) FROM FILE '-'; SELECT n FROM s INTO SINK '${spec}'`, {
    stdin: "1\n",
    files: TLS_FILES,
    env,
    args,
  });
const orPrint = (spec) => `< ${spec} ? console >`;
const ROW = '[{"n":1}]';

test.each([307, 308])("%i within the origin is followed, with the rows and the login", async (status) => {
  const moves = { "/a/old": "new?x=1", "/a/new?x=1": "ORIGIN/last" };
  const web = await webServer(({ request: { url } }) =>
    url in moves ? [status, "", { location: moves[url].replace("ORIGIN", web.url) }] : 200,
  );
  const flow = await post(`http("${web.url.replace("//", "//ann:p%40ss@")}/a/old")`);
  expect([flow.stderr, web.taken]).toMatchObject([
    "",
    [{ url: "/last", body: Buffer.from(ROW), headers: { authorization: `Basic ${btoa("ann:p@ss")}` } }],
  ]);
});

test("a redirect to another origin, or in a circle, is an outage", async () => {
  const other = await webServer();
  const away = await webServer(() => [307, "", { location: `${other.url}/hunter2` }]);
  const circle = await webServer(() => [308, "", { location: "/" }]);
  const flow = await post(`< http("${away.url}") ? http("${circle.url}") ? console >`);
  expect([flow.rows, other.taken]).toEqual([["1"], []]);
  expect(flow.stderr).toContain(`a redirect to another origin, ${other.url}, is not followed`);
  expect(flow.stderr).toContain("it redirects more than 5 times");
});

test("303 means that the rows were taken", async () => {
  const methods = [];
  const web = await webServer(({ request }) => methods.push(request.method) && [303, "", { location: "/thanks" }]);
  expect([(await post(`http("${web.url}")`)).stderr, methods]).toEqual(["", ["POST"]]);
});

const NOW = Date.UTC(1994, 10, 6, 8, 49, 7);
// The three forms are the examples of RFC 9110, section 5.6.7.
test.each([
  [{ "retry-after": "Sun, 06 Nov 1994 08:49:37 GMT" }, 30_000],
  [{ "retry-after": "Sunday, 06-Nov-94 08:49:37 GMT" }, 30_000],
  [{ "retry-after": "Sun Nov  6 08:49:37 1994" }, 30_000],
  [{ "retry-after": "Sun, 06 Nov 1994 10:00:02 GMT", date: "Sun, 06 Nov 1994 10:00:00 GMT" }, 2000],
  [{ "retry-after": "Sun, 06 Nov 1994 08:00:00 GMT" }, 0],
  [{ "retry-after": "Mon, 07 Nov 1994 08:00:00 GMT" }, 300_000],
  [{ "retry-after": "120" }, 120_000],
  [{ "retry-after": "soon" }, 0],
  [{}, 0],
])("%j asks for a pause of %i ms", (headers, millis) => {
  expect(retryAfterMillis(headers, NOW)).toBe(millis);
});

test("a server is not asked again before the date of its Retry-After", async () => {
  let opens = 0;
  let early = 0;
  const web = await webServer(() => {
    opens ||= 1000 * Math.ceil(Date.now() / 1000 + 1);
    return Date.now() < opens && ++early ? [429, "", { "retry-after": new Date(opens).toUTCString() }] : 200;
  });
  await post(`http("${web.url}")`);
  expect([early, web.taken.length]).toEqual([1, 1]);
});

describe("a proxy", () => {
  /** It answers a plain request itself, and joins each tunnel to that port of this machine. */
  async function proxyTo(port, { secure = false, status = 200 } = {}) {
    const heard = [];
    const note = ({ method, url, headers }) => heard.push({ method, url, headers });
    const server = secure ? createSecureServer(SERVER) : createServer();
    server.on("request", (request, response) => note(request) && response.writeHead(status).end());
    server.on("connect", (request, socket) => {
      note(request);
      if (status === null) return;
      socket.write(`HTTP/1.1 ${status} X\r\n\r\n`);
      if (status === 200) socket.pipe(connect(port, "127.0.0.1").on("error", () => {})).pipe(socket);
    });
    return { heard, address: `127.0.0.1:${(await serve(server)).port}` };
  }

  async function secureHook(host) {
    const taken = [];
    const server = createSecureServer(certificate("hook", AUTHORITY, host), async (request, response) => {
      taken.push([request.url, String(Buffer.concat(await request.toArray())), request.headers["proxy-authorization"]]);
      response.end();
    });
    return { taken, ...(await serve(server)) };
  }
  const LOGIN = { "proxy-authorization": `Basic ${btoa("pat:a@b")}` };
  const TRUSTING = { NODE_EXTRA_CA_CERTS: "ca.pem" };

  test.each([
    ["HTTP_PROXY", "http://"],
    ["http_proxy", ""],
    ["http_proxy", "https://"],
  ])("of %s=%s… gets a plain request whole", async (variable, scheme) => {
    const proxy = await proxyTo(0, { secure: scheme === "https://" });
    const env = { [variable]: `${scheme}pat:a%40b@${proxy.address}`, ...TRUSTING };
    expect((await post(orPrint('http("http://ann:word@hook.test:8080/a?b")'), env)).stderr).toBe("");
    const headers = { host: "hook.test:8080", authorization: `Basic ${btoa("ann:word")}`, ...LOGIN };
    expect(proxy.heard).toMatchObject([{ method: "POST", url: "http://hook.test:8080/a?b", headers }]);
  });

  test.each([
    ["HTTPS_PROXY", "http://"],
    ["https_proxy", "https://"],
  ])("of %s=%s… is asked for a tunnel, and sees only the host", async (variable, scheme) => {
    const hook = await secureHook("hook.test");
    const proxy = await proxyTo(hook.port, { secure: scheme === "https://" });
    const env = { [variable]: `${scheme}pat:a%40b@${proxy.address}`, ...TRUSTING };
    const flow = await post(orPrint('http("https://hook.test/a", ca="ca.pem")'), env);
    expect([flow.stderr, hook.taken]).toEqual(["", [["/a", ROW, undefined]]]);
    expect(proxy.heard).toMatchObject([{ method: "CONNECT", url: "hook.test:443", headers: LOGIN }]);
  });

  test.each([
    [200, "altnames"],
    [400, "it answers 400"],
    [407, "it answers 407"],
    [null, "no answer came"],
  ])("that answers %s for a tunnel, or leads to another host, is an outage", async (status, words) => {
    const hook = await secureHook("other.test");
    const { address } = await proxyTo(hook.port, { status });
    const args = status === null ? ["--set=flumebase.stall.time=1000"] : [];
    const flow = await post(
      orPrint('http("https://hook.test", ca="ca.pem")'),
      { HTTPS_PROXY: `p:hunter2@${address}` },
      args,
    );
    expect([flow.rows, hook.taken, flow.stderr]).toEqual([["1"], [], expect.stringContaining(words)]);
    expect(flow.stderr).not.toMatch(/hunter2|twice/);
  });

  test.each(["http", "https"])("that is down is named, for %s", async (scheme) => {
    const address = `127.0.0.1:${await freePort()}`;
    const flow = await post(orPrint(`http("${scheme}://hook.test")`), { [`${scheme}_proxy`]: address });
    expect(flow.stderr).toContain(`is down: the proxy ${address}: connection refused`);
  });

  test("is not used for this machine", async () => {
    const [web, proxy] = [await webServer(), await proxyTo(0)];
    await post(`http("${web.url}")`, { HTTP_PROXY: proxy.address });
    expect([web.taken.length, proxy.heard]).toEqual([1, []]);
  });

  test.each([
    ["http://hook.test", "", true],
    ["http://localhost:8080", "", false],
    ["http://[::1]", "", false],
    ["http://127.example.test", "", true],
    ["http://hook.test", "*", false],
    ["http://192.0.2.1", "*", false],
    ["http://hook.test", "a.test, HOOK.test", false],
    ["http://a.hook.test", "hook.test", false],
    ["http://a.hook.test", ".hook.test", false],
    ["http://a.hook.test.", "*.hook.test", false],
    ["http://myhook.test", "hook.test", true],
    ["http://hook.test", "hook.test:80", false],
    ["http://hook.test:81", "hook.test:80", true],
    ["http://192.0.2.9", "192.0.2.0/24", false],
    ["http://192.0.2.9", "192.0.2.0/29 2.9 192.0.2.9/99 192.0.2.9/", true],
    ["http://192.0.2.9:81", "192.0.2.9:81", false],
    ["http://[2001:db8::1]", "2001:db8::/32", false],
    ["http://[2001:db8::1]", "[2001:db8:0::1]:80", false],
    ["http://[2001:db8::1]", "2001:db8::2", true],
  ])("for %s with NO_PROXY=%s is %s", (url, rules, isUsed) => {
    for (const variable of ["NO_PROXY", "no_proxy"]) {
      expect(proxyFor(new URL(url), { HTTP_PROXY: "127.0.0.1:1", [variable]: rules }) !== undefined).toBe(isUsed);
    }
  });

  test("is chosen by the scheme, and first by the variable in lower case", () => {
    const env = { http_proxy: "127.0.0.1:1", HTTP_PROXY: "127.0.0.1:2", https_proxy: "", HTTPS_PROXY: "127.0.0.1:3" };
    expect(["http", "https"].map((scheme) => proxyFor(new URL(`${scheme}://hook.test`), env).port)).toEqual(["1", "3"]);
    expect(() => proxyFor(new URL("http://hook.test"), { HTTP_PROXY: "socks5://p:hunter2@127.0.0.1" })).toThrow(
      /^the environment variable HTTP_PROXY must be the address of an http:\/\/ or https:\/\/ proxy$/,
    );
  });
});
