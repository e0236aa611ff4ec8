// Syslog messages, as datagrams or over connections.

import type { Connector } from "../../api/connector.js";
import { PLAIN_STREAM } from "../../api/connector.js";
import { define, optional, PORT } from "../../api/specs/calls.js";
import { printCall } from "../../api/specs/syntax.js";
export interface SyslogSpec {
  readonly kind: "syslogUdp" | "syslogTcp";
  readonly port: number;
}

const PARAMETERS = { port: optional(PORT, 514) };

export const syslog: Connector<SyslogSpec> = {
  sources: {
    syslogUdp: {
      calls: [
        define(["syslogUdp"], PARAMETERS, "Takes syslog datagrams, by default on port 514", ({ port }) => ({
          kind: "syslogUdp",
          port,
        })),
      ],
      bareNames: ["syslogUdp"],
      describe: ({ kind, port }) => printCall(kind, port),
      capabilities: () => ({ ...PLAIN_STREAM, listens: true, backPressure: false }),
      permissions: () => [{ kind: "listen" }],
      open: async ({ port }, options) => (await import("./udp.js")).openSyslogUdp(port, options),
    },
    syslogTcp: {
      calls: [
        define(["syslogTcp"], PARAMETERS, "Takes syslog connections, by default on port 514", ({ port }) => ({
          kind: "syslogTcp",
          port,
        })),
      ],
      bareNames: ["syslogTcp"],
      describe: ({ kind, port }) => printCall(kind, port),
      capabilities: () => ({ ...PLAIN_STREAM, listens: true }),
      permissions: () => [{ kind: "listen" }],
      open: async ({ port }, options) => (await import("./tcp.js")).openSyslogTcp(port, options),
    },
  },
  sinks: {},
};
