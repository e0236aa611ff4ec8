// A query's current rows, served for Prometheus to scrape.
import type { Connector } from "../../api/connector.js";
import { define, NAMED_TEXT, named, PORT, whole } from "../../api/specs/calls.js";
import { printCall } from "../../api/specs/syntax.js";
import type { PrometheusSpec } from "./spec.js";

export const prometheus: Connector<never, PrometheusSpec> = {
  sources: {},
  sinks: {
    prometheus: {
      local: false,
      calls: [
        define(
          ["prometheus"],
          { port: PORT, prefix: NAMED_TEXT, maxSeries: named(whole(1, 1_000_000), 10_000) },
          "Serves the current rows for [Prometheus](notifying.md#prometheus) to scrape",
          (values) => ({ kind: "prometheus", ...values }),
        ),
      ],
      describe: ({ kind, port }) => printCall(kind, port),
      // Whoever reaches the port gets rows, so to a server that is sending them.
      permissions: () => [{ kind: "send" }, { kind: "listen" }],
      defaultFormat: () => "json",
      open: async (spec, options) => (await import("./sink.js")).openTransport(spec, options),
    },
  },
};
