import { escapeBreaks, plural } from "../../core/printable.js";
import type { Bytes } from "../../core/values/binary.js";
import { EventBatch, type Origin } from "../events/batch.js";
import type { TableShape } from "../events/detected-format.js";
import { type Deliver, type Framing, QUIET_MILLIS } from "../framing/framer.js";
import type { LineStage } from "../framing/line-framer.js";
import { splitRows } from "../framing/several-rows.js";
import { textFraming } from "../framing/text-framing.js";
import { type DeclaredTable, isTyped } from "./declared.js";
import { checkPostedStart, rowsOfEvent } from "./event-rows.js";
import { misfitsIn } from "./misfits.js";
import { plainEvents } from "./plain-rows.js";
import { RecordLines } from "./records.js";
import { type Sniffed, sniffTable } from "./sniff.js";
import { SurplusWarning } from "./surplus.js";
import { Table, textOf } from "./table.js";

const NEW_ORDER =
  "this line is taken for a header, which puts the columns below it in another order. If it is a row, set 'header' = 'false'.";

export function delimitedFraming(declared: DeclaredTable): Framing {
  const said = new Set<string>();
  const surplus = new SurplusWarning();
  const framing = textFraming({
    ...declared,
    grouping: (origin, deliver) => new TableFile(declared, origin, deliver, said, surplus),
  });
  const decode = framing.adapt;
  let table: Table | undefined;
  function adapt(given: EventBatch, notice: Origin["notice"]): EventBatch {
    table ??= new Table(declared, { delimiter: declared.delimiters[0] as string, header: null });
    const events = splitRows(decode(checkPostedStart(given, table)), (event) => rowsOfEvent(event, table as Table));
    const misfits = misfitsIn(events, table);
    // A misfit has a message of its own for its further fields.
    const listener = misfits.size === 0 ? notice : undefined;
    const needsSplitter =
      table.hasQuotes(events.text) || (surplus.isPending(table, listener) && table.hasWideRow(events));
    const plain = needsSplitter ? plainEvents(events, table, surplus, listener) : events;
    return misfits.size === 0
      ? plain
      : plain.reshaped(plain.bytes, { flaws: new Map([...(plain.layout.flaws ?? []), ...misfits]) });
  }
  return Object.assign(framing, { adapt });
}

/** Holds a file's first lines until they show its shape, and then passes on those that are rows. */
class TableFile implements LineStage {
  private head: Bytes = "";
  private waiting = 0;
  private rows: LineStage | undefined;

  constructor(
    private readonly declared: DeclaredTable,
    private readonly origin: Origin,
    private readonly deliver: Deliver,
    /** What has been said of one file of a stream is not said again of the others. */
    private readonly said: Set<string>,
    private readonly surplus: SurplusWarning,
  ) {}

  get held(): number {
    return this.rows?.held ?? this.head.length;
  }

  async take(block: EventBatch): Promise<void> {
    const known = this.origin.detected?.table;
    if (known !== undefined) this.rows ??= this.stageFor(new Table(this.declared, known));
    if (this.rows !== undefined) return this.rows.take(block);
    const { oversized } = block.layout;
    if (oversized === undefined) this.head += block.text;
    await this.sniff(oversized !== undefined);
    if (oversized !== undefined) await this.take(block);
  }

  async waited(millis: number): Promise<void> {
    if (this.rows !== undefined) return this.rows.waited(millis);
    if (this.head.trim() === "") return;
    this.waiting += millis;
    if (this.waiting < QUIET_MILLIS) return;
    await this.sniff(true);
    await this.waited(this.waiting);
  }

  private async sniff(last: boolean): Promise<void> {
    const { head, origin, declared } = this;
    const text = textOf(head);
    const found = sniffTable(text, declared, last);
    if (found === undefined) return;
    const linesBefore = (place: number): number => text.slice(0, place).split("\n").length - 1;
    this.tell(found);
    const { delimiter, header, spaced } = found;
    this.rows = this.stageFor(
      this.learn({ delimiter, header, ...(spaced && { spaced }) }, origin.count + linesBefore(found.headerStart) + 1),
    );

    let start = 0;
    for (let left = linesBefore(found.rowsStart); left > 0; left--, origin.count++)
      start = head.indexOf("\n", start) + 1;
    this.head = "";
    if (start < head.length) await this.rows.take(new EventBatch(origin, Buffer.from(head.slice(start), "latin1")));
  }

  private stageFor(table: Table): LineStage {
    const { declared, origin, deliver, surplus } = this;
    if (declared.grouping !== undefined) {
      return declared.grouping(origin, (events) =>
        deliver(events.layout.oversized ? events : plainEvents(events, table, surplus, origin.notice)),
      );
    }
    let current = table;
    return new RecordLines(table, origin, deliver, surplus, (header, line) => {
      const { order } = current;
      current = this.learn({ ...table.shape, header }, line);
      // Where every column is text, nothing tells a header from a row that holds those words.
      if (!declared.columns.some(isTyped) && current.order.join() !== order.join()) {
        origin.notice?.(`warning: ${origin.name}:${line}: ${NEW_ORDER}`);
      }
      return current;
    });
  }

  private learn(shape: TableShape, line: number): Table {
    const { origin } = this;
    const table = new Table(this.declared, shape);
    if (origin.detected !== undefined) origin.detected.table = shape;
    for (const doubt of table.doubts) origin.notice?.(`warning: ${origin.name}:${line}: ${doubt}`);
    return table;
  }

  private tell({ delimiter, stated, titles, rival, strangeHeader }: Sniffed): void {
    const setting = (value: string): string => `'delimiter' = '${escapeBreaks(value)}'`;
    if (delimiter !== this.declared.delimiters[0]) {
      this.sayOnce(
        "",
        `read with ${setting(delimiter)}, ${stated ? "as its first line says" : "which fits the columns best"}`,
      );
    }
    if (titles > 0) this.sayOnce("", `skipped ${plural(titles, "title line")} above the header`);
    if (rival !== undefined) {
      this.sayOnce("warning: ", `read with ${setting(delimiter)}, but ${setting(rival)} fits too. Set the right one.`);
    }
    if (strangeHeader) {
      const hint = "Set 'header' = 'true' to skip it and take the fields in order.";
      this.sayOnce("warning: ", `its first row looks like a header, but does not have the columns' names. ${hint}`);
    }
  }

  private sayOnce(level: string, message: string): void {
    const { notice, name } = this.origin;
    if (notice === undefined || this.said.has(message)) return;
    this.said.add(message);
    notice(`${level}${name}: ${message}`);
  }
}
