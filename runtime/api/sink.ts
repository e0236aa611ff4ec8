import type { Value } from "../core/values/type.js";
import type { OutputFormat } from "../formats/registry.js";
import type { Collector, RowWriter } from "../formats/writing/row-writer.js";

/** Where the rows of one query leave the flow. */
export interface Sink {
  readonly writer: Collector;
  /** Sends on what has been written. It resolves when the flow may write more, which is how pressure flows back. */
  flush(): Promise<void>;
  /** Resolves when every row flushed so far is with its sink. */
  settled(): Promise<void>;
  /** Called after the last row. */
  close(): Promise<void>;
  /** Present if another thread can make its bytes, with a writer of its own. */
  readonly lines?: LineOutput | undefined;
}

export interface LineOutput {
  readonly format: OutputFormat;
  readonly labelled: boolean;
  write(bytes: Buffer): Promise<void>;
}

export interface Row {
  /** Rows are numbered from 1, in the order that the query gave them. */
  readonly number: number;
  readonly time: number;
  readonly values: readonly Value[];
}

export type UnnumberedRow = Omit<Row, "number"> & { number: number };

export interface RowQueue {
  /** Gives the row its number. `bytes` is what `sizeOf` gives for its values. */
  put(row: UnnumberedRow, bytes: number): void;
}

export interface Destination {
  readonly terminal: boolean;
  /** Resolves once the system has taken the data. A file asks the `writer` for its header after a rotation. */
  write(data: string | Buffer, writer?: RowWriter): Promise<void>;
}
