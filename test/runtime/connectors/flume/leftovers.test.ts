// A flow runs for months, so a connection that has ended must leave nothing behind.
import { once } from "node:events";
import { createServer } from "node:net";
import { deflateSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { TLS_FILES } from "../../../support/certificates.js";
import { LONG } from "../../../support/long-run.js";
import { eventually, startFlow } from "../../../support/programs.js";
import { collector, exchange, recording, sendSecurely } from "../../../support/senders.js";

const ROUNDS = 20;
const COUNTER = `import { EventEmitter } from "node:events"; import { queryObjects } from "node:v8";
  process.on("SIGUSR2", () => console.error("emitters", queryObjects(EventEmitter, { format: "count" })));`;
const nodeArgs = ["--no-warnings", "--import", `data:text/javascript,${encodeURIComponent(COUNTER)}`];
const POST = "POST / HTTP/1.1\r\nContent-Length: 1\r\n\r\na";
const WHOLE = [recording("avro-netty"), recording("thrift"), recording("avro-http"), Buffer.from(POST)];
const CONNECTIONS = [...WHOLE, deflateSync(recording("avro-netty"))].flatMap((bytes) => [bytes, bytes.subarray(0, -5)]);

/** Every socket, stream and server is an emitter. Fewer than one may stay for each round. */
async function expectNoLeftovers(flow, round) {
  const counts = () => [...flow.stderr.matchAll(/emitters (\d+)/g)].map(([, count]) => Number(count));
  for (const taken of [1, 2]) {
    for (let left = ROUNDS; left > 0; left--) await round();
    flow.child.kill("SIGUSR2");
    await eventually(() => expect(counts()).toHaveLength(taken));
  }
  const [before, after] = counts();
  expect(after - before).toBeLessThan(ROUNDS);
}

test("senders, whole or cut off", LONG, async () => {
  const { flow, port } = await collector(undefined, { nodeArgs });
  await expectNoLeftovers(flow, async () => {
    for (const bytes of [...CONNECTIONS, "POST / HTTP/9\r\n\r\n", "garbage and more"]) await exchange(port, bytes);
  });
});

test("senders with TLS, and handshakes that fail", LONG, async () => {
  // An unfinished handshake is closed only once it has stalled.
  const args = ["--tls-cert=server.pem", "--tls-key=server.key", "--set=flumebase.stall.time=150"];
  const { flow, port } = await collector(undefined, { nodeArgs, args, files: TLS_FILES });
  const hello = Buffer.from("16030100ff010000fb0303", "hex");
  await expectNoLeftovers(flow, async () => {
    for (const bytes of CONNECTIONS) await sendSecurely(port, bytes);
    for (const bytes of [hello, deflateSync(hello), Buffer.concat([hello, Buffer.alloc(300)])])
      await exchange(port, bytes);
  });
});

test("a webhook that closes each connection", async () => {
  const answer = "HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: 0\r\n\r\n";
  const server = createServer((socket) => socket.on("error", () => {}).once("data", () => socket.end(answer)));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  const args = ["--output", `http://127.0.0.1:${server.address().port}/`];
  const flow = await startFlow("CREATE STREAM s (n INT) FROM SOURCE 'stdin'; SELECT n FROM s", { nodeArgs, args });
  await expectNoLeftovers(flow, async () => {
    flow.child.stdin.write("1\n");
    const [socket] = await once(server, "connection");
    await once(socket, "close");
  });
});
