// Damaged bytes into every parser that reads from a socket, in a flow whose heap is small.
import { createSocket } from "node:dgram";
import { constants, deflateSync, gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import { join } from "../../../support/avro.js";
import { ROOT } from "../../../support/folders.js";
import { rounds, SCALED } from "../../../support/long-run.js";
import { eventually, execute, startFlow } from "../../../support/programs.js";
import { damage, randomSource, times } from "../../../support/random.js";
import { exchange, int32, recording, thriftCall, thriftEvent } from "../../../support/senders.js";

const fuzzRounds = () => rounds(30, 300, "FUZZ_ROUNDS");
const SLIP = /undefined|out of range|outside buffer|call stack|is not a function|Invalid (?:array|string) length/;
const SQL = `CREATE STREAM s (line STRING) FROM NODE 'web'; SELECT line, host(), priority(), #zone FROM s`;

const framed = (message) => join(int32(message.length), message);
const posted = (type, body, more = "") =>
  join(Buffer.from(`POST / HTTP/1.1\r\nContent-Type: ${type}\r\n${more}Content-Length: ${body.length}\r\n\r\n`), body);
const JSON_BATCH = Buffer.from('[{"headers": {"timestamp": "5", "host": "a\\u00e9"}, "body": "x"}, {"body": "y"}]');
const SYSLOG = Buffer.from("<34>Oct 11 22:14:15 a su: x\n17 <165>1 - - - - - -<7>z\0plain\r\n");
const COMPACT = Buffer.from("8221070b617070656e644261746368192c1b0188016b0176180161002801620000", "hex");
const legacyAvro = () => recording("avro-http").subarray(recording("avro-http").lastIndexOf("\r\n\r\n") + 4);

/** Each makes one connection's bytes. Damage goes inside each layer as well as outside it. */
const SENDERS = [
  ...["thrift", "thrift-batch", "thrift-batch-gzip", "thrift-end-to-end", "avro-http", "avro-netty"].map(
    (name) => (harm) => harm(recording(name)),
  ),
  (harm) => framed(harm(COMPACT)),
  (harm) => harm(framed(thriftCall("ackedAppend", 1, thriftEvent("a", { k: "v" })))),
  (harm) => harm(deflateSync(recording("avro-netty"), { finishFlush: constants.Z_SYNC_FLUSH })),
  (harm) => deflateSync(harm(recording("avro-netty"))),
  (harm) =>
    thriftCall("append", 1, thriftEvent("", { compressGzip: gzipSync(harm(join(int32(1), Buffer.alloc(27)))) })),
  (harm) => harm(posted("application/json", JSON_BATCH)),
  (harm) => posted("application/json", harm(JSON_BATCH)),
  (harm) => posted("text/plain", harm(gzipSync("a")), "Content-Encoding: gzip\r\n"),
  (harm) => posted("avro/binary", harm(legacyAvro())),
];

async function survives(args, attack, sound) {
  // Every message is wanted, and a flow prints only the first few in ten seconds of its clock.
  const hurry = "data:text/javascript,const now = Date.now; let lead = 0; Date.now = () => now() + (lead += 1e4)";
  const flow = await startFlow(SQL, {
    args: ["--port=0", ...args],
    nodeArgs: ["--max-old-space-size=64", "--import", hurry],
  });
  const port = await flow.port();
  const random = randomSource(3);
  try {
    for (let round = 0; round < fuzzRounds(); round++) await attack(port, (bytes) => damage(bytes, random));
  } catch (cause) {
    const { code, stderr } = await flow.stop();
    throw new Error(`the flow ended with ${code}: ${stderr.slice(-3000)}`, { cause });
  }
  await sound(port);
  await eventually(() => expect(flow.stdout).toContain("still here"));
  expect([(await flow.stop()).code, flow.stderr.split("\n").filter((line) => SLIP.test(line))]).toEqual([0, []]);
  return flow;
}

test("a collector port", SCALED, async () => {
  const flow = await survives(
    [],
    (port, harm) => Promise.all(SENDERS.map((make) => exchange(port, make(harm)))),
    (port) => exchange(port, posted("text/plain", Buffer.from("still here"))),
  );
  expect(flow.stderr.match(/closed the connection|answered 4/g).length).toBeGreaterThan(fuzzRounds());
  expect(flow.rows.length).toBeGreaterThan(fuzzRounds());
});

test("syslog over TCP", SCALED, async () => {
  await survives(
    ["--input=syslogTcp"],
    (port, harm) => Promise.all(times(5, () => exchange(port, harm(SYSLOG)))),
    (port) => exchange(port, "still here"),
  );
});

test("syslog over UDP", SCALED, async () => {
  const socket = createSocket("udp4").unref();
  const send = (port, bytes) => new Promise((resolve) => socket.send(bytes, port, "127.0.0.1", resolve));
  await survives(
    ["--input=syslogUdp"],
    (port, harm) => send(port, harm(SYSLOG)),
    (port) => send(port, "still here"),
  );
});

test("the answers of sinks and of a master", SCALED, async () => {
  const { outputFiles } = buildSync({
    entryPoints: [`${ROOT}/test/runtime/connectors/flume/damaged-answers.ts`],
    bundle: true,
    platform: "node",
    write: false,
  });
  const outcome = await execute(
    process.execPath,
    ["--max-old-space-size=64", "--no-deprecation", "-", String(fuzzRounds())],
    { stdin: outputFiles[0].text, cwd: ROOT },
  );
  expect([outcome.code, outcome.stderr, outcome.json.filter(({ problem }) => SLIP.test(problem ?? ""))]).toEqual([
    0,
    "",
    [],
  ]);
  for (const client of new Set(outcome.json.map((line) => line.client))) {
    const own = outcome.json.filter((line) => line.client === client);
    expect([client, own[0].problem, own.filter(({ problem }) => problem).length > fuzzRounds() / 10]).toEqual([
      client,
      undefined,
      true,
    ]);
  }
});
