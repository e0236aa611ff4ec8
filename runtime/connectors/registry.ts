// Every connector. To add one, make its folder and list it in optional.ts, or here if every flow must have it.
import type { Connector, SinkDescriptor, SourceDescriptor } from "../api/connector.js";
import { SpecError } from "../api/specs/syntax.js";
import { missingAddOn } from "../core/add-ons.js";
import { exec } from "./exec/index.js";
import { file } from "./file/index.js";
import { flume } from "./flume/index.js";
import { hdfs } from "./hdfs/index.js";
import { webSinks } from "./http/index.js";
import * as optional from "./optional.js";
import { spool } from "./spool/index.js";
import { synth } from "./synth/index.js";
import { syslog } from "./syslog/index.js";
import { tail } from "./tail/index.js";

/** In a flow.js the optional ones begin as undefined, and the flow sets those that it was compiled with. */
export const CONNECTORS = { file, tail, hdfs, flume, syslog, webSinks, ...optional, exec, synth, spool };

type SpecsOf<Each> = Each extends Connector<infer Source, infer Sink> ? { source: Source; sink: Sink } : never;
type Specs = SpecsOf<(typeof CONNECTORS)[keyof typeof CONNECTORS]>;

export type SourceSpec = Specs["source"];
/** A sink that is no fan-out or failover. */
export type LeafSinkSpec = Specs["sink"];

export function sourceDescriptors(): ReadonlyMap<string, SourceDescriptor<SourceSpec>> {
  return new Map(Object.values(CONNECTORS).flatMap((connector) => Object.entries(connector?.sources ?? {})));
}

export function sinkDescriptors(): ReadonlyMap<string, SinkDescriptor<LeafSinkSpec>> {
  return new Map(Object.values(CONNECTORS).flatMap((connector) => Object.entries(connector?.sinks ?? {})));
}

export function sourceDescriptor({ kind }: SourceSpec): SourceDescriptor<SourceSpec> {
  return sourceDescriptors().get(kind) ?? unregistered("source", kind);
}

export function sinkDescriptor({ kind }: LeafSinkSpec): SinkDescriptor<LeafSinkSpec> {
  return sinkDescriptors().get(kind) ?? unregistered("sink", kind);
}

/** Throws if a name that a spec uses in vain is that of a connector which this flow was compiled without. */
export function refuseAbsent(name: string): void {
  const absent = Object.entries(CONNECTORS).find(([own, connector]) => !connector && own === name.toLowerCase());
  if (absent !== undefined) throw new SpecError(missingAddOn(absent[0]));
}

function unregistered(noun: string, kind: string): never {
  throw new Error(`no connector has a ${noun} of the kind ${kind}`);
}
