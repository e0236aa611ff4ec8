// Made-up events, for trying a query.

import type { Connector } from "../../api/connector.js";
import { PLAIN_STREAM } from "../../api/connector.js";
import { define, optional, whole } from "../../api/specs/calls.js";
import { printCall } from "../../api/specs/syntax.js";
import { MAX_EVENT_BYTES } from "../../core/limits.js";
export interface SynthSpec {
  readonly kind: "asciisynth";
  readonly count: number;
  readonly size: number;
}

export const synth: Connector<SynthSpec> = {
  sources: {
    asciisynth: {
      calls: [
        define(
          ["asciisynth"],
          { count: optional(whole(0, Number.MAX_SAFE_INTEGER), 0), size: optional(whole(0, MAX_EVENT_BYTES), 150) },
          "Makes events of random printable text, of 150 bytes by default, and without end if `count` is 0 or not given",
          (values) => ({ kind: "asciisynth", ...values }),
        ),
      ],
      bareNames: ["asciisynth"],
      describe: ({ count, size }) => printCall("asciisynth", count, size),
      capabilities: ({ count }) => ({ ...PLAIN_STREAM, bounded: count > 0, replayable: true }),
      permissions: () => [{ kind: "none" }],
      open: async ({ count, size }, { restored }) =>
        (await import("./source.js")).openSynth(count, size, restored?.position),
    },
  },
  sinks: {},
};
