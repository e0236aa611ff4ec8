import type { Destination, Sink } from "../api/sink.js";
import type { BufferedSink } from "../connectors/common/delivery/buffered-sink.js";
import type { SinkContext } from "../connectors/open-sink.js";
import type { FlowProgram } from "../operators/program.js";

export interface Outputs {
  /** By the query's name. A stream that only other queries read has none. */
  readonly sinks: ReadonlyMap<string, Sink>;
  readonly rejects: Destination;
  readonly queues: readonly SinkQueue[];
  /** Tells the sinks that the program has its state. */
  start(program: FlowProgram): void;
}

/** The rows of one output on their way to a sink, or to a tree of sinks. */
export interface SinkQueue {
  readonly output: string;
  /** The output's own sink; the one that a Flume master chooses; or the spool that other flows read. */
  readonly role: "sink" | "node" | "spool";
  readonly buffer: BufferedSink;
  /** The rows that wait. With state they are in the outbox, which hands the buffered sink only a few at a time. */
  readonly backlog: { readonly waiting: number; readonly waited: number };
}

/** Opens a buffered sink, whose rows go through the outbox of this key if the flow has state. */
export type Queue = (key: string, open: (context: SinkContext) => Promise<BufferedSink>) => Promise<Sink>;
