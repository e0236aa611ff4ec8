// A real Kafka cluster that lasts as long as a file of tests, and Kafka's own client to check it with.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect } from "vitest";
import { AUTHORITY, SERVER } from "../support/certificates.js";
import { ROOT } from "../support/folders.js";
import { eventually, sqlString } from "../support/programs.js";
import { freePort } from "../support/servers.js";
import { classPath, untilListening } from "./java.js";
import { takingOrders } from "./java-orders.js";

const PROTOCOLS = { PLAIN: "PLAINTEXT", TLS: "SSL", LOGIN: "SASL_SSL" };
const MECHANISMS = "PLAIN,SCRAM-SHA-256,SCRAM-SHA-512";
const SCRAM = "org.apache.kafka.common.security.scram.ScramLoginModule required;";
export const PLAIN_LOGIN = { RTSQLC_KAFKA_USER: "ash", RTSQLC_KAFKA_PASSWORD: "plain-secret" };

/** The first node is the controller too. */
function propertiesOf(id, ports, controller, folder, size) {
  const listeners = Object.entries(ports).map(([name, port]) => `${name}://127.0.0.1:${port}`);
  const protocols = Object.entries({ ...PROTOCOLS, CONTROLLER: "PLAINTEXT" }).map((pair) => pair.join(":"));
  return {
    "node.id": id,
    "process.roles": id === 0 ? "broker,controller" : "broker",
    "controller.quorum.voters": `0@127.0.0.1:${controller}`,
    "controller.listener.names": "CONTROLLER",
    listeners: [...listeners, ...(id === 0 ? [`CONTROLLER://127.0.0.1:${controller}`] : [])],
    "advertised.listeners": listeners,
    "listener.security.protocol.map": protocols,
    "inter.broker.listener.name": "PLAIN",
    "log.dirs": join(folder, `log${id}`),
    "log.retention.ms": -1,
    "log.cleaner.enable": false,
    "offsets.topic.num.partitions": 2,
    "offsets.topic.replication.factor": size,
    "transaction.state.log.num.partitions": 1,
    "transaction.state.log.replication.factor": 1,
    "transaction.state.log.min.isr": 1,
    "group.initial.rebalance.delay.ms": 0,
    "ssl.keystore.type": "PEM",
    "ssl.keystore.location": join(folder, "server.pem"),
    "ssl.truststore.type": "PEM",
    "ssl.truststore.location": join(folder, "ca.pem"),
    "listener.name.tls.ssl.client.auth": "required",
    "sasl.enabled.mechanisms": MECHANISMS,
    "listener.name.login.plain.sasl.jaas.config":
      'org.apache.kafka.common.security.plain.PlainLoginModule required user_ash="plain-secret";',
    "listener.name.login.scram-sha-256.sasl.jaas.config": SCRAM,
    "listener.name.login.scram-sha-512.sasl.jaas.config": SCRAM,
  };
}

export function useKafka(size = 1, more = {}) {
  const folder = mkdtempSync(join(tmpdir(), "rtsqlc-kafka-"));
  const java = (...args) => ["-Xmx512m", "-XX:TieredStopAtLevel=1", "-cp", classPath("kafka"), ...args];
  const nodes = [];
  let [client, topics] = [undefined, 0];

  const kafka = {
    brokers: (listener = "PLAIN") => nodes.map(({ ports }) => `127.0.0.1:${ports[listener]}`).join(),
    spec: (topic, more = "", listener = "PLAIN") =>
      `kafka("${kafka.brokers(listener)}", "${topic}"${more && `, ${more}`})`,
    from: (...args) => `FROM SOURCE ${sqlString(kafka.spec(...args))}`,
    into: (...args) => `INTO SINK ${sqlString(kafka.spec(...args))}`,
    ask: (what, order) => client.ask(what, order),
    async topic(partitions = 1, settings = {}) {
      const topic = `topic${++topics}`;
      await kafka.ask("create", { topic, partitions, settings, replicas: size });
      return topic;
    },
    produce: (topic, steps, settings = {}) => kafka.ask("produce", { topic, steps, settings }),
    consume: (topic) => kafka.ask("consume", { topic }),
    committed: (group) => kafka.ask("committed", { group }),
    async kill(id) {
      const { child } = nodes[id];
      if (child.exitCode === null && child.signalCode === null && child.kill("SIGKILL")) await once(child, "exit");
    },
    async start(id) {
      nodes[id].child = spawn("java", java("kafka.Kafka", nodes[id].file), { stdio: "inherit" });
      await untilListening(nodes[id].ports.PLAIN);
    },
  };

  beforeAll(async () => {
    writeFileSync(join(folder, "server.pem"), SERVER.key + SERVER.cert);
    writeFileSync(join(folder, "ca.pem"), AUTHORITY.cert);
    const controller = await freePort();
    for (let id = 0; id < size; id++) {
      const ports = {};
      for (const name of Object.keys(PROTOCOLS)) ports[name] = await freePort();
      const file = join(folder, `node${id}.properties`);
      const properties = Object.entries({ ...propertiesOf(id, ports, controller, folder, size), ...more });
      writeFileSync(file, properties.map(([key, value]) => `${key}=${value}\n`).join(""));
      execFileSync("java", java("kafka.tools.StorageTool", "format", "-t", "cnRzcWxjLXRlc3Qta2Fma2", "-c", file));
      nodes.push({ ports, file });
      await kafka.start(id);
    }
    const program = join(ROOT, "test/peers/kafka/Client.java");
    client = takingOrders(java(program, kafka.brokers()));
    await eventually(async () => expect(await kafka.ask("brokers")).toBe(size), 120_000);
  });

  afterAll(async () => {
    client?.kill();
    for (const id of nodes.keys()) await kafka.kill(id);
    rmSync(folder, { recursive: true, force: true });
  });
  return kafka;
}

/** Text as the client takes it. */
export const latin1 = (text) => Buffer.from(text).toString("latin1");
export const values = (...texts) => texts.flat().map((text) => ({ value: latin1(String(text)) }));
export const groupOf = ({ stderr }) => /in the group (\S+)\n/.exec(stderr)[1];
