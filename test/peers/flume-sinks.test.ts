// A flow's sinks, into the sources of a real agent.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { linesOf, read } from "../support/folders.js";
import { eventually, runFlow, startFlow } from "../support/programs.js";
import { times } from "../support/random.js";
import { freePort } from "../support/servers.js";
import {
  agentIn,
  classPath,
  components,
  keyStore,
  mapValues,
  PASSWORD,
  startAgent,
  startJava,
  untilListening,
} from "./java.js";

beforeAll(() => void classPath("flume"));

const rolledFiles = (agent, name) =>
  readdirSync(join(agent.cwd, name))
    .filter((file) => file !== ".keep")
    .sort()
    .map((file) => join(agent.cwd, name, file));
const rolledText = (agent, name) =>
  rolledFiles(agent, name)
    .map((path) => read(path))
    .join("");

/** An agent that saves what each source takes in a folder of that name. */
async function savingAgent(sources, { channel, files = {} }) {
  const ports = {};
  for (const name of Object.keys(sources)) ports[name] = await freePort();
  const sourceFor = ({ serializer, ...source }, name) => ({
    ...source,
    bind: "127.0.0.1",
    port: ports[name],
    channels: name,
  });
  const sinkFor = ({ serializer = "avro_event" }, name) => ({
    type: "file_roll",
    channel: name,
    "sink.directory": name,
    "sink.rollInterval": 0,
    "sink.serializer": serializer,
  });
  const agent = startAgent(
    components("sources", mapValues(sources, sourceFor)) +
      components(
        "channels",
        mapValues(sources, () => ({ "keep-alive": 0, ...channel })),
      ) +
      components("sinks", mapValues(sources, sinkFor)),
    { ...files, ...Object.fromEntries(Object.keys(sources).map((name) => [`${name}/.keep`, ""])) },
  );
  for (const port of Object.values(ports)) await untilListening(port);
  return { agent, ports };
}

test("every kind of source takes the rows, and Java's Avro decodes them", async () => {
  const tls = { ssl: true, keystore: "keys.p12", "keystore-password": PASSWORD, "keystore-type": "PKCS12" };
  const deflate = { "compression-type": "deflate" };
  const cases = {
    avro: ["flumeAvro", "", { type: "avro" }],
    deflate: ["flumeAvro", ", deflate=true", { type: "avro", ...deflate }],
    tls: ["flumeAvro", ', ca="cert.pem"', { type: "avro", ...tls }],
    both: ["flumeAvro", ', ca="cert.pem", deflate=true', { type: "avro", ...tls, ...deflate }],
    compact: ["flumeThrift", "", { type: "thrift" }],
    binary: ["flumeThrift", ', protocol="binary"', { type: "thrift", protocol: "binary" }],
    secure: ["flumeThrift", ', ca="cert.pem"', { type: "thrift", ...tls }],
  };
  const files = keyStore();
  const { agent, ports } = await savingAgent(
    { ...mapValues(cases, ([, , source]) => source), http: { type: "http", serializer: "text" } },
    { channel: { type: "memory", capacity: 10_000 }, files },
  );
  const sinks = Object.entries(cases).map(
    ([name, [sink, options]]) => `${sink}("127.0.0.1", ${ports[name]}${options})`,
  );
  const events = times(1050, (id) => ({ id, at: 1_700_000_000_000 + id, big: -(2n ** 63n) + BigInt(id) }));
  const flow = await runFlow(
    `CREATE STREAM s (at TIMESTAMP, id INT NOT NULL, big BIGINT, who STRING, price PRECISE(2), tags LIST<DOUBLE>)
       FROM FILE '-' EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'at');
     CREATE STREAM sales AS SELECT * FROM s
       INTO SINK '[${sinks}, flumeHttp("http://127.0.0.1:${ports.http}", format="csv")]'`,
    {
      files,
      stdin: events.map(({ at, id, big }) => `${at},${id},${big},${id % 2 ? "zoë" : "\\N"},${id}.5,0.5|2\n`).join(""),
    },
  );
  expect([flow.code, flow.stdout, flow.stderr]).toEqual([0, "", ""]);

  const expected = events.map(
    ({ at, id, big }) =>
      `${at} sales {"at": {"milliseconds": ${at}, "nanos": 0}, "id": ${id}, "big": ${big}, ` +
      `"who": ${id % 2 ? '"zoë"' : null}, "price": "${id}.50", "tags": [0.5, 2.0]}`,
  );
  const paths = () => Object.keys(cases).flatMap((name) => rolledFiles(agent, name));
  await eventually(async () => {
    const java = await startJava("flume", "ReadRolled.java", paths()).ended;
    expect(linesOf(java.stdout), java.stderr).toEqual(Object.keys(cases).flatMap(() => expected));
  }, 60_000);
  const csv = ({ at, id, big }) =>
    `${new Date(at).toISOString()},${id},${big},${id % 2 ? "zoë" : ""},${id}.50,"[0.5, 2]"`;
  await eventually(() => expect(linesOf(rolledText(agent, "http"))).toEqual(events.map(csv)));
});

test.each([
  ["flumeAvro", "avro", "SIGTERM"],
  ["flumeThrift", "thrift", "SIGKILL"],
])(
  "%s: the %s source's agent gets %s in mid-stream and is started again, and every row arrives",
  async (sink, type, signal) => {
    const channel = {
      type: "file",
      checkpointDir: "checkpoint",
      dataDirs: "data",
      capacity: 200_000,
      minimumRequiredSpace: 2 ** 20,
      "keep-alive": 3,
    };
    const { agent, ports } = await savingAgent({ out: { type, serializer: "text" } }, { channel });
    const ids = times(60_000, (id) => String(id));
    const flow = await startFlow(
      `CREATE STREAM s (id INT) FROM FILE '-'; SELECT id FROM s INTO SINK '${sink}("127.0.0.1", ${ports.out})' EVENT FORMAT 'csv'`,
    );
    const lines = (part) => `${part.join("\n")}\n`;
    flow.child.stdin.write(lines(ids.slice(0, 40_000)));
    await eventually(() => expect(rolledText(agent, "out").length).toBeGreaterThan(5000), 60_000);
    await agent.stop(signal);
    flow.child.stdin.end(lines(ids.slice(40_000)));
    await eventually(() => expect(flow.stderr).toContain("is down"));

    agentIn(agent.cwd);
    expect((await flow.ended).code, flow.stderr).toBe(0);
    expect(flow.stderr).toContain("is back after");
    const saved = () => rolledFiles(agent, "out").flatMap((path) => linesOf(read(path)));
    await eventually(() => expect([...new Set(saved())]).toEqual(ids), 120_000);
    // The batch that was on its way into the channel may come twice, and so may the one on its way out.
    expect(saved().length).toBeLessThanOrEqual(ids.length + 200);
  },
);
