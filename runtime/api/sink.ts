import type { Value } from "../core/values/type.js";
import { loadWriter, type OutputFormat } from "../formats/registry.js";
import type { Collector, OutputDefinition, RowWriter } from "../formats/writing/row-writer.js";

/** Where the rows of one query leave the flow. */
export interface Sink {
  readonly writer: Collector;
  /** Sends on what has been written. It resolves when the flow may write more, which is how pressure flows back. */
  flush(): Promise<void>;
  /** Resolves when every row flushed so far is with its sink. */
  settled(): Promise<void>;
  /** After the last row. */
  close(): Promise<void>;
}

export interface LocalOutput {
  readonly writer: RowWriter;
  readonly destination: Destination;
  /** For a destination that does not last as long as the flow. */
  readonly release?: () => void;
}

export async function writingTo(
  destination: Destination,
  output: OutputDefinition,
  format: OutputFormat | undefined,
  labelled: boolean,
): Promise<LocalOutput> {
  const createWriter = await loadWriter(format ?? (destination.terminal ? "table" : "text"));
  return { writer: createWriter(output, labelled), destination };
}

/** One file or the console: rows become bytes as they are made, and nothing is queued. */
export function directSink({ writer, destination, release }: LocalOutput): Sink {
  async function write(last: boolean): Promise<void> {
    const data = writer.take(last);
    if (data.length > 0) await destination.write(data, writer);
  }
  return { writer, flush: () => write(false), settled: async () => {}, close: () => write(true).then(release) };
}

export function bothSinks(first: Sink, second: Sink): Sink {
  const each = (step: "flush" | "settled" | "close") => (): Promise<void> => first[step]().then(() => second[step]());
  const [a, b] = [first.writer, second.writer];
  return {
    writer: {
      begin(time, newestEvent): void {
        a.begin(time, newestEvent);
        b.begin(time, newestEvent);
      },
      add(value): void {
        a.add(value);
        b.add(value);
      },
      end(): void {
        a.end();
        b.end();
      },
    },
    flush: each("flush"),
    settled: each("settled"),
    close: each("close"),
  };
}

export interface Row {
  /** From 1, in the order that the query gave them. */
  readonly number: number;
  readonly time: number;
  readonly values: readonly Value[];
}

export interface Destination {
  readonly terminal: boolean;
  /** Resolves once the system has taken the data. A file asks the `writer` for its header after a rotation. */
  write(data: string | Buffer, writer?: RowWriter): Promise<void>;
}
