import type { RemoteSinkDescriptor } from "../api/connector.js";
import { SpecError } from "../api/specs/syntax.js";
import type { StagingSink } from "../api/staging-sink.js";
import type { SinkOptions } from "../api/transport.js";
import { UsageError } from "../core/errors.js";
import type { OutputDefinition } from "../formats/writing/row-writer.js";
import { bodiesOf } from "./common/delivery/bodies.js";
import { BufferedSink, type BufferedSinkContext } from "./common/delivery/buffered-sink.js";
import type { LocalOutput } from "./common/delivery/direct-sink.js";
import { Discard, LocalWriter } from "./common/delivery/local-writer.js";
import type { RefusedRows } from "./common/delivery/refused-rows.js";
import { RemoteWriter } from "./common/delivery/remote-writer.js";
import { Failover, FanOut, type SinkWriter, SkipRefused } from "./common/delivery/sink-writer.js";
import {
  defaultFormatOf,
  describeSink,
  isGroup,
  isLocal,
  type LeafSinkSpec,
  type LocalSinkSpec,
  remoteDescriptor,
  type SinkSpec,
} from "./sink-spec.js";

export interface SinkContext extends BufferedSinkContext, Omit<SinkOptions, "output" | "bodies" | "numbering"> {
  readonly refused: RefusedRows;
  openLocal(sink: LocalSinkSpec, output: OutputDefinition): Promise<LocalOutput>;
  /** Undefined if the sink is not one that stages its rows. */
  stage(sink: SinkSpec, output: OutputDefinition, hasState: boolean): Promise<StagingSink> | undefined;
}

export async function openBufferedSink(
  sink: SinkSpec,
  output: OutputDefinition,
  context: SinkContext,
): Promise<BufferedSink> {
  return new BufferedSink(output.name, await openSinkWriter(sink, output, context), context);
}

export async function openSinkWriter(
  sink: SinkSpec,
  output: OutputDefinition,
  context: SinkContext,
  hasBackup: boolean = false,
): Promise<SinkWriter> {
  const sinkWriter = await openTree(sink, output, context, hasBackup);
  return hasBackup ? sinkWriter : new SkipRefused(sinkWriter);
}

async function openTree(
  sink: SinkSpec,
  output: OutputDefinition,
  context: SinkContext,
  hasBackup: boolean,
): Promise<SinkWriter> {
  if (isGroup(sink)) {
    const parts: SinkWriter[] = [];
    for (const part of sink.parts) {
      const isBackedUp = hasBackup || (sink.kind === "failover" && parts.length < sink.parts.length - 1);
      parts.push(await openSinkWriter(part, output, context, isBackedUp));
    }
    return sink.kind === "fanout" ? new FanOut(parts) : new Failover(parts);
  }
  const leaf = await openLeaf(sink, output, context, hasBackup);
  leaf.name = describeSink(sink);
  // A file is known by its place among the query's files, since its path may change.
  context.numbering?.adopt(sink.kind === "file" ? sink.kind : describeSink(sink), leaf);
  return leaf;
}

async function openLeaf(
  sink: LeafSinkSpec,
  output: OutputDefinition,
  context: SinkContext,
  hasBackup: boolean,
): Promise<SinkWriter> {
  if (sink.kind === "null") return new Discard();
  if (isLocal(sink)) return new LocalWriter(await context.openLocal(sink, output));
  const staging = context.stage(sink, output, context.numbering !== undefined);
  if (staging !== undefined) return staging;
  const bodies = await bodiesOf(output, sink.format ?? defaultFormatOf(sink));
  const transport = await (remoteDescriptor(sink) as RemoteSinkDescriptor<LeafSinkSpec>)
    .open(sink, { ...context, output, bodies })
    .catch((error) => Promise.reject(error instanceof SpecError ? new UsageError(error.message) : error));
  const name = describeSink(sink);
  const { numbering } = context;
  const idOf = numbering && ((number: number): string => numbering.stem + number);
  return new RemoteWriter(transport, {
    name,
    hasBackup,
    encode: bodies.encode,
    idOf,
    setAside: (row, reason) => context.refused.add({ output, sink: name, id: idOf?.(row.number), row, reason }),
    notice: context.notice,
  });
}
