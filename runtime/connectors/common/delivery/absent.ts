// Takes the place of a sink's code in a flow that was compiled without it.
import type { Spec } from "../../../api/connector.js";
import { UsageError } from "../../../core/errors.js";

export function openTransport({ kind }: Spec): never {
  throw new UsageError(
    `this flow has no ${kind} sink, since its script names none; compile it with --with-sink ${kind}`,
  );
}
