import type { LocalOutput } from "../api/sink.js";
import type { OutputDefinition } from "../formats/writing/row-writer.js";
import { bodiesOf, keysOf } from "./common/delivery/bodies.js";
import { Courier, type CourierContext } from "./common/delivery/buffered-sink.js";
import { Discard, LocalCarrier } from "./common/delivery/local-writer.js";
import type { RefusedRows } from "./common/delivery/refused-rows.js";
import { RemoteCarrier } from "./common/delivery/remote-writer.js";
import { type Carrier, Failover, FanOut, SkipRefused } from "./common/delivery/sink-writer.js";
import { routeTo } from "./routes.js";
import {
  defaultFormatOf,
  describeSink,
  isLocal,
  keyColumnOf,
  type LeafSink,
  type LocalSink,
  type SinkSpec,
} from "./sink-spec.js";

export interface SinkContext extends CourierContext {
  /** How long a sink may take to answer. */
  readonly patienceMillis: number;
  readonly refused: RefusedRows;
  notice(message: string): void;
  openLocal(sink: LocalSink, output: OutputDefinition): Promise<LocalOutput>;
}

export async function openCourier(sink: SinkSpec, output: OutputDefinition, context: SinkContext): Promise<Courier> {
  return new Courier(output.name, await openCarrier(sink, output, context), context);
}

export async function openCarrier(
  sink: SinkSpec,
  output: OutputDefinition,
  context: SinkContext,
  hasBackup: boolean = false,
): Promise<Carrier> {
  const carrier = await openTree(sink, output, context, hasBackup);
  return hasBackup ? carrier : new SkipRefused(carrier);
}

async function openTree(
  sink: SinkSpec,
  output: OutputDefinition,
  context: SinkContext,
  hasBackup: boolean,
): Promise<Carrier> {
  if ("parts" in sink) {
    const parts: Carrier[] = [];
    for (const part of sink.parts) {
      const isBackedUp = hasBackup || (sink.kind === "failover" && parts.length < sink.parts.length - 1);
      parts.push(await openCarrier(part, output, context, isBackedUp));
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
  sink: LeafSink,
  output: OutputDefinition,
  context: SinkContext,
  hasBackup: boolean,
): Promise<Carrier> {
  if (sink.kind === "null") return new Discard();
  if (isLocal(sink)) return new LocalCarrier(await context.openLocal(sink, output));
  const bodies = bodiesOf(output, sink.format ?? defaultFormatOf(sink));
  const keyColumn = keyColumnOf(sink, output.columns);
  const route = await routeTo(sink, bodies, context.patienceMillis);
  const name = describeSink(sink);
  const idOf = context.numbering?.idOf;
  return new RemoteCarrier(route, {
    name,
    hasBackup,
    encode: bodies.encode,
    keyOf: keyColumn === undefined ? undefined : keysOf(output, keyColumn),
    idOf,
    setAside: (row, reason) => context.refused.add({ output, sink: name, id: idOf?.(row.number), row, reason }),
    notice: context.notice,
  });
}
