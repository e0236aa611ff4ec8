// A program: each of our clients calls a server that gives it a sound answer, and then damaged ones.
import { readFileSync } from "node:fs";
import { createServer } from "node:net";
import { Master } from "../../../../runtime/connectors/flume/master/master.js";
import { remoteDescriptor, sinkSpec } from "../../../../runtime/connectors/sink-spec.js";
import { damage, randomSource } from "../../../support/random.js";

const answerIn = (name, index = 0) =>
  Buffer.from(
    JSON.parse(readFileSync(`test/runtime/connectors/flume/wire/${name}.json`, "utf8")).filter(
      ({ from }) => from === "server",
    )[index].hex,
    "hex",
  );

const sending = (spec, count) => async (port) => {
  const sink = sinkSpec(spec.replace("PORT", port));
  const transport = await remoteDescriptor(sink).open(sink, { bodies: {}, timeoutMillis: 200 });
  const link = await transport.connect();
  await link.send(Array(count).fill({ time: 0, body: Buffer.of(1) }), () => {}).finally(() => link.close());
};

const CLIENTS = {
  flumeAvro: [answerIn("avro-netty").fill(0, 0, 3).fill(1, 3, 4), sending('flumeAvro("127.0.0.1", PORT)', 1)],
  flumeThrift: [
    Buffer.from("000000138241010b617070656e64426174636805000000", "hex"),
    sending('flumeThrift("127.0.0.1", PORT)', 1),
  ],
  agentBESink: [answerIn("to-collector-source"), sending('agentBESink("127.0.0.1", PORT)', 2)],
  avroSink: [answerIn("to-avro-source"), sending('avroSink("127.0.0.1", PORT)', 1)],
  master: [answerIn("master-tap"), (port) => new Master("127.0.0.1", port, port).configOf("web1")],
};

let answer = Buffer.alloc(0);
const server = createServer((socket) => socket.on("error", () => {}).once("data", () => socket.end(answer)));
server.listen(0, "127.0.0.1", async () => {
  const random = randomSource(4);
  for (const [client, [sound, call]] of Object.entries(CLIENTS)) {
    for (let round = 0; round <= Number(process.argv[2]); round++) {
      answer = round === 0 ? sound : damage(sound, random);
      const problem = await call(server.address().port).then(
        () => undefined,
        (error) => error.message,
      );
      console.log(JSON.stringify({ client, problem }));
    }
  }
  server.close();
});
