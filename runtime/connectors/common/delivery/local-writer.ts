import type { Row, Sink } from "../../../api/sink.js";
import { directSink, type LocalOutput } from "./direct-sink.js";
import { pendingFor, type SinkWriter } from "./sink-writer.js";

export function writeRow(writer: Sink["writer"], { time, values }: Row): void {
  writer.begin(time);
  for (const value of values) writer.add(value);
  writer.end();
}

export class Discard implements SinkWriter {
  done = 0;

  async send(rows: readonly Row[]): Promise<void> {
    this.done = rows.at(-1)?.number ?? this.done;
  }

  async close(): Promise<void> {}
}

/** A file or the console as one sink among several. It is never down: if it cannot be written, the flow ends. */
export class LocalWriter implements SinkWriter {
  done = 0;
  private readonly sink: Sink;

  constructor(output: LocalOutput) {
    this.sink = directSink(output);
  }

  async send(rows: readonly Row[]): Promise<void> {
    const pending = pendingFor(this, rows);
    for (const row of pending) writeRow(this.sink.writer, row);
    await this.sink.flush();
    this.done = pending.at(-1)?.number ?? this.done;
  }

  close(): Promise<void> {
    return this.sink.close();
  }
}
