import { directOutlet, type LocalOutput, type Outlet } from "../../../api/sink.js";
import { type Carrier, pendingFor, type Row } from "./sink-writer.js";

export function writeRow(writer: Outlet["writer"], { time, values }: Row): void {
  writer.begin(time);
  for (const value of values) writer.add(value);
  writer.end();
}

export class Discard implements Carrier {
  done = 0;

  async send(rows: readonly Row[]): Promise<void> {
    this.done = rows.at(-1)?.number ?? this.done;
  }

  async close(): Promise<void> {}
}

/** A file or the console as one sink among several. It is never down: if it cannot be written, the flow ends. */
export class LocalCarrier implements Carrier {
  done = 0;
  private readonly outlet: Outlet;

  constructor(output: LocalOutput) {
    this.outlet = directOutlet(output);
  }

  async send(rows: readonly Row[]): Promise<void> {
    const pending = pendingFor(this, rows);
    for (const row of pending) writeRow(this.outlet.writer, row);
    await this.outlet.flush();
    this.done = pending.at(-1)?.number ?? this.done;
  }

  close(): Promise<void> {
    return this.outlet.close();
  }
}
