// What a shared port or a named flow of a server has given. No script can name a spool.

import type { Connector } from "../../api/connector.js";
import { PLAIN_STREAM } from "../../api/connector.js";
export interface SpoolSpec {
  readonly kind: "spool";
  readonly spool: number;
  readonly label: string;
}

export const spool: Connector<SpoolSpec> = {
  sources: {
    spool: {
      calls: [],
      describe: ({ label }) => `the spool of ${label}`,
      capabilities: () => ({ ...PLAIN_STREAM, replayable: true }),
      permissions: () => [{ kind: "none" }],
      sharingKey: (spec) => `spool ${spec.spool}`,
      // The host of such a flow opens it, since the server says how much of it may be read.
      open: () => Promise.reject(new Error("only a flow of the shell or the server has a spool")),
    },
  },
  sinks: {},
};
