import { createServer } from "node:net";
import { hostname } from "node:os";
import { describe, expect, test } from "vitest";
import { bytes as avroBytes, join } from "../../../support/avro.js";
import { TLS_FILES } from "../../../support/certificates.js";
import { linesOf, read } from "../../../support/folders.js";
import { viewOf } from "../../../support/live-view.js";
import { LONG, oneIn, sampled } from "../../../support/long-run.js";
import { eventually, formatClause, outcomeNow, query, rtsqlc, runFlow, startFlow } from "../../../support/programs.js";
import { times } from "../../../support/random.js";
import { avroClient, collector, httpPayload, int32, recording, turnsOf } from "../../../support/senders.js";
import { avroSource, freePort, serve, webServer } from "../../../support/servers.js";

const NUMBERS = "CREATE STREAM s (n INT NOT NULL) FROM FILE '-'; CREATE STREAM numbers AS SELECT n FROM s";
const lines = (numbers) => numbers.map((n) => `${n}\n`).join("");
const to = (port, more = "") => `flumeAvro("127.0.0.1", ${port}${more})`;
const numbersAt = (source) => source.records().map(({ n }) => n);
const posted = (web) => web.taken.flatMap(({ body }) => JSON.parse(body).map(({ n }) => n));
const WATCHED = { args: ["--http=0"] };

test("a lone row leaves at once, and many leave in batches", async () => {
  const source = await avroSource();
  const flow = await startFlow(`${NUMBERS} INTO SINK '${to(source.port, ", batch=40")}'`);
  flow.child.stdin.write("0\n");
  await eventually(() => expect(numbersAt(source)).toEqual([0]));
  flow.child.stdin.end(lines(times(100, (n) => n + 1)));
  expect([(await flow.ended).code, flow.stdout, flow.stderr]).toEqual([0, "", ""]);
  expect([source.batches.map(({ length }) => length), numbersAt(source)]).toEqual([
    [1, 40, 40, 20],
    times(101, (n) => n),
  ]);
});

test("while its sink is down a flow stops reading, and then every row arrives once", async () => {
  const port = await freePort();
  const flow = await startFlow(`${NUMBERS} INTO SINK 'http("http://127.0.0.1:${port}", batch=5000)'`, WATCHED);
  const all = times(400_000, (n) => n);
  const written = new Promise((resolve) => flow.child.stdin.end(lines(all), resolve));
  await eventually(() => expect(flow.stderr).toContain("is down: connection refused. The flow waits"));
  expect(await (await viewOf(flow)).standstill()).toBeLessThan(all.length);
  expect(await outcomeNow(written)).toBe("waiting");
  const web = await webServer(undefined, port);
  expect([(await flow.ended).code, String(posted(web)) === String(all)]).toEqual([0, true]);
  expect(linesOf(flow.stderr)).toEqual(
    ["live view at", "is down", "is back after"].map((words) => expect.stringContaining(words)),
  );
});

test("a refusal is tried again after longer and longer pauses", async () => {
  const tries = [];
  const source = await avroSource(() => (tries.push(performance.now()) <= 4 ? "FAILED" : "OK"));
  const flow = await runFlow(`${NUMBERS} INTO SINK '${to(source.port)}'`, { stdin: "1\n2\n" });
  expect([flow.code, numbersAt(source)]).toEqual([0, [1, 2]]);
  expect(flow.stderr).toContain("it answers FAILED");
  for (const [index, least] of [95, 190, 380, 760].entries())
    expect(tries[index + 1] - tries[index]).toBeGreaterThan(least);
});

test("a batch that gets no answer is sent again, and the flow says that it may count twice", async () => {
  let tries = 0;
  const source = await avroSource(() => (tries++ === 0 ? new Promise(() => {}) : "OK"));
  const flow = await runFlow(`${NUMBERS} INTO SINK '${to(source.port)}'`, {
    stdin: "1\n2\n",
    args: ["--set=flumebase.stall.time=1000"],
  });
  expect([flow.code, numbersAt(source)]).toEqual([0, [1, 2]]);
  expect(flow.stderr).toMatch(/no answer came in 1 s.*2 rows that it did not confirm may arrive twice/);
});

