import { MIB } from "../../core/limits.js";
import { EventBatch, type Origin } from "../events/batch.js";
import type { Deliver, Piece, RandomAccess } from "../framing/framer.js";
import type { WantedField } from "./assembly.js";
import { NO_BYTES, ParquetBatch } from "./batch.js";
import type { Footer, RowGroup } from "./footer.js";
import { DamagedGroup, GroupReader } from "./group-reader.js";

const ROWS_LOST = "Those rows count as one event, and reading goes on after them.";
/** A glob's files are all begun, to learn their times, and then wait their turns. Together they keep about this much. */
const WAITING_BYTES = 128 * MIB;

let waitingBytes = 0;

/** Gives a file's rows from the origin's count on, which is therefore all that a later run needs to go on. */
export class FileReader {
  /** The current row group, and the rows before it. */
  private index = 0;
  private start = 0;
  private row: number;
  private reader: GroupReader | undefined;
  /** What it has added to `waitingBytes`. Undefined before its first piece. */
  private waiting: number | undefined;
  private readonly bytesARow: number;

  constructor(
    private readonly file: RandomAccess,
    private readonly footer: Footer,
    private readonly fields: readonly WantedField[],
    private readonly origin: Origin,
    private readonly deliver: Deliver,
  ) {
    this.row = origin.count;
    this.bytesARow = file.size / footer.groups.reduce((sum, { rows }) => sum + rows, 0);
  }

  async next(): Promise<Piece | undefined> {
    const { origin, row: from } = this;
    const group = this.findGroup();
    const isFirst = this.waiting === undefined;
    waitingBytes -= this.waiting ?? 0;
    this.waiting = 0;
    if (group === undefined) return undefined;
    const events = await this.read(group).catch((error) => this.skip(group, error));
    if (this.row === this.start + group.rows || (isFirst && waitingBytes > WAITING_BYTES)) this.reader = undefined;
    if (isFirst) this.waiting = this.reader?.heldBytes ?? 0;
    waitingBytes += this.waiting;

    const { row: to } = this;
    return {
      bytes: (to - from) * this.bytesARow,
      deliver: async (): Promise<void> => {
        await this.deliver(events);
        origin.count = to;
      },
    };
  }

  private findGroup(): RowGroup | undefined {
    for (; ; this.index++) {
      const group = this.footer.groups[this.index];
      if (group === undefined || this.row < this.start + group.rows) return group;
      this.start += group.rows;
    }
  }

  private async read(group: RowGroup): Promise<EventBatch> {
    const reader = this.reader ?? new GroupReader(this.footer.schema, group, this.fields);
    if (this.reader === undefined) await reader.load(this.origin.name, this.file);
    this.reader = reader;
    while (this.start + reader.done < this.row) reader.next(this.row - this.start - reader.done);
    const { count, columns, bytes } = reader.next();
    this.row += count;
    return new ParquetBatch(this.origin, count, columns, bytes);
  }

  private skip(group: RowGroup, error: unknown): EventBatch {
    if (!(error instanceof DamagedGroup)) throw error;
    const end = this.start + group.rows;
    const problem = `rows ${this.row + 1} to ${end}, in row group ${this.index + 1}, cannot be read: ${error.message}`;
    this.row = end;
    return new EventBatch(this.origin, NO_BYTES, {
      bounds: [0, 0],
      flaws: new Map([[0, { problem, hint: ROWS_LOST }]]),
    });
  }
}
