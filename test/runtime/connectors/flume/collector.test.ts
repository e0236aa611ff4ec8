import { createServer } from "node:net";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { array, bytes, join, long, map } from "../../../support/avro.js";
import { jsonLines, linesOf, read } from "../../../support/folders.js";
import { viewOf } from "../../../support/live-view.js";
import { LONG } from "../../../support/long-run.js";
import { eventually, isFull, outcomeNow, runFlow, startFlow } from "../../../support/programs.js";
import { times } from "../../../support/random.js";
import {
  avroClient,
  collector,
  dial,
  EVENT_FIELDS,
  exchange,
  int32,
  LINES,
  nettyFrame,
  recording,
  sendBatch,
  thriftCall,
  thriftEvent,
} from "../../../support/senders.js";
import { serve } from "../../../support/servers.js";

const FLUME_HASH = Buffer.from("86aadae2c45474c0fe93ffd0f2350a65", "hex");
const HANDSHAKE = join(FLUME_HASH, long(0), FLUME_HASH, long(0));
const append = (body, headers = []) => join(long(0), bytes("append"), map(headers), bytes(body));

const occupiedPort = async () => (await serve(createServer())).port;

test("Flume 0.9's events, with their properties", async () => {
  const { flow, port } =
    await collector(`CREATE STREAM s (id INT, name STRING, n BIGINT) FROM SOURCE 'collectorSource(35853)';
    SELECT *, event_timestamp() t, host() h, priority() p, priority_level() l, #ZONE, #"Zone" FROM s`);
  await exchange(port, recording("thrift"));
  await flow.stop("SIGINT");
  expect(linesOf(flow.stdout).slice(1)).toEqual([
    "1700000000000\t1\tash\t42\t1700000000000.001000\tweb1\tINFO\t3\tnull\tnull",
    "1700000000250\t2\tzoë\tnull\t1700000000250.001001\tweb2\tERROR\t1\tB[z1]\tnull",
    "1700000000500\t3\tnull\t-7\t1700000000500.001002\tweb1\tFATAL\t0\tnull\tnull",
    "1700000000750\t4\tbirch\t9007199254740993\t1700000000750.001003\tweb2\tWARN\t2\tB[z3]\tnull",
    "1700000001000\t5\t\t0\t1700000001000.001004\tweb1\tTRACE\t5\tnull\tnull",
  ]);
  expect([flow.code, flow.stderr]).toEqual([0, `listening on 127.0.0.1:${port}\n`]);
});

test("Thrift's ackedAppend and close are answered, and rawAppend is read", async () => {
  const { flow, port } = await collector();
  const writable = join(int32(3), Buffer.from("raw"), Buffer.alloc(8 + 4 + 8 + 2 + 4));
  const raw = join(Buffer.of(12, 0, 1, 11, 0, 1), int32(writable.length), writable, Buffer.of(0));
  const calls = join(
    thriftCall("ackedAppend", 7, thriftEvent("acked")),
    thriftCall("rawAppend", 8, raw),
    thriftCall("close", 9),
  );
  expect((await exchange(port, calls)).toString("latin1")).toBe(
    "\x80\x01\0\x02\0\0\0\x0backedAppend\0\0\0\x07\x08\0\0\0\0\0\0\0" + "\x80\x01\0\x02\0\0\0\x05close\0\0\0\x09\0",
  );
  await flow.stop();
  expect([flow.rows, flow.stderr]).toEqual([["acked", "raw"], `listening on 127.0.0.1:${port}\n`]);
});

test("Flume 1.x's headers are attributes, and give the time, host and priority", async () => {
  const { flow, port } = await collector(
    `${LINES} SELECT line, host(), priority(), #"Any.Näme", event_timestamp() = '5' FROM s`,
  );
  const log4j = (name) => `flume.client.log4j.${name}`;
  const client = await avroClient(port);
  expect(
    await client.append({ body: "one\ntwo", headers: { timestamp: "5", host: "wéb", pri: "WARN", "Any.Näme": "é" } }),
  ).toBe("OK");
  const status = await client.appendBatch([
    { body: "" },
    { body: "syslog", headers: { Severity: "3", timestamp: "yesterday" } },
    { body: "log4j", headers: { [log4j("timestamp")]: "5", [log4j("address")]: "app", [log4j("log.level")]: "10000" } },
  ]);
  expect([status, await client.appendBatch([])]).toEqual(["OK", "OK"]);
  await flow.stop();
  expect(flow.rows).toEqual([
    "one\\ntwo\twéb\tWARN\tB[é]\ttrue",
    "\t127.0.0.1\tINFO\tnull\tfalse",
    "syslog\t127.0.0.1\tERROR\tnull\tfalse",
    "log4j\tapp\tDEBUG\tnull\ttrue",
  ]);
  expect(flow.stderr).toContain("'yesterday' is not milliseconds since 1970; used the clock");
});

