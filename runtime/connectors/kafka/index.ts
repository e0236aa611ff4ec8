// Kafka's topics.

import type { Connector, Permission } from "../../api/connector.js";
import { PLAIN_STREAM } from "../../api/connector.js";
import type { Parameter } from "../../api/specs/calls.js";
import { define, FLAG, FORMAT, FROM_END, NAMED_TEXT, named, oneOf } from "../../api/specs/calls.js";
import { SpecError } from "../../api/specs/syntax.js";
import { UsageError } from "../../core/errors.js";
import { batchSize, TLS_PATHS, tlsPermissions, variablePermissions } from "../common/net/parameters.js";
import type { KafkaAccess, KafkaSinkSpec, KafkaSourceSpec } from "./spec.js";
import { describeTopic, SASL_MECHANISMS, secretsOf } from "./spec.js";

const BROKERS: Parameter<string> = {
  expected: 'a list such as "kafka1:9092,kafka2:9092"',
  quoted: true,
  read(value) {
    const brokers = String(value)
      .split(",")
      .map((broker) => {
        const [, host, port = "9092"] = /^([\w.-]+|\[[\da-f:.]+\])(?::(\d{1,5}))?$/i.exec(broker.trim()) ?? [];
        return host !== undefined && +port > 0 && +port < 65536 ? `${host}:${+port}` : undefined;
      });
    return typeof value === "string" && !brokers.includes(undefined) ? brokers.join() : undefined;
  },
};
const TOPIC: Parameter<string> = {
  expected: 'a "double-quoted" name of up to 249 letters, digits, dots, dashes and underscores',
  quoted: true,
  read: (value) => (typeof value === "string" && /^(?!\.\.?$)[\w.-]{1,249}$/.test(value) ? value : undefined),
};
/** The address can hold no secret, so messages may show it. */
const REGISTRY: Parameter<string> = {
  expected: 'an address such as "http://registry:8081", with no login or query; a login goes in registryAuthEnv=',
  quoted: true,
  read: (value) =>
    typeof value === "string" && /^https?:\/\/[^@?#]+$/i.test(value) && URL.canParse(value)
      ? new URL(value).href.replace(/\/+$/, "")
      : undefined,
};
const TOPIC_AT = { brokers: BROKERS, topic: TOPIC };
const SECURITY = {
  tls: named(FLAG, false),
  ...TLS_PATHS,
  sasl: named(oneOf(SASL_MECHANISMS), undefined),
  userEnv: NAMED_TEXT,
  passwordEnv: NAMED_TEXT,
};

function checkedAccess<Access extends KafkaAccess>(access: Access): Access {
  if (access.key !== undefined && access.cert === undefined)
    throw new SpecError("kafka has a key=, which is for TLS, but no cert=");
  if ((access.userEnv ?? access.passwordEnv) !== undefined && access.sasl === undefined)
    throw new SpecError(`kafka names a variable for logging in, but no sasl=, such as "${SASL_MECHANISMS[0]}"`);
  return access;
}

function toRead(spec: KafkaSourceSpec): Permission[] {
  const { brokers, topic, registry, registryAuthEnv } = spec;
  const topics = brokers.split(",").map((broker): Permission => {
    const url = `kafka://${broker}/${topic}`;
    return { kind: "readRemote", url, grantedBy: [url, `kafka://${broker}`] };
  });
  return [
    ...topics,
    ...(registry === undefined ? [] : [{ kind: "readRemote", url: registry, grantedBy: [registry] } as const]),
    ...variablePermissions(...secretsOf(spec), registryAuthEnv),
    ...tlsPermissions(spec),
  ];
}

/** Two streams in one consumer group would each get a part of the topic. */
function checkGroups(specs: readonly KafkaSourceSpec[]): void {
  const groups = specs.flatMap(({ group }) => group ?? []);
  const repeated = groups.find((group, index) => groups.indexOf(group) < index);
  if (repeated !== undefined) throw new UsageError(`two streams have the group ${repeated}; give each its own`);
}

export const kafka: Connector<KafkaSourceSpec, KafkaSinkSpec> = {
  sources: {
    kafka: {
      calls: [
        define(
          ["kafka"],
          {
            ...TOPIC_AT,
            fromEnd: FROM_END,
            group: NAMED_TEXT,
            envelope: named(FLAG, undefined),
            registry: named(REGISTRY, undefined),
            registryAuthEnv: NAMED_TEXT,
            ...SECURITY,
          },
          "Reads a [Kafka](kafka.md) topic",
          (values) => checkedAccess({ kind: "kafka", ...values }),
        ),
      ],
      describe: describeTopic,
      capabilities: () => ({ ...PLAIN_STREAM, replayable: true, acknowledges: true }),
      permissions: toRead,
      checkTogether: checkGroups,
      open: async (spec, options) => (await import("./client.js")).openKafka(spec, options),
    },
  },
  sinks: {
    kafka: {
      local: false,
      calls: [
        define(
          ["kafka"],
          {
            ...TOPIC_AT,
            format: named(FORMAT, undefined),
            batch: batchSize(10_000),
            envelope: named(FLAG, false),
            compression: named(oneOf(["none", "gzip", "snappy", "lz4"]), "none" as const),
            keyColumn: NAMED_TEXT,
            ...SECURITY,
          },
          "Writes to a [Kafka](kafka.md) topic",
          (values) => checkedAccess({ kind: "kafka", ...values }),
        ),
      ],
      describe: describeTopic,
      permissions: (spec) => [{ kind: "send" }, ...variablePermissions(...secretsOf(spec)), ...tlsPermissions(spec)],
      // Only a Flume event can carry an Avro schema.
      defaultFormat: ({ envelope }) => (envelope ? "avro" : "json"),
      keyColumn: ({ keyColumn }) => keyColumn,
      open: async (spec, options) => (await import("./client.js")).kafkaTransport(spec, options),
    },
  },
};
