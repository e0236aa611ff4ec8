// The settings of Kafka's Java client, which Flink and Flume both use.
import { basename, dirname, resolve } from "node:path";
import { asksForTls } from "../../../runtime/connectors/common/net/dial.js";
import { type KafkaAccess, secretsOf } from "../../../runtime/connectors/kafka/spec.js";
import type { Options } from "./job.js";
import { type Sql, token } from "./sql/fragment.js";

/** Flume's record of headers and a body, for Flink's Avro format. */
export const ENVELOPE = [
  ["headers", token("MAP<STRING NOT NULL, STRING NOT NULL> NOT NULL")],
  ["body", token("BYTES NOT NULL")],
] as const;
/** The package prefix of the Kafka client that Flink's connector shades. */
const SHADED = "org.apache.flink.kafka.shaded.";

/** Secrets stay outside: `${env:NAME}` and `${dir:FOLDER:FILE}` are read where the client runs. */
export function clientSettings(access: KafkaAccess, folder: string, prefix: string = ""): Options {
  const { ca, cert, key = cert, sasl } = access;
  const common = `${prefix}org.apache.kafka.common`;
  const encrypts = asksForTls(access);
  const [user, password] = secretsOf(access).map((variable) => `"\${env:${variable}}"`);
  const login = sasl === "plain" ? "plain.PlainLoginModule" : "scram.ScramLoginModule";
  const contentOf = (path: string): string => `\${dir:${dirname(resolve(folder, path))}:${basename(path)}}`;
  const isOneFile = cert !== undefined && key === cert;
  return {
    "security.protocol": sasl ? (encrypts ? "SASL_SSL" : "SASL_PLAINTEXT") : encrypts ? "SSL" : undefined,
    ...(ca && { "ssl.truststore.type": "PEM", "ssl.truststore.location": resolve(folder, ca) }),
    ...(cert && { "ssl.keystore.type": "PEM" }),
    ...(isOneFile && { "ssl.keystore.location": resolve(folder, cert) }),
    ...(cert &&
      key &&
      !isOneFile && {
        "config.providers.dir.class": `${common}.config.provider.DirectoryConfigProvider`,
        "ssl.keystore.certificate.chain": contentOf(cert),
        "ssl.keystore.key": contentOf(key),
      }),
    ...(sasl && {
      "sasl.mechanism": sasl.toUpperCase(),
      "sasl.jaas.config": `${common}.security.${login} required username=${user} password=${password};`,
    }),
  };
}

export function withProviders(settings: Options): Options {
  const providers = Object.keys(settings).flatMap((key) => /^config\.providers\.(\w+)\.class$/.exec(key)?.[1] ?? []);
  return { "config.providers": providers.join() || undefined, ...settings };
}

/** The options that a table over a topic begins with. */
export function connectorOptions(access: KafkaAccess, folder: string): Options {
  const environment = access.sasl && `${SHADED}org.apache.kafka.common.config.provider.EnvVarConfigProvider`;
  const settings = {
    "bootstrap.servers": access.brokers,
    ...withProviders({
      ...(environment && { "config.providers.env.class": environment }),
      ...clientSettings(access, folder, SHADED),
    }),
  };
  const properties = Object.entries(settings).map(([key, value]) => [`properties.${key}`, value]);
  return { connector: "kafka", topic: access.topic, ...Object.fromEntries(properties) };
}

/** `column` is one that `Names` gave. */
export function keyOptions(column: Sql): Options {
  return { "key.format": "raw", "key.fields": column.text.slice(1, -1), "value.fields-include": "EXCEPT_KEY" };
}
