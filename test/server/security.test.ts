import { existsSync, symlinkSync } from "node:fs";
import { get } from "node:https";
import { describe, expect, test } from "vitest";
import { Policy } from "../../server/environment/policy.js";
import { checkConsole } from "../../server/thrift/callback.js";
import { AUTHORITY, certificate, TLS_FILES } from "../support/certificates.js";
import { FILED, machine, rowsIn } from "../support/flumebase.js";
import { LONG } from "../support/long-run.js";
import { eventually, sqlString } from "../support/programs.js";
import { exchange, int32, thriftCall } from "../support/senders.js";

const TOKEN = "0123456789abcdef";
const TLS = ["--tls-cert=server.pem", "--tls-key=server.key"];
const framedCall = (...parts) => Buffer.concat([int32(thriftCall(...parts).length), thriftCall(...parts)]);

describe("who may connect", () => {
  test("beyond loopback, the server does not start without TLS and a token or an authority", LONG, async () => {
    const place = machine({ ...TLS_FILES, token: TOKEN, short: "secret" });
    // An address for documentation, which no machine has, so that a server that got past the check could not listen.
    const refusal = async (...args) => (await place.run(["server", "--port=0", "--bind=192.0.2.1", ...args])).stderr;
    for (const args of [[], TLS, ["--token-file=token"]])
      expect(await refusal(...args)).toContain("beyond loopback, where the server demands");
    expect(await refusal(...TLS, "--token-file=short")).toContain("at least 16 characters");
    expect(await refusal(...TLS, "--token-file=token")).toContain("cannot listen on 192.0.2.1");
    expect(await refusal(...TLS, "--tls-ca=ca.pem")).toContain("cannot listen on 192.0.2.1");
    expect((await place.run(["server", "--port=0", "--http=192.0.2.1:0"])).stderr).toContain("beyond loopback");
  });

  test("a client without the token is refused, and can do nothing", async () => {
    const server = await machine({ token: `${TOKEN}\n` }).server(["--token-file=token", "--http=0"]);
    const tried = (token) => server.script("DESCRIBE length;", [], { env: { FLUMEBASE_TOKEN: token } });
    expect(await tried("")).toMatchObject({
      code: 1,
      stdout: "",
      stderr: expect.stringContaining("demands a token; give it in"),
    });
    expect(await tried("wrong")).toMatchObject({
      code: 1,
      stdout: "",
      stderr: expect.stringContaining("the token is wrong"),
    });
    for (const method of ["listFlows", "shutdown"]) {
      expect(String(await exchange(server.at, framedCall(method, 1)))).toContain("this server demands a token");
    }
    expect(await tried(TOKEN)).toMatchObject({ code: 0, stdout: "length ((STRING) -> INT)\n" });

    const status = async (path, authorization = "") =>
      (await fetch((await server.url()) + path, { headers: { authorization } })).status;
    for (const path of ["", "report.json", "metrics", "flows/1/"]) expect(await status(path, "Bearer wrong")).toBe(401);
    expect([
      await status("healthz"),
      await status("", `Bearer ${TOKEN}`),
      await status("", `Basic ${btoa(`a:${TOKEN}`)}`),
    ]).toEqual([200, 200, 200]);
  });

  test("with TLS, a client needs a certificate of the authority, or else the token", async () => {
    const stranger = certificate("stranger", certificate("other authority"));
    const place = machine({ ...TLS_FILES, token: TOKEN, "stranger.pem": stranger.cert + stranger.key });
    const server = await place.server([...TLS, "--tls-ca=ca.pem", "--token-file=token", "--http=0"]);
    const outcome = async (...args) => {
      const { stdout, stderr } = await server.script("DESCRIBE length;", args);
      return stdout + stderr;
    };
    expect(await outcome("--token-file=token")).toContain("if it takes only TLS, set flumebase.client.tls.ca");
    expect(await outcome("--tls")).toContain("name its authority in flumebase.client.tls.ca");
    expect(await outcome("--tls-ca=ca.pem")).toContain("demands a token or a client certificate");
    expect(await outcome("--tls-ca=ca.pem", "--tls-cert=stranger.pem")).toContain("error: cannot connect");
    for (const proof of ["--tls-cert=client.pem", "--token-file=token"])
      expect(await outcome("--tls-ca=ca.pem", proof)).toMatch(/^length/);
    const [url, pem] = [await server.url(), TLS_FILES["client.pem"]];
    const status = (own) =>
      new Promise((resolve) => get(url, { ca: AUTHORITY.cert, ...own }, (reply) => resolve(reply.resume().statusCode)));
    expect([await status({}), await status({ cert: pem, key: pem })]).toEqual([401, 200]);
  });

  test("a console is not called back in the clear beyond loopback, nor at another address", () => {
    expect(() => checkConsole("192.0.2.1", "name", undefined)).toThrow("needs a client certificate");
    expect(() => checkConsole("127.0.0.1", "127.0.0.2", undefined)).toThrow("not the caller's address");
  });

  test("what is not a call closes its own connection, and is logged", async () => {
    const server = await machine().server();
    const cases = [
      ["GET / HTTP/1.1\r\n\r\n", "it does not speak Thrift"],
      [thriftCall("listFlows", 1), "use TFramedTransport"],
      [int32(5 << 20), "over 4194304 bytes"],
      [Buffer.concat([int32(6), Buffer.of(0x80, 1, 0, 1, 0x7f, 0)]), "longer than its frame"],
    ];
    for (const [bytes, cause] of cases) {
      await exchange(server.at, bytes);
      await eventually(() => expect(server.stderr).toContain(cause));
    }
    expect(String(await exchange(server.at, framedCall("cancelFlow", 1)))).toContain("the Thrift message lacks an id");
    expect(String(await exchange(server.at, framedCall("constructor", 1)))).toContain(
      "there is no method 'constructor'",
    );
    expect((await server.script("SHOW STREAMS;")).code).toBe(0);
  });

  test("a client that leaves with many calls unanswered is let go", LONG, async () => {
    const server = await machine().server();
    await server.script("CREATE STREAM s (x INT) FROM NODE 'n'; SELECT x FROM s;");
    const joinFirstFlow = framedCall("joinFlow", 1, Buffer.of(12, 0, 1, 10, 0, 1), int32(0), int32(1), Buffer.of(0));
    expect(String(await exchange(server.at, Buffer.concat(Array(70).fill(joinFirstFlow))))).toContain("64 calls");
  });
});