test("a batch from upstream is answered once its own rows are with the sink", async () => {
  let release = null;
  const source = await avroSource(() => new Promise((resolve) => (release = resolve)));
  const { flow, port } = await collector(
    `CREATE STREAM s (n INT NOT NULL) FROM NODE 'web'; SELECT n FROM s WHERE n > 0 INTO SINK '${to(source.port)}'`,
    WATCHED,
  );
  const client = await avroClient(port);
  expect(await client.append({ body: "0" })).toBe("OK");
  const answer = client.append({ body: "1" });
  await eventually(() => expect(release).not.toBe(null));
  expect(await (await viewOf(flow)).standstill()).toBe(2);
  expect(await outcomeNow(answer)).toBe("waiting");
  release("OK");
  expect([await answer, numbersAt(source)]).toEqual(["OK", [1]]);
});

describe("a stop while the sink is down", () => {
  async function stuck() {
    const port = await freePort();
    const flow = await startFlow(`${NUMBERS} INTO SINK '${to(port)}'`);
    flow.child.stdin.write("1\n");
    await eventually(() => expect(flow.stderr).toContain("is down"));
    return { flow, port };
  }

  test("waits for it, unless a second signal comes", async () => {
    const [patient, hasty] = await Promise.all([stuck(), stuck()]);
    for (const { flow } of [patient, hasty]) flow.child.kill();
    for (const { flow } of [patient, hasty])
      await eventually(() => expect(flow.stderr).toContain("waiting for the sink to take 1 row of numbers"));
    const source = await avroSource(undefined, patient.port);
    expect([(await patient.flow.ended).code, numbersAt(source), (await hasty.flow.stop()).code]).toEqual([0, [1], 1]);
  });

  test("does not wait for ever if it is a failure", LONG, async () => {
    const flow = await runFlow(`${NUMBERS} INTO SINK '${to(await freePort())}'`, {
      args: ["--strict"],
      stdin: "1\nx\n",
    });
    expect([flow.code, flow.stderr]).toEqual([1, expect.stringContaining("gave up 1 row of numbers")]);
  });
});

test("a fan-out gives each sink every row once, though another is down", async () => {
  const [web, port] = [await webServer(), await freePort()];
  const flow = await startFlow(
    `${NUMBERS} INTO SINK '[http("${web.url}"), ${to(port)}, text("copy.csv", "csv"), console, null]'`,
  );
  flow.child.stdin.end("1\n2\n");
  await eventually(() => expect([posted(web), flow.stderr]).toEqual([[1, 2], expect.stringContaining("is down")]));
  const source = await avroSource(undefined, port);
  expect([(await flow.ended).code, posted(web), numbersAt(source), flow.rows]).toEqual([0, [1, 2], [1, 2], ["1", "2"]]);
  expect(read(flow.cwd, "copy.csv")).toBe("n\n1\n2\n");
});

test("a failover uses its backup while it must, and goes back", async () => {
  const [first, backup] = [await avroSource(), await webServer()];
  const flow = await startFlow(`${NUMBERS} INTO SINK '< ${to(first.port)} ? http("${backup.url}") >'`, WATCHED);
  flow.child.stdin.write("0\n");
  await eventually(() => expect(numbersAt(first)).toEqual([0]));
  // A row whose answer was cut off would be sent again.
  const view = await viewOf(flow);
  await eventually(async () => expect((await view.report()).undelivered).toBe(0));
  first.stop();
  flow.child.stdin.write("1\n");
  await eventually(() => expect(posted(backup)).toEqual([1]));
  const again = await avroSource(undefined, first.port);
  let next = 2;
  await eventually(() =>
    expect([flow.child.stdin.write(`${next++}\n`), again.batches.length > 0]).toEqual([true, true]),
  );
  flow.child.stdin.end();
  await flow.ended;
  expect([...numbersAt(first), ...posted(backup), ...numbersAt(again)]).toEqual(times(next, (n) => n));
  expect(flow.stderr).toContain("Rows go to its backup");
});

