// Sinks that queue nothing.

import type { Destination, LineOutput, Sink } from "../../../api/sink.js";
import type { OutputFormat } from "../../../formats/registry.js";
import { formatDescriptor } from "../../../formats/registry.js";
import type { OutputDefinition, RowWriter } from "../../../formats/writing/row-writer.js";

/** One file or the console: rows become bytes as they are made, and nothing is queued. */
export function directSink({ writer, destination, release, lines }: LocalOutput): Sink {
  async function write(last: boolean): Promise<void> {
    const data = writer.take(last);
    if (data.length > 0) await destination.write(data, writer);
  }
  return { writer, lines, flush: () => write(false), settled: async () => {}, close: () => write(true).then(release) };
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

export async function writingTo(
  destination: Destination,
  output: OutputDefinition,
  format: OutputFormat | undefined,
  labelled: boolean,
): Promise<LocalOutput> {
  const chosen = format ?? (destination.terminal ? "table" : "text");
  const { loadWriter, binary, localOnly } = formatDescriptor(chosen);
  const writer = (await loadWriter())(output, labelled);
  const write = (bytes: Buffer): Promise<void> => destination.write(bytes, writer);
  return { writer, destination, lines: binary || localOnly ? undefined : { format: chosen, labelled, write } };
}

export interface LocalOutput {
  readonly writer: RowWriter;
  readonly destination: Destination;
  /** For a destination that does not last as long as the flow. */
  readonly release?: () => void;
  readonly lines?: LineOutput | undefined;
}
