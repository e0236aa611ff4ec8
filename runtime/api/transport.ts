// What a connector gives the engine to send rows across the network. Retries and batching are the same for all.

import type { OutputFormat } from "../formats/registry.js";
import type { Collector, OutputDefinition } from "../formats/writing/row-writer.js";
import type { FlowProgram } from "../operators/program.js";
import type { ListenOptions } from "./listen.js";
import type { Row, RowQueue } from "./sink.js";

/** The header, or attribute, that holds a row's id. */
export const ID_HEADER = "rtsql-id";

/** A sink that makes its own bodies may hold them in any form that has their length in bytes. */
export interface Sized {
  readonly length: number;
}

export interface OutgoingEvent<Body extends Sized = Buffer> {
  /** With `--state`: the same each time that the row is sent. It ends with a colon and the row's number. */
  readonly id?: string | undefined;
  readonly number: number;
  readonly time: number;
  /** The row, for a sink that makes no bodies. */
  readonly row?: Row;
  readonly key?: Buffer | undefined;
  readonly body: Body;
}

export function idHeader({ id }: OutgoingEvent<Sized>): Record<string, string> {
  return id === undefined ? {} : { [ID_HEADER]: id };
}

/** One connection to a sink. */
export interface SinkConnection<Body extends Sized = Buffer> {
  /** False once the connection has ended, as an idle one may. */
  readonly open: boolean;
  /** Resolves once the peer has confirmed them all. If it does so one by one, `confirm` is told how many so far. */
  send(events: readonly OutgoingEvent<Body>[], confirm: (count: number) => void): Promise<void>;
  close(): void;
}

export interface Transport<Body extends Sized = Buffer> {
  /** The most events in one `send`. */
  readonly batch: number;
  /** The bytes that each event takes besides its body. */
  readonly overhead: number;
  /** A batch ends once it has this many bytes, if that is less than usual. */
  readonly batchBytes?: number;
  /** For a sink that makes its own bodies, in place of a format's. */
  readonly encode?: ((row: Row) => Body) | undefined;
  readonly keyOf?: ((row: Row) => Buffer | undefined) | undefined;
  /** For a sink that keeps the rows that wait for it in a form of its own. Any other sink can still read them. */
  readonly collect?: ((queue: RowQueue) => Collector) | undefined;
  connect(): Promise<SinkConnection<Body>>;
  /** Ends what it does between rows. */
  close?(): void;
}

/** The numbers of an output's rows, which go on from run to run. */
export interface RowNumbers {
  /** A row's id is this and its number. */
  readonly stem: string;
  /** How many rows earlier runs have numbered. */
  readonly earlier: number;
  /** The last row that a checkpoint has as delivered, and that no run will send again. */
  delivered: number;
}

/** What a sink is opened with. */
export interface SinkOptions {
  readonly output: OutputDefinition;
  readonly bodies: Bodies;
  /** How long a peer may take to answer. */
  readonly timeoutMillis: number;
  readonly listen: ListenOptions;
  /** Undefined without `--state`. */
  readonly numbering?: RowNumbers | undefined;
  /** Resolves once the flow has restored its state. */
  readonly started: Promise<FlowProgram>;
  readonly stop: AbortSignal;
  /** `notice` may leave messages out, and `log` does not. */
  log(line: string): void;
  notice(message: string): void;
}

/** The peer certainly has not taken the events. */
export class Refused extends Error {
  constructor(
    message: string,
    readonly pauseMillis: number = 0,
  ) {
    super(message);
  }
}

/** The peer blames the events themselves, so it would refuse the same request again. */
export class BadRequest extends Error {
  constructor(
    message: string,
    readonly isTooLarge: boolean,
  ) {
    super(message);
  }
}

/** A row as the body of an event: an Avro record, or a line with neither header nor newline. */
export interface Bodies {
  readonly format: OutputFormat;
  /** The Avro schema, as JSON. */
  readonly schema: string | undefined;
  /** The line that a file of these would begin with. */
  readonly header: Buffer;
  encode(row: Row): Buffer;
}