describe("one flow feeds another", () => {
  const COLUMNS = "t TIMESTAMP, big BIGINT, name STRING, price PRECISE(2), tags LIST<INT>";
  const DATA = "1700000000001,9007199254740993,zoë,1.50,1|\\N\n1700000000002,\\N,,\\N,\n";
  const ROWS = [
    "1700000000001\t1700000000001.000000\t9007199254740993\tzoë\t1.50\t[1, null]",
    "1700000000002\t1700000000002.000000\tnull\t\tnull\t[]",
  ];
  const timed = { format: "EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 't')", files: TLS_FILES };
  const NAMED = "CREATE STREAM sales AS SELECT * FROM s";
  let schema = null;

  sampled(
    [
      ['flumeAvro("127.0.0.1", PORT)', []],
      ['flumeAvro("127.0.0.1", PORT, deflate=true)', []],
      ['flumeAvro("127.0.0.1", PORT, deflate=true, ca="ca.pem", cert="client.pem")', ["--tls-ca=ca.pem"]],
      ['flumeThrift("127.0.0.1", PORT)', []],
      ['flumeThrift("127.0.0.1", PORT, protocol="binary", ca="ca.pem")', []],
      ['{ lazyOpen => batch(5) rpcSink("127.0.0.1", PORT) }', []],
      ['avroSink("127.0.0.1", PORT)', []],
      ['flumeHttp("https://127.0.0.1:PORT", ca="ca.pem", format="delimited")', []],
    ],
    oneIn(4, 3),
  )("through %s", async (spec, args) => {
    schema ??= await rtsqlc(["--emit-schema", "-e", `CREATE STREAM s (${COLUMNS}) FROM FILE 'f'; ${NAMED}`]);
    const format = spec.includes("delimited") ? "" : formatClause("avro", { schema: schema.stdout });
    const { flow, port } = await collector(`CREATE STREAM s (${COLUMNS}) FROM NODE 'up' ${format}; SELECT * FROM s`, {
      args: spec.includes("ca=") ? ["--tls-cert=server.pem", "--tls-key=server.key", ...args] : args,
      files: TLS_FILES,
    });
    const sender = await query(COLUMNS, NAMED, DATA, {
      ...timed,
      args: ["--output", `sales=${spec.replace("PORT", port)}`],
    });
    expect([sender.code, sender.stderr, linesOf((await flow.stop()).stdout).slice(1)]).toEqual([0, "", ROWS]);
  });

  test("but not one whose certificate it does not trust", async () => {
    const { flow, port } = await collector(undefined, {
      args: ["--tls-cert=server.pem", "--tls-key=server.key"],
      files: TLS_FILES,
    });
    const untrusted = [
      to(port, ", tls=true"),
      `flumeAvro("localhost", ${port}, ca="ca.pem")`,
      `http("https://127.0.0.1:${port}")`,
    ];
    const sender = await runFlow(`${NUMBERS} INTO SINK '< ${untrusted.join(" ? ")} ? console >'`, {
      stdin: "1\n",
      files: TLS_FILES,
    });
    expect([sender.rows, (await flow.stop()).rows]).toEqual([["1"], []]);
  });
});

test.each([
  ["agentBESink", "to-collector-source"],
  ["avroSink", "to-avro-source"],
])("%s sends what a real Flume 0.9.3 took", async (sink, name) => {
  const [own, recorded] = [hostname(), "localhost"].map((host) =>
    (sink === "avroSink" ? avroBytes(host) : join(int32(host.length), Buffer.from(host))).toString("latin1"),
  );
  const posts = (bytes) =>
    bytes
      .toString("latin1")
      .split(/POST \/ .*?\r\n\r\n/s)
      .slice(1)
      .map((body) => Buffer.from(body, "latin1"));
  const content = (bytes) => (sink === "avroSink" ? posts(bytes).map(httpPayload).join() : bytes.toString("latin1"));
  const answers = turnsOf(name).filter(({ from }) => from === "server");
  const heard = [];
  const server = await serve(
    createServer((socket) => socket.on("data", (bytes) => heard.push(bytes) && socket.write(answers.shift().bytes))),
  );
  const flow = await query(
    "t TIMESTAMP, id INT, name STRING",
    "SELECT id, name FROM s",
    "1700000000000,1,ash\n1700000000250,2,zoë\n",
    {
      format: formatClause("delimited", { "timestamp.col": "t" }),
      args: ["--format=json", `--output=${sink}("127.0.0.1", ${server.port})`],
    },
  );
  expect([flow.code, flow.stderr]).toEqual([0, ""]);
  expect(content(join(heard)).replaceAll(own, recorded)).toBe(content(recording(name)));
});
