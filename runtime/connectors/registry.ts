// Every connector. To add one, make its folder and list it here.
import type { Connector, SinkDescriptor, SourceDescriptor } from "../api/connector.js";
import { exec } from "./exec/index.js";
import { file } from "./file/index.js";
import { flume } from "./flume/index.js";
import { hdfs } from "./hdfs/index.js";
import { http } from "./http/index.js";
import { kafka } from "./kafka/index.js";
import { prometheus } from "./prometheus/index.js";
import { spool } from "./spool/index.js";
import { synth } from "./synth/index.js";
import { syslog } from "./syslog/index.js";
import { tail } from "./tail/index.js";

export const CONNECTORS = { file, tail, hdfs, flume, syslog, http, kafka, prometheus, exec, synth, spool };

type SpecsOf<Each> = Each extends Connector<infer Source, infer Sink> ? { source: Source; sink: Sink } : never;
type Specs = SpecsOf<(typeof CONNECTORS)[keyof typeof CONNECTORS]>;

export type SourceSpec = Specs["source"];
/** A sink that is no fan-out or failover. */
export type LeafSinkSpec = Specs["sink"];

export const SOURCE_DESCRIPTORS: ReadonlyMap<string, SourceDescriptor<SourceSpec>> = new Map(
  Object.values(CONNECTORS).flatMap(({ sources }) => Object.entries(sources)),
);

export const SINK_DESCRIPTORS: ReadonlyMap<string, SinkDescriptor<LeafSinkSpec>> = new Map(
  Object.values(CONNECTORS).flatMap(({ sinks }) => Object.entries(sinks)),
);

export function sourceDescriptor({ kind }: SourceSpec): SourceDescriptor<SourceSpec> {
  return SOURCE_DESCRIPTORS.get(kind) ?? unregistered("source", kind);
}

export function sinkDescriptor({ kind }: LeafSinkSpec): SinkDescriptor<LeafSinkSpec> {
  return SINK_DESCRIPTORS.get(kind) ?? unregistered("sink", kind);
}

function unregistered(noun: string, kind: string): never {
  throw new Error(`no connector has a ${noun} of the kind ${kind}`);
}
