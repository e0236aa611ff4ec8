// Each sink of a real agent, into a flow.
import { beforeAll, expect, test } from "vitest";
import { eventually } from "../support/programs.js";
import { times } from "../support/random.js";
import { collector } from "../support/senders.js";
import { classPath, components, keyStore, mapValues, PASSWORD, startAgent } from "./java.js";

beforeAll(() => void classPath("flume"));

const IDS = times(2500, (id) => id);
const SCRIPT = `CREATE STREAM s (sink STRING, id INT, word STRING) FROM NODE 'n';
  SELECT sink, id, word, bin2str(#zone) AS zone FROM s`;

/** Gives each sink a source and a channel of its own, and expects all its events, in order, at one port. */
async function expectAllToArrive(sinksFor, { files = {}, args = [] } = {}) {
  const env = { ...process.env, RTSQLC_TLS_PASSPHRASE: PASSWORD };
  const { flow, port } = await collector(SCRIPT, { files, args: ["--format=json", ...args], env });
  const sinks = sinksFor(port);
  const names = Object.keys(sinks);
  const zone = { interceptors: "z", "interceptors.z.type": "static", "interceptors.z.key": "zone" };
  const sourceFor = (_, name) => ({
    type: "spooldir",
    spoolDir: name,
    channels: name,
    ...zone,
    "interceptors.z.value": "z1",
  });
  const agent = startAgent(
    components("sources", mapValues(sinks, sourceFor)) +
      components(
        "channels",
        mapValues(sinks, () => ({ type: "memory", capacity: 10_000, "keep-alive": 0 })),
      ) +
      components(
        "sinks",
        mapValues(sinks, (sink, channel) => ({ hostname: "127.0.0.1", port, channel, ...sink })),
      ),
    {
      ...files,
      ...Object.fromEntries(names.map((name) => [`${name}/in`, IDS.map((id) => `${name},${id},zoë 日本\n`).join("")])),
    },
  );
  await eventually(
    () => expect(flow.json.length, flow.stderr).toBeGreaterThanOrEqual(names.length * IDS.length),
    120_000,
  );
  await agent.stop();
  await flow.stop();
  for (const sink of names) {
    // The HTTP sink sends no headers.
    const expected = IDS.map((id) => ({ sink, id, word: "zoë 日本", zone: sinks[sink].type === "http" ? null : "z1" }));
    expect(flow.json.filter((row) => row.sink === sink)).toEqual(expected);
  }
  expect([flow.code, flow.stderr]).toEqual([0, `listening on 127.0.0.1:${port}\n`]);
}

test("Avro, plain and deflated; Thrift, compact and binary; and HTTP, all at once", () =>
  expectAllToArrive((port) => ({
    avro: { type: "avro" },
    deflate: { type: "avro", "compression-type": "deflate" },
    compact: { type: "thrift" },
    binary: { type: "thrift", protocol: "binary" },
    http: { type: "http", endpoint: `http://127.0.0.1:${port}/`, "rollback.200": false, "backoff.200": false },
  })));

const TRUSTING = { ssl: true, truststore: "keys.p12", "truststore-password": PASSWORD, "truststore-type": "PKCS12" };

test("Avro with TLS, and with TLS and deflate; Thrift with TLS", () =>
  expectAllToArrive(
    () => ({
      tls: { type: "avro", ...TRUSTING },
      both: { type: "avro", "compression-type": "deflate", ...TRUSTING },
      thrift: { type: "thrift", ...TRUSTING },
    }),
    { files: keyStore(), args: ["--tls-cert", "keys.p12"] },
  ));
