// What the ports that log shippers send to have in common.

import type { SourceDescriptor, Spec } from "../../../api/connector.js";
import { PLAIN_STREAM } from "../../../api/connector.js";
import { variablePermissions } from "../net/parameters.js";

/** `secret` is the name of the option, and its value: the environment variable that holds what a sender must know. */
export function receiver<Own extends Spec & { readonly port: number }>(
  secret: (spec: Own) => readonly [option: string, variable: string | undefined],
): Pick<SourceDescriptor<Own>, "describe" | "capabilities" | "permissions"> {
  return {
    // Streams share a port by this text, so one that asks for a secret never joins one that does not.
    describe(spec): string {
      const [option, variable] = secret(spec);
      return `${spec.kind}(${spec.port}${variable === undefined ? "" : `, ${option}=${JSON.stringify(variable)}`})`;
    },
    capabilities: () => ({ ...PLAIN_STREAM, listens: true, acknowledges: true }),
    permissions: (spec) => [{ kind: "listen" }, ...variablePermissions(secret(spec)[1])],
  };
}
