import type { Plan } from "../ir/plan.js";

/** As in `a.zst`, `*.{gz,zst}` and `*.zstd`, or in a regular expression for names. */
const NAMED = /[.{,(|]zstd?\b/i;
/** The formats whose files choose their own codec. */
const CONTAINERS: readonly string[] = ["avro", "parquet"];

export function mayReadZstd({ nodes }: Plan): boolean {
  return nodes.some(
    (node) =>
      node.kind === "scan" &&
      (node.source.kind === "kafka" ||
        CONTAINERS.includes(node.format.name) ||
        NAMED.test(JSON.stringify(node.source))),
  );
}