test("any serial number is echoed, and __proto__ is a header like any other", async () => {
  const { flow, port } = await collector(`${LINES} SELECT #__proto__ FROM s`);
  const answer = await exchange(
    port,
    join(nettyFrame(65_536, HANDSHAKE, append("a", [["__proto__", bytes("x")]])), nettyFrame(-1, append("b"))),
  );
  expect([answer.readInt32BE(0), answer.includes(int32(-1))]).toEqual([65_536, true]);
  expect((await flow.stop()).rows).toEqual(["B[x]", "null"]);
});

test("a large batch in blocks of both kinds keeps each event with its own headers", async () => {
  const { flow, port } = await collector(`${LINES} SELECT length(line), #n, #last FROM s WHERE length(line) % 2 = 0`);
  const sized = (items) => join(long(-items.length), long(join(items).length), items);
  const pair = (key, value) => join(bytes(key), bytes(value));
  const sizes = times(600, (n) => (n % 200 === 50 ? 70_000 : n));
  const events = sizes.map((size, n) =>
    join(sized([pair("n", `${n}`)]), array([pair("pad", "é,\n"), pair("last", `${-n}`)]), bytes("x".repeat(size))),
  );
  const blocks = [sized(events.slice(0, 1)), long(299), ...events.slice(1, 300), array(events.slice(300))];
  await exchange(port, nettyFrame(1, HANDSHAKE, join(long(0), bytes("appendBatch"), blocks)));
  expect((await flow.stop()).rows).toEqual(sizes.flatMap((size, n) => (size % 2 ? [] : `${size}\tB[${n}]\tB[${-n}]`)));
});

test("a batch is never refused for a bad event in it, and --rejects keeps the event whole", async () => {
  const { flow, port } = await collector("CREATE STREAM s (n INT NOT NULL) FROM NODE 'web'; SELECT n FROM s", {
    args: ["--rejects", "bad"],
  });
  const huge = "9".repeat((1 << 20) + 1);
  const future = { timestamp: String(Date.now() + 2 * 3_600_000) };
  const events = [
    { body: "1" },
    { body: [0xff], headers: { k: "v" } },
    { body: huge },
    { body: "2", headers: future },
    { body: "3" },
  ];
  expect(await sendBatch(port, events)).toBe("OK");
  expect(jsonLines(read(flow.cwd, "bad"))).toMatchObject([
    { stream: "s", position: 2, base64: "/w==", flume: { host: "127.0.0.1", attributes: { k: "v" } } },
    { position: 3, event: huge, reason: expect.stringContaining("over the limit of 1 MiB") },
  ]);
  expect((await flow.stop()).rows).toEqual(["1", "2", "3"]);
});

test("under --strict the batch with the bad value is not acknowledged", async () => {
  const { flow, port } = await collector("CREATE STREAM s (n INT) FROM NODE 'web'; SELECT n FROM s", {
    args: ["--strict"],
  });
  expect(await sendBatch(port, [{ body: "1" }, { body: "x" }])).toBe("no answer");
  expect([(await flow.ended).code, flow.rows]).toEqual([1, ["1"]]);
});

test("each malformed or oversized frame closes its own connection, with a message", async () => {
  const { flow, port } = await collector(undefined, { nodeArgs: ["--max-old-space-size=128"] });
  const bystander = await avroClient(port);
  const batch = (...parts) => nettyFrame(1, HANDSHAKE, join(long(0), bytes("appendBatch"), ...parts));
  const cases = [
    [Buffer.from("hello there\n"), "unknown protocol"],
    [Buffer.from("POST / HTTP/1.1\r\nbad header\r\n\r\n"), "HTTP request is malformed"],
    [Buffer.from("POST / HTTP/1.1\r\nContent-Length: 99999999\r\n\r\n"), "over the limit of 64 MiB"],
    [join(int32(18), thriftCall("append", 1)), "longer than its frame"],
    [join(int32(2 ** 30), thriftCall("append", 1)), "over the limit of 64 MiB"],
    [Buffer.from("789cffffffffffff", "hex"), "deflate stream is damaged"],
    [Buffer.from("160301000500", "hex"), "started without --tls-cert"],
    [join(int32(1), int32(1), int32(2 ** 30)), "over the limit of 64 MiB"],
    [join(nettyFrame(1, HANDSHAKE, append("before")), int32(2), int32(2 ** 30)), "buffers is over the limit"],
    [nettyFrame(1, Buffer.of(1, 2, 3)), "cut short"],
    [batch(long(2 ** 40)), "over 1000000 items"],
    [batch(long(1), long(0), long(2 ** 40)), "cut short"],
    [batch(array([]), long(0)), "bytes follow"],
    [nettyFrame(1, HANDSHAKE, join(long(0), bytes("\x1bother"))), "unknown message '\\u001bother'"],
    [thriftCall("append", 1, Buffer.of(12, 0, 1, 11, 0, 3), int32(2 ** 30)), "over the limit of 64 MiB"],
    [thriftCall("append", 1, Buffer.of(15, 0, 9, 3), int32(2 ** 30), Buffer.alloc(20_000)), "over 10000 values"],
    [thriftCall("append", 1, Buffer.of(11, 0, 1), int32(0)), "wrong type"],
    [thriftCall("other", 1), "unknown Thrift method"],
    [
      thriftCall("append", 1, thriftEvent("", { compressGzip: gzipSync(Buffer.alloc(65 << 20)) })),
      "inflates past 64 MiB",
    ],
  ];
  for (const [frame, message] of cases) {
    const { socket, closed } = await dial(port);
    const peer = `127.0.0.1:${socket.localPort}`;
    socket.write(frame);
    await closed;
    await eventually(() => expect(linesOf(flow.stderr).at(-1)).toContain(`closed the connection from ${peer}: `));
    expect(linesOf(flow.stderr).at(-1)).toContain(message);
  }
  await exchange(port, recording("thrift").subarray(0, 30));
  await eventually(() => expect(flow.stderr).toContain("ended in the middle of a frame"));
  expect(await (await avroClient(port, EVENT_FIELDS.toReversed())).append({ body: "x" })).toBe("no answer");

  expect(await bystander.append({ body: "after" })).toBe("OK");
  expect([(await flow.stop()).code, flow.rows]).toEqual([0, ["before", "after"]]);
});

