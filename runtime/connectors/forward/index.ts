// Fluentd's forward protocol, which Fluent Bit and Docker's log driver speak too.

import type { Connector } from "../../api/connector.js";
import { define, NAMED_TEXT, optional, PORT } from "../../api/specs/calls.js";
import { receiver } from "../common/receiving/descriptor.js";
import type { ForwardSpec } from "./spec.js";

export const forward: Connector<ForwardSpec> = {
  sources: {
    forward: {
      ...receiver<ForwardSpec>(({ sharedKeyEnv }) => ["sharedKeyEnv", sharedKeyEnv]),
      calls: [
        define(
          ["forward"],
          { port: optional(PORT, 24224), sharedKeyEnv: NAMED_TEXT },
          "Takes records from [Fluent Bit and Fluentd](receiving.md#fluent-bit-and-fluentd), by default on port 24224",
          (values) => ({ kind: "forward", ...values }),
        ),
      ],
      defaultFormat: "json",
      open: async (spec, options) => (await import("./source.js")).openForward(spec, options),
    },
  },
  sinks: {},
};
