// OpenTelemetry's logs, over HTTP.

import type { Connector } from "../../api/connector.js";
import { define, NAMED_TEXT, optional, PORT } from "../../api/specs/calls.js";
import { receiver } from "../common/receiving/descriptor.js";
import type { OtlpSpec } from "./spec.js";

export const otlp: Connector<OtlpSpec> = {
  sources: {
    otlp: {
      ...receiver<OtlpSpec>(({ authEnv }) => ["authEnv", authEnv]),
      calls: [
        define(
          ["otlp"],
          { port: optional(PORT, 4318), authEnv: NAMED_TEXT },
          "Takes [OpenTelemetry's](receiving.md#opentelemetry) logs over HTTP, by default on port 4318",
          (values) => ({ kind: "otlp", ...values }),
        ),
      ],
      defaultFormat: "json",
      open: async (spec, options) => (await import("./source.js")).openOtlp(spec, options),
    },
  },
  sinks: {},
};
