import { once } from "node:events";
import { createServer as createWebServer } from "node:http";
import { createServer } from "node:net";
import avsc from "avsc";
import { onTestFinished } from "vitest";
import { flumeService } from "./senders.js";

/** Listens until the test ends, or `stop`, which also cuts the connections. */
export async function serve(server, port = 0) {
  const sockets = new Set();
  server.on("connection", (socket) => sockets.add(socket.on("error", () => {})));
  const stop = () => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  onTestFinished(stop);
  await once(server.listen(port, "127.0.0.1"), "listening");
  return { port: server.address().port, stop };
}

/** Each worker has its own, below those that the system hands out, so none is taken before its server starts. */
const PORTS = { first: 11_000 + (Number(process.env.VITEST_POOL_ID ?? 0) % 64) * 300, count: 300 };
let lastPort = process.pid;

export async function freePort() {
  for (let tries = 1; ; tries++) {
    const [server, port] = [createServer(), PORTS.first + (++lastPort % PORTS.count)];
    try {
      await once(server.listen(port, "127.0.0.1"), "listening");
      await once(server.close(), "close");
      return port;
    } catch (error) {
      if (error.code !== "EADDRINUSE" || tries === PORTS.count) throw error;
    }
  }
}

/** `answer` gives a status, or `[status, body, headers]`. Requests that get a 200 are kept. */
export async function webServer(answer = () => 200, port = 0) {
  const taken = [];
  const server = createWebServer(async (request, response) => {
    const body = Buffer.concat(await request.toArray());
    const [status, text, headers] = [await answer({ request, body })].flat();
    if (status === 200) taken.push({ url: request.url, headers: request.headers, body });
    response.writeHead(status, headers).end(text);
  });
  const listening = await serve(server, port);
  return { ...listening, taken, url: `http://127.0.0.1:${listening.port}` };
}

/** avsc's own RPC server, as a Flume 1.x Avro source. `answer` gives each batch's status. */
export async function avroSource(answer = () => "OK", port = 0) {
  const batches = [];
  const rpc = flumeService().createServer({ silent: true });
  rpc.onAppendBatch(async (events, done) => {
    const status = await answer(events);
    if (status === "OK") batches.push(events);
    done(null, status);
  });
  const listening = await serve(
    createServer((socket) => rpc.createChannel(socket).on("error", () => {})),
    port,
  );
  const records = () =>
    batches
      .flat()
      .map(({ headers, body }) =>
        avsc.Type.forSchema(JSON.parse(headers["flume.avro.schema.literal"])).fromBuffer(body),
      );
  return { ...listening, batches, records };
}