test("while the output is not read, OK is withheld and nothing is lost", async () => {
  const { flow, port } = await collector(undefined, { args: ["--http=0"] });
  flow.child.stdout.pause();
  const bodies = times(2000, (index) => `${index}`.padEnd(4000, "."));
  const answer = sendBatch(
    port,
    bodies.map((body) => ({ body })),
  );
  await eventually(() => expect(isFull(flow.child.stdout)).toBe(true));
  await (await viewOf(flow)).standstill();
  expect(await outcomeNow(answer)).toBe("waiting");
  flow.child.stdout.resume();
  expect(await answer).toBe("OK");
  expect((await flow.stop()).rows).toEqual(bodies);
});

test("a stop finishes what one-way senders have sent, and does not wait for idle ones", LONG, async () => {
  const { flow, port } = await collector();
  await dial(port);
  const { socket } = await dial(port);
  const bodies = times(50_000, String);
  await new Promise((resolve) =>
    socket.write(join(bodies.map((body) => thriftCall("append", 1, thriftEvent(body)))), resolve),
  );
  expect([(await flow.stop()).code, flow.rows]).toEqual([0, bodies]);
});

test("many senders at once, each in its own order", async () => {
  const { flow, port } = await collector();
  const bodies = (sender) => times(200, (index) => `${sender}:${index}`);
  await Promise.all(
    times(20, async (sender) => {
      if (sender % 2)
        return exchange(port, join(bodies(sender).map((body) => thriftCall("append", 1, thriftEvent(body)))));
      return sendBatch(
        port,
        bodies(sender).map((body) => ({ body })),
      );
    }),
  );
  const { rows } = await flow.stop();
  for (let sender = 0; sender < 20; sender++)
    expect(rows.filter((row) => row.startsWith(`${sender}:`))).toEqual(bodies(sender));
});

test("a taken port is one clear line", async () => {
  const port = await occupiedPort();
  const flow = await runFlow(`${LINES} SELECT * FROM s`, { args: [`--port=${port}`] });
  expect([flow.code, flow.stdout]).toEqual([1, ""]);
  expect(flow.stderr).toBe(
    `error: cannot listen on 127.0.0.1:${port}: address already in use; choose another with --port\n`,
  );
});

test("FROM NODE takes the first free port of its range, on the address given", async () => {
  const taken = await occupiedPort();
  const range = `\\set flumebase.flume.collector.port.min=${taken}\n${LINES} SELECT * FROM s`;
  const args = ["--set", "flumebase.flume.collector.port.max=65535"];
  const port = await (await startFlow(range, { args })).port();
  expect(port).toBeGreaterThan(taken);
  expect(port).toBeLessThan(taken + 50);
  const other = await startFlow(range, { args: ["--bind", "localhost", "--port", "0"] });
  await other.port();
  expect(other.stderr).toMatch(/^listening on (127\.0\.0\.1|\[::1\]):/);
});

test("streams of one node share its port, and other nodes get their own", async () => {
  const { flow } = await collector(
    `${LINES} CREATE STREAM t (n INT) FROM NODE 'web'; CREATE STREAM u (n INT) FROM NODE 'db';
    SELECT * FROM s; SELECT * FROM t; SELECT * FROM u`,
    { args: ["--format=json"] },
  );
  await eventually(() => expect(flow.stderr).toMatch(/for s, t\n.* for u\n/));
  await sendBatch(await flow.port(), [{ body: "07" }]);
  expect((await flow.stop()).json).toEqual([
    { _stream: "select1", line: "07" },
    { _stream: "select2", n: 7 },
  ]);
});