describe("what a query may do", () => {
  const from = (spec) => `CREATE STREAM s (x STRING) FROM SOURCE ${sqlString(spec)};`;
  const to = (spec) => `SELECT x FROM ok INTO SINK ${sqlString(spec)};`;
  const OK = "CREATE STREAM ok (x STRING) FROM SOURCE 'asciisynth(1)';";

  test("by default: no file, command, function or network sink", async () => {
    const shell = (await machine().server()).shell();
    await shell.say(`${OK} CREATE STREAM p (x STRING) FROM NODE 'n'; SELECT x FROM p;`);
    const cases = [
      [FILED, "--allow-read"],
      ["CREATE TABLE t (x INT) FROM FILE 'data.txt';", "--allow-read"],
      ["CREATE STREAM h (x INT) FROM FILE 'hdfs://127.0.0.1:1/x';", "--allow-read"],
      [from('execStream("true")'), "--allow-exec"],
      ["CREATE FUNCTION f(INT) RETURNS INT FROM './f.ts';", "--allow-functions"],
      [to('[null, < console ? text("out") >]'), "--allow-write"],
      [to('flumeAvro("127.0.0.1", 1)'), "--allow-network-sinks"],
      [to('slack("http://127.0.0.1:1/hook")'), "--allow-network-sinks"],
      [
        `CREATE ALERT a AS SELECT x FROM ok KEEP INTERVAL 1 HOUR INTO SINK 'alertmanager("http://127.0.0.1:1")';`,
        "--allow-network-sinks",
      ],
      ["SELECT count(*) FROM ok EMIT CHANGES INTO SINK 'prometheus(0)';", "--allow-network-sinks"],
      ["\\sink 1 out", "--allow-write"],
      ["\\sink 1 http://127.0.0.1:1/", "--allow-network-sinks"],
    ];
    for (const [line, flag] of cases)
      expect(await shell.say(line), line).toMatch(new RegExp(`^error: .* with ${flag}, or `));
    expect(
      await shell.say("\\set embedded.flume.master=false\nCREATE STREAM q (x INT) FROM NODE 'q'; SELECT x FROM q;"),
    ).toMatch(/embedded.flume.master is for the server's owner to set, and is ignored\n.*listening on/);
  });

  test("no path leads out of the open folders, by .. or by a link", async () => {
    const place = machine({
      "open/a.txt": "a\n",
      "open/token": TOKEN,
      "open2/x": "",
      "secret/s.txt": "secret\n",
      "out/keep": "",
    });
    const link = (target, name) => symlinkSync(place.path(target), place.path(name));
    link("secret/s.txt", "open/file-link");
    link("secret", "open/folder-link");
    link("secret/new", "out/dangling");
    link("open/a.txt", "open/inner-link");
    const own = ["--token-file=open/token"];
    const server = await place.server([
      "--allow-read=open",
      "--allow-write=out",
      "--allow-network-sinks",
      "--state=open/state",
      ...own,
    ]);
    const shell = server.shell(own);
    await shell.say(OK);
    const outside = [
      "open/../secret/s.txt",
      "open/file-link",
      "open/folder-link/s.txt",
      "open/folder-link/../data",
      "open2/x",
      "open/none/../../secret/s.txt",
    ];
    const reads = [
      ...outside.flatMap((path) => [`text("${path}")`, `tail("${path}")`]),
      'multitail("open/a.txt", "secret/s.txt")',
      'tailDir("open/folder-link")',
      'tail("open/a.txt", olddir="../secret")',
      'text("{open,secret}/*")',
      'text("*/s.txt")',
    ];
    for (const spec of reads) expect(await shell.say(from(spec)), spec).toMatch(/^error: a query may read only /);
    expect(await shell.say(from('text("open/*/../../secret/s.txt")'))).toContain(".. cannot follow a wildcard");
    for (const path of ["open/token", "open/state/catalog.json"])
      expect(await shell.say(from(`text("${path}")`))).toContain("is the server's own");
    for (const path of ["out/../secret/new", "out/dangling", "open/a.txt"])
      expect(await shell.say(to(`text("${path}")`)), path).toMatch(/^error: a query may write only /);
    expect(await shell.say(to('http("https://127.0.0.1:1", ca="secret/s.txt")'))).toMatch(
      /^error: a query may read only /,
    );
    expect(await shell.say(to('http("http://127.0.0.1:1", authEnv="HOME")'))).toContain("--allow-env");
    expect(await shell.say(`${from('text("open/*-link")')} SELECT * FROM s; DROP STREAM s;`)).toContain(
      "outside the folders",
    );
    expect(await shell.say(`${from('text("open/f*/*")')} SELECT * FROM s; DROP STREAM s;`)).toMatch(
      /open\/folder-link\/: it is outside/,
    );
    expect(await shell.say(`${from('text("open/inner-link")')} SELECT * FROM s; DROP STREAM s;`)).toContain("\ta\n");

    await shell.say(
      `${from('tail("open/later")')} SELECT * FROM s; DROP STREAM s; ${from('tailDir("open", "la.*")')} SELECT * FROM s;`,
    );
    link("secret/s.txt", "open/later");
    for (const flow of [2, 3])
      await eventually(() =>
        expect(shell.stderr).toMatch(new RegExp(`flow ${flow}: .*open/later: it is outside the folders`)),
      );
    expect([rowsIn(shell.stdout), existsSync(place.path("secret/new"))]).toEqual([["a"], false]);
  });

  test("a command that is allowed does not get the token", async () => {
    const env = { FLUMEBASE_TOKEN: TOKEN, MARK: "set" };
    const shell = (await machine().server(["--allow-exec"], { env })).shell([], { env });
    await shell.say(`${from('execStream("env")')} SELECT x FROM s WHERE x LIKE 'MARK=%' OR x LIKE '%TOKEN=0123%';`);
    await eventually(() => expect(shell.stderr).toContain("flow 1: ended"));
    await shell.sees("MARK=set");
  });

  test.each([
    ["/logs/a/*.log", true],
    ["/logs2/a", false],
    ["/logs/../etc", false],
    ["/logs/{a,..}/x", false],
  ])("an HDFS folder opens %s: %s", (file, allowed) => {
    const policy = new Policy({ "flumebase.allow.read": "hdfs://nn:8020/logs/" }, []);
    const check = (authority) => () => policy.checkSource({ kind: "hdfs", scheme: "hdfs", authority, file }, "/");
    (allowed ? expect(check("nn:8020")).not : expect(check("nn:8020"))).toThrow();
    expect(check("other:8020")).toThrow("may not read");
  });
});
