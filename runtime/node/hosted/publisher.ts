import type { Row } from "../../api/sink.js";
import { pendingFor, type SinkWriter } from "../../connectors/common/delivery/sink-writer.js";
import { LANGUAGE_VERSION } from "../../core/values/change.js";
import { toJson } from "../../core/values/exact-json.js";
import type { PublishedRow, Send } from "./messages.js";

function published({ number, time, values }: Row): PublishedRow {
  return [number, Number.isNaN(time) ? null : time, toJson([...values, LANGUAGE_VERSION])];
}

/** Takes a named flow's rows to the spool that other flows read. The spool knows a repeated row by its number. */
export class Publisher implements SinkWriter {
  done = 0;
  /** Called when the spool has the rows. */
  confirm = (): void => {};

  constructor(private readonly post: Send) {}

  async send(rows: readonly Row[]): Promise<void> {
    const pending = pendingFor(this, rows);
    await new Promise<void>((resolve) => {
      this.confirm = resolve;
      this.post({ type: "publish", rows: pending.map(published) });
    });
    this.done = pending.at(-1)?.number ?? this.done;
  }

  async close(): Promise<void> {}
}
