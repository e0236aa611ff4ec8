// Flume's protocols: the collector port that takes them all, and the sinks of Flume 1.x and 0.9.

import type { Connector, Permission, SourceCapabilities } from "../../api/connector.js";
import { PLAIN_STREAM } from "../../api/connector.js";
import { define, FLAG, FORMAT, named, oneOf, optional, PORT, whole } from "../../api/specs/calls.js";
import { printCall } from "../../api/specs/syntax.js";
import type { OutputFormat } from "../../formats/registry.js";
import type { TlsPaths } from "../common/net/parameters.js";
import { batchSize, checkTlsPaths, HOST, TLS_PATHS, tlsPermissions } from "../common/net/parameters.js";
import type { FlumeSinkSpec, FlumeSourceSpec } from "./spec.js";

const port = whole(1, 65535);
const format = named(FORMAT, undefined);
const LEGACY = { host: HOST, port: optional(port, 35853), format };
const MODERN = { host: HOST, port, format, batch: batchSize(100), tls: named(FLAG, false), ...TLS_PATHS };

const listener = {
  capabilities: (): SourceCapabilities => ({ ...PLAIN_STREAM, listens: true, acknowledges: true }),
  permissions: (): Permission[] => [{ kind: "listen" }],
};

const sink = {
  local: false,
  describe: ({ kind, host, port }: FlumeSinkSpec): string => printCall(kind, host, port),
  permissions: (spec: FlumeSinkSpec & TlsPaths): Permission[] => [{ kind: "send" }, ...tlsPermissions(spec)],
  defaultFormat: (): OutputFormat => "avro",
  check: (spec: FlumeSinkSpec & TlsPaths): void => checkTlsPaths(spec.kind, spec),
} as const;

export const flume: Connector<FlumeSourceSpec, FlumeSinkSpec> = {
  sources: {
    collector: {
      ...listener,
      calls: [
        define(
          ["collectorSource", "rpcSource", "thriftSource", "avroSource"],
          { port: optional(PORT, 35853) },
          "Opens a collector port, by default 35853",
          ({ port }) => ({ kind: "collector", port }),
        ),
      ],
      bareNames: ["collectorSource"],
      describe: ({ port }) => printCall("collectorSource", port),
      open: async ({ port }, options) => (await import("./source.js")).openCollectorSource(port, options),
    },
    node: {
      ...listener,
      calls: [],
      describe: ({ name }) => `node ${JSON.stringify(name)}`,
      open: async ({ name, port }, options) => (await import("./node-source.js")).openNode(name, port, options),
    },
  },
  sinks: {
    flumeAvro: {
      ...sink,
      calls: [
        define(
          ["flumeAvro"],
          { ...MODERN, deflate: named(FLAG, false) },
          "Sends to the Avro source of a Flume 1.x agent, or to another flow",
          (values) => ({ kind: "flumeAvro", ...values }),
        ),
      ],
      open: async (spec, { bodies, timeoutMillis }) =>
        (await import("./avro/client.js")).nettyTransport(spec, bodies.schema, timeoutMillis),
    },
    flumeThrift: {
      ...sink,
      calls: [
        define(
          ["flumeThrift"],
          { ...MODERN, protocol: named(oneOf(["compact", "binary"]), "compact" as const) },
          "Sends to the Thrift source of a Flume 1.x agent",
          (values) => ({ kind: "flumeThrift", ...values }),
        ),
      ],
      open: async (spec, { bodies, timeoutMillis }) =>
        (await import("./thrift/client.js")).thriftTransport(spec, bodies.schema, timeoutMillis),
    },
    agentBESink: {
      ...sink,
      calls: [
        define(
          ["agentBESink", "rpcSink", "thriftSink", "agentSink", "agentDFOSink", "agentE2ESink"],
          LEGACY,
          "Sends to a Flume 0.9 collector by Thrift; the port is 35853 by default",
          (values) => ({ kind: "agentBESink", ...values }),
        ),
      ],
      open: async (spec, { timeoutMillis }) =>
        (await import("./thrift/client.js")).legacyThriftTransport(spec, { timeoutMillis }),
    },
    avroSink: {
      ...sink,
      calls: [
        define(["avroSink"], LEGACY, "Sends to a Flume 0.9 `avroSource`", (values) => ({
          kind: "avroSink",
          ...values,
        })),
      ],
      open: async (spec, { timeoutMillis }) =>
        (await import("./avro/client.js")).legacyAvroTransport(spec, { timeoutMillis }),
    },
  },
};
