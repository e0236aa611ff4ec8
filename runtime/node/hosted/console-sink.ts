import type { Sink } from "../../api/sink.js";
import { writeRow } from "../../connectors/common/delivery/local-writer.js";
import { Condition } from "../../core/condition.js";
import { MIB } from "../../core/limits.js";
import type { Value } from "../../core/values/type.js";
import type { TableView } from "../../formats/table/view.js";
import { textWriter } from "../../formats/text/writer.js";
import type { OutputDefinition, RowWriter } from "../../formats/writing/row-writer.js";
import type { Send, Watching } from "./messages.js";

const MOST_UNTAKEN = 8 * MIB;
const MOST_PRESENT_ROWS = 100_000;

/** Sends rows to those who watch the flow. When too many are on their way, further ones are only counted. */
export class ConsoleSink implements Sink {
  private readonly text: RowWriter;
  private untaken = 0;
  private count = 0;
  private lost = 0;
  private writing = false;
  private readonly changed = new Condition();

  constructor(
    output: OutputDefinition,
    private watching: Watching,
    private readonly send: Send,
  ) {
    this.text = textWriter(output, false);
    // Each watcher gets the header when it comes.
    this.text.take(false);
  }

  get writer(): this {
    return this;
  }

  get isHeld(): boolean {
    return this.watching === "patient" && this.untaken >= MOST_UNTAKEN;
  }

  watch(watching: Watching): void {
    this.watching = watching;
    this.changed.notify();
  }

  taken(length: number): void {
    this.untaken -= length;
    if (this.count === 0) this.post();
    this.changed.notify();
  }

  begin(time: number): void {
    this.writing = this.watching === "patient" || (this.watching === "lossy" && this.untaken < MOST_UNTAKEN);
    if (this.writing) this.text.begin(time);
    else if (this.watching === "lossy") this.lost++;
  }

  add(value: Value): void {
    if (this.writing) this.text.add(value);
  }

  end(): void {
    if (!this.writing) return;
    this.text.end();
    this.count++;
  }

  async flush(): Promise<void> {
    if (this.count > 0) this.post();
    while (this.isHeld) await this.changed.wait();
  }

  async settled(): Promise<void> {}

  async close(): Promise<void> {}

  post(): void {
    const { count, lost } = this;
    if (count + lost === 0) return;
    const text = this.text.take(false).toString();
    this.untaken += text.length;
    this.count = this.lost = 0;
    this.send({ type: "rows", text, count, lost });
  }

  /** Sends the table as the rows that would make it, for watchers who have missed its changes so far. */
  postPresent(view: TableView): void {
    this.post();
    let [text, count] = ["", 0];
    for (const values of view.first(MOST_PRESENT_ROWS)) {
      if (text.length >= MOST_UNTAKEN) break;
      writeRow(this.text, { number: ++count, time: Date.now(), values });
      text += this.text.take(false).toString();
    }
    this.send({ type: "present", text, count, lost: view.rowCount - count });
  }
}
