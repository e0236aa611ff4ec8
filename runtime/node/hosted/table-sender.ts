import type { TableSnapshot } from "../../formats/table/snapshot.js";
import type { TableView } from "../../formats/table/view.js";
import type { ConsoleSink } from "./console-sink.js";
import type { Audience, Send } from "./messages.js";

const SEND_MILLIS = 200;
/** Of a finished table, a shell gets as much as of any flood of rows. */
const LAST_ROWS = 5000;
const LONGEST_LAST_CELL = 10_000;
const LAST_LENGTH = 4_000_000;

/** Sends a flow's current table to those who watch it. */
export class TableSender {
  private draws = false;
  private isAwaited = false;
  private sent: TableSnapshot | undefined;
  private due = 0;

  constructor(
    private readonly view: TableView,
    private readonly console: ConsoleSink,
    private readonly send: Send,
  ) {
    setInterval(() => this.sendIfDue(), SEND_MILLIS / 2).unref();
  }

  watch({ draws, isJoined }: Audience): void {
    this.draws = draws;
    this.isAwaited = isJoined;
    this.sent = undefined;
    this.due = 0;
  }

  private sendIfDue(): void {
    const { view } = this;
    if (!view.isSettled) return;
    if (this.isAwaited) this.console.postPresent(view);
    this.isAwaited = false;
    if (!this.draws || performance.now() < this.due) return;
    const snapshot = view.recent();
    if (snapshot !== this.sent) this.send({ type: "table", text: JSON.stringify(snapshot), isWhole: false });
    this.sent = snapshot;
    this.due = performance.now() + SEND_MILLIS;
  }

  /** `isWhole`: the input has ended. */
  finish(isWhole: boolean): void {
    const { view, draws } = this;
    this.draws = false;
    this.sendIfDue();
    if (!draws || !view.isSettled) return;
    const snapshot = isWhole ? view.snapshot(LAST_ROWS, LONGEST_LAST_CELL) : view.snapshot();
    let length = 0;
    const rows = snapshot.rows.filter((row) => {
      length += row.join().length;
      return length <= LAST_LENGTH;
    });
    this.send({ type: "table", text: JSON.stringify({ ...snapshot, rows }), isWhole });
  }
}
