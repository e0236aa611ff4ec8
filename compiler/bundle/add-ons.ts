// The parts of the runtime that a flow has only if its script calls for them.

import { isS3Url } from "../../runtime/connectors/common/s3/url.js";
import * as optional from "../../runtime/connectors/optional.js";
import { formatOfPath } from "../../runtime/formats/registry.js";
import { usesConnector } from "../ir/connectors.js";
import { sinksIn, sourcesIn } from "../ir/graph.js";
import type { Plan } from "../ir/plan.js";
import { mayReadZstd } from "./zstd.js";

export const OPTIONAL_CONNECTORS = Object.keys(optional) as readonly (keyof typeof optional)[];

/** A module that the runtime loads with `import()`. */
interface OptionalModule {
  readonly module: string;
  /** If a flag or an input can call for the module in any flow: what takes its place, and says to use `--with`. */
  readonly standIn?: string;
  isNeeded(plan: Plan, asked: readonly string[]): boolean;
}

export const OPTIONAL_MODULES: Readonly<Record<string, OptionalModule>> = {
  // No source spec names a node, so `--input` cannot ask for one.
  nodeSource: {
    module: "runtime/connectors/flume/node-source.js",
    isNeeded: (plan) => sourcesIn(plan).some(({ kind }) => kind === "node"),
  },
  nodeSink: {
    module: "runtime/engine/logical-node-sink.js",
    isNeeded: (plan) => plan.nodes.some((node) => node.kind === "output" && node.named),
  },
  zstd: {
    module: "runtime/formats/compression/zstd/index.js",
    standIn: "runtime/formats/compression/zstd/absent.js",
    // A topic's producers choose its codec.
    isNeeded: (plan, asked) => asked.includes("kafka") || mayReadZstd(plan),
  },
  httpBodies: {
    module: "runtime/connectors/http/stores/index.js",
    standIn: "runtime/connectors/http/stores/absent.js",
    isNeeded: (plan) => sinksIn(plan).some((sink) => sink.kind === "http" && sink.body !== undefined),
  },
  parquet: {
    module: "runtime/formats/parquet/writer.js",
    standIn: "runtime/formats/parquet/absent.js",
    isNeeded: (plan) =>
      plan.nodes.some((node) => node.kind === "output" && node.format === "parquet") ||
      sinksIn(plan).some((sink) => (sink.format ?? ("path" in sink && formatOfPath(sink.path))) === "parquet"),
  },
  // It comes with the connector of this name, which reads.
  s3: {
    module: "runtime/connectors/rolling-files/s3-store.js",
    standIn: "runtime/connectors/rolling-files/absent.js",
    isNeeded: (plan) => sinksIn(plan).some((sink) => sink.kind === "files" && isS3Url(sink.path)),
  },
  containerPieces: {
    module: "runtime/connectors/tail/pieces.js",
    isNeeded: (plan) => plan.nodes.some((node) => node.kind === "scan" && ["cri", "docker"].includes(node.format.name)),
  },
  upgrade: { module: "runtime/checkpoint/upgrade.js", isNeeded: (plan) => plan.upgrade !== undefined },
};

/** What `--with` takes. */
export const ADD_ON_NAMES: readonly string[] = [
  ...new Set([
    ...OPTIONAL_CONNECTORS,
    ...Object.keys(OPTIONAL_MODULES).filter((name) => OPTIONAL_MODULES[name]?.standIn !== undefined),
  ]),
].sort();

/** The add-ons that the plan needs, and those that are `asked` for. */
export function addOnsOf(plan: Plan, asked: readonly string[]): string[] {
  const unknown = asked.find((name) => !ADD_ON_NAMES.includes(name));
  if (unknown !== undefined)
    throw new RangeError(`there is no add-on ${unknown}; there are ${ADD_ON_NAMES.join(", ")}`);
  return [
    ...new Set([
      ...OPTIONAL_CONNECTORS.filter((name) => asked.includes(name) || usesConnector(plan, name)),
      ...Object.entries(OPTIONAL_MODULES).flatMap(([name, { isNeeded }]) =>
        asked.includes(name) || isNeeded(plan, asked) ? name : [],
      ),
    ]),
  ];
}

export function hasChanges(plan: Plan): boolean {
  return plan.nodes.some((node) => node.kind === "output" && node.changes !== undefined);
}
