import { once } from "node:events";
import { constants, deflateSync, gzipSync, inflateSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { join } from "../../../support/avro.js";
import { CLIENT, certificate, TLS_FILES } from "../../../support/certificates.js";
import { linesOf } from "../../../support/folders.js";
import { eventually, runFlow } from "../../../support/programs.js";
import { times } from "../../../support/random.js";
import {
  collector,
  dial,
  exchange,
  httpPayload,
  int32,
  LINES,
  recording,
  sendBatch,
  sendSecurely,
  thriftCall,
  thriftEvent,
  turnsOf,
} from "../../../support/senders.js";

const SYNC = { finishFlush: constants.Z_SYNC_FLUSH };
const FIVE_BODIES = ["1,ash,42", "2,zoë,", "3,\\N,-7", "4,birch,9007199254740993", "5,,0"];
const WHOLE = `CREATE STREAM s (line STRING) FROM NODE 'web' EVENT FORMAT 'delimited' PROPERTIES ('delimiter' = '~');`;

const post = (port, body, headers = {}, method = "POST") =>
  fetch(`http://127.0.0.1:${port}/`, { method, body, headers }).then(async (answer) =>
    `${answer.status} ${await answer.text()}`.trim(),
  );

test("Flume 0.9's avroSink gets the answers that a real avroSource gave it", async () => {
  const { flow, port } = await collector(`${WHOLE} SELECT line, host(), priority(), #zone, event_timestamp() FROM s`);
  const { socket, received } = await dial(port);
  const bodyOf = (bytes) => bytes.subarray(bytes.lastIndexOf("\r\n\r\n") + 4);
  let answers = 0;
  for (const { from, bytes } of turnsOf("avro-http")) {
    if (from === "client") {
      socket.write(bytes);
    } else {
      answers++;
      await eventually(() =>
        expect(
          received()
            .toString("latin1")
            .match(/HTTP\/1.1 200 OK/g),
        ).toHaveLength(answers),
      );
      await eventually(() => expect(httpPayload(bodyOf(received()))).toBe(httpPayload(bodyOf(bytes))));
    }
  }
  expect((await flow.stop()).rows.map((row) => row.split("\t")[0])).toEqual(FIVE_BODIES);
  expect(flow.rows[1]).toBe("2,zoë,\tweb2\tERROR\tB[z1]\t1700000000250.001001");
});

test("framed Thrift of either generation, and deflate", async () => {
  const { flow, port } = await collector(`${WHOLE} SELECT line FROM s`);
  const framed = (message) => join(int32(message.length), message);
  expect(await exchange(port, framed(thriftCall("append", 1, thriftEvent("old"))))).toHaveLength(0);
  const compact = (hex, ...parts) =>
    framed(Buffer.from(`82${hex}06${Buffer.from("append").toString("hex")}${parts.join("")}`, "hex"));
  expect(await exchange(port, compact("2107", "1c", "1b00", "18036e6577", "0000"))).toEqual(
    compact("4107", "050000", "00"),
  );
  const plain = await exchange(port, recording("avro-netty"));
  expect(inflateSync(await exchange(port, deflateSync(recording("avro-netty"), SYNC)), SYNC)).toEqual(plain);
  expect((await flow.stop()).rows).toEqual(["old", "new", ...FIVE_BODIES, ...FIVE_BODIES]);
});

describe("HTTP", () => {
  test("takes a JSON batch, JSON Lines or one raw body", async () => {
    const { flow, port } = await collector(`${WHOLE} SELECT line, host(), #k FROM s`);
    const batch = JSON.stringify([{ headers: { host: "web1", k: "é" }, body: "zoë" }, { body: "" }]);
    const json = { "content-type": "application/json" };
    const answers = [
      await post(port, batch),
      await post(port, gzipSync('[{"body": "zipped"}]'), { ...json, "content-encoding": "gzip" }),
      await post(port, Buffer.from('[{"body": "wïde"}]', "utf16le").swap16(), {
        "content-type": "application/json; charset=UTF-16",
      }),
      await post(port, '{"a":1}\n{"a":2}\n', { "content-type": "application/x-ndjson" }),
      await post(port, "[12:00] raw\nbody"),
      await post(port, '{"one":"object"}', json),
    ];
    expect(answers).toEqual(times(6, () => "200"));
    const plain = ["", "zipped", "wïde", '{"a":1}', '{"a":2}', "[12:00] raw\\nbody", '{"one":"object"}'];
    expect((await flow.stop()).rows).toEqual(["zoë\tweb1\tB[é]", ...plain.map((line) => `${line}\t127.0.0.1\tnull`)]);
  });

  test("refuses a bad request whole, says why, and goes on", async () => {
    const { flow, port } = await collector();
    const json = { "content-type": "application/json" };
    expect(await post(port, '[{"body": "a"}, {"body": ', json)).toMatch(/^400 it is not JSON/);
    expect(await post(port, '[{"body": "a"}, {"body": {}}]', json)).toMatch(/^400 the body of event 2 is not a string/);
    expect(await post(port, gzipSync(Buffer.alloc(65 << 20)), { "content-encoding": "gzip" })).toMatch(
      /^400 .*past 64 MiB/,
    );
    expect(await post(port, undefined, {}, "GET")).toMatch(/^405/);
    expect(await post(port, "a", { origin: "http://page.example" })).toMatch(/^403/);
    const chunked = "POST / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n1\r\nb\r\n1\r\nc\r\n0\r\n\r\n";
    expect(String(await exchange(port, chunked + chunked)).match(/200 OK/g)).toHaveLength(2);
    expect((await flow.stop()).rows).toEqual(["bc", "bc"]);
    expect(flow.stderr.match(/^127\.0\.0\.1:\d+: answered 4/gm)).toHaveLength(5);
  });

  test("answers 503 when the flow has failed", async () => {
    const { flow, port } = await collector("CREATE STREAM s (n INT) FROM NODE 'web'; SELECT n FROM s", {
      args: ["--strict"],
    });
    expect([await post(port, "x"), (await flow.ended).code]).toEqual(["503 the flow has failed", 1]);
  });
});

describe("TLS", () => {
  const args = ["--tls-cert=server.pem", "--tls-key=server.key"];
  const event = (body) => thriftCall("append", 1, thriftEvent(body));

  test("with deflate inside it, as Flume 1.9 sends; and nothing is taken without it", async () => {
    const { flow, port } = await collector(undefined, { args, files: TLS_FILES });
    await sendSecurely(port, event("secure"));
    await sendSecurely(port, deflateSync(event("both"), SYNC));
    await exchange(port, event("plain"));
    await exchange(port, deflateSync(event("deflated"), SYNC));
    expect((await flow.stop()).rows).toEqual(["secure", "both"]);
    expect(flow.stderr.match(/it does not use TLS/g)).toHaveLength(2);
  });

  test("with --tls-ca takes only clients that it signed", async () => {
    const { flow, port } = await collector(undefined, { args: [...args, "--tls-ca=ca.pem"], files: TLS_FILES });
    await sendSecurely(port, event("none"));
    await sendSecurely(port, event("forged"), certificate("client", certificate("authority")));
    await sendSecurely(port, event("known"), CLIENT);
    expect((await flow.stop()).rows).toEqual(["known"]);
    expect(flow.stderr).toMatch(/it has no client certificate\n.*its certificate is not trusted/);
  });

  test.each([
    [["--tls-cert=ca.pem"], 1, "cannot use ca.pem, which must be a PEM certificate with its key"],
    [["--tls-cert=missing.pem"], 1, "cannot read the TLS certificate missing.pem"],
    [[...args, "--tls-ca=server.key"], 1, "must hold PEM certificates"],
    [["--tls-ca=ca.pem"], 2, "need --tls-cert"],
    [["--allow=web1"], 2, "give an IP address"],
    [["--allow=10.0.0.0/33"], 2, "give an IP address"],
    [["--allow=10.0.0.1", "--input=-"], 2, "this one has none"],
  ])("%j is one clear line", async (given, code, message) => {
    const flow = await runFlow(`${LINES} SELECT * FROM s`, { args: given, files: TLS_FILES });
    expect([flow.code, linesOf(flow.stderr)]).toEqual([code, [expect.stringContaining(message)]]);
  });
});

test("--allow lets in only its addresses", async () => {
  const closed = await collector(undefined, { args: ["--allow=10.0.0.0/8,::1", "--allow=127.0.0.2"] });
  await exchange(closed.port, recording("thrift"));
  expect((await closed.flow.stop()).rows).toEqual([]);
  expect(closed.flow.stderr).toMatch(/refused the connection from 127\.0\.0\.1:\d+: its address is not in --allow/);
  const open = await collector(undefined, { args: ["--allow=10.0.0.0/8, 127.0.0.0/31"] });
  expect(await sendBatch(open.port, [{ body: "a" }])).toBe("OK");
});

test("a sender that stalls in a frame is closed and named, and an idle one is not", async () => {
  const { flow, port } = await collector(undefined, { args: ["--set=flumebase.stall.time=300"] });
  const idle = await dial(port);
  idle.socket.write(thriftCall("append", 1, thriftEvent("before")));
  const starts = [
    recording("avro-netty").subarray(0, 50),
    "POST / HTTP/1.1\r\nHo",
    "PO",
    deflateSync(recording("thrift")).subarray(0, 60),
  ];
  await Promise.all(
    starts.map(async (start) => {
      const { socket, closed } = await dial(port);
      const peer = `127.0.0.1:${socket.localPort}`;
      socket.write(start);
      await closed;
      await eventually(() => expect(flow.stderr).toContain(`closed the connection from ${peer}: it stalled`));
    }),
  );
  idle.socket.end(thriftCall("append", 1, thriftEvent("after")));
  await idle.closed;
  expect((await flow.stop()).rows).toEqual(["before", "after"]);
});

test("at the limit of connections a silent one makes room, and failing that the newcomer is refused", async () => {
  const { flow, port } = await collector();
  const all = [];
  while (all.length < 512) all.push(await dial(port));
  const [silent, ...others] = all;
  for (const { socket } of others) socket.write(thriftCall("append", 1, thriftEvent("a")));
  await eventually(() => expect(flow.rows).toHaveLength(511));
  (await dial(port)).socket.write(thriftCall("append", 1, thriftEvent("b")));
  await silent.closed;
  await eventually(() => expect(flow.rows).toHaveLength(512));
  await (await dial(port)).closed;
  await eventually(() => expect(flow.stderr).toMatch(/refused the connection from .*512 connections are open/));
});

test("unfinished frames together stay within the port's allowance", async () => {
  const { flow, port } = await collector();
  const start = join(int32(1), int32(1), int32(60 << 20), Buffer.alloc(50 << 20));
  for (const { socket, closed } of await Promise.all(times(4, () => dial(port)))) {
    if (!socket.write(start)) await Promise.race([once(socket, "drain").catch(() => {}), closed]);
  }
  await eventually(() => expect(flow.stderr.match(/together may hold 128 MiB/g)).toHaveLength(2));
  expect(await sendBatch(port, [{ body: "a" }])).toBe("OK");
});
