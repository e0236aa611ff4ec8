// Events that are posted to the flow.

import type { Connector } from "../../api/connector.js";
import { define, NAMED_TEXT, PORT } from "../../api/specs/calls.js";
import { receiver } from "../common/receiving/descriptor.js";
import type { HttpSourceSpec } from "./spec.js";

export const http: Connector<HttpSourceSpec> = {
  sources: {
    http: {
      ...receiver<HttpSourceSpec>(({ authEnv }) => ["authEnv", authEnv]),
      calls: [
        define(
          ["http"],
          { port: PORT, authEnv: NAMED_TEXT },
          "Takes JSON, JSON Lines or text [by POST](receiving.md#http)",
          (values) => ({ kind: "http", ...values }),
        ),
      ],
      open: async (spec, options) => (await import("./source.js")).openHttpSource(spec, options),
    },
  },
  sinks: {},
};
