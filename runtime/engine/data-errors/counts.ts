import type { Bytes } from "../../core/values/binary.js";
export type DataErrorKind = "late" | "rejected" | "bad";

export interface DataError {
  readonly kind: DataErrorKind;
  readonly place: string;
  readonly reason: string;
  readonly hint: string;
  readonly event: Bytes | undefined;
}

/** The rejected events of one stream. */
export interface Rejections {
  count: number;
  /** The rejected events that were too large or ill-formed to reach the stream's scan, and so are not in its count. */
  unscanned: number;
}

/** Counts each row once, however many queries meet it. */
class RowCount {
  count = 0;
  private last = 0;

  /** Gives false if the row has been counted already. */
  add(row: number): boolean {
    if (this.isLast(row)) return false;
    this.count++;
    this.last = row;
    return true;
  }

  isLast(row: number): boolean {
    return row === this.last;
  }
}

/** Counts data errors for the summary and the metrics. A rejected row counts only as that, whatever bad values it has. */
export class DataErrorCounts {
  /** Hears of each data error that is counted. */
  listener: ((error: DataError) => void) | undefined;
  private readonly rejected = new RowCount();
  private readonly late = new RowCount();
  private readonly rejections = new Map<string, Rejections>();
  private bad = 0;
  /** The bad values of the latest row, which may yet be rejected. */
  private readonly pending = { row: 0, count: 0, errors: [] as DataError[] };

  of(kind: DataErrorKind): number {
    return kind === "bad" ? this.bad : (kind === "late" ? this.late : this.rejected).count;
  }

  rejectionsOf(stream: string): Rejections {
    const rejections = this.rejections.get(stream) ?? { count: 0, unscanned: 0 };
    this.rejections.set(stream, rejections);
    return rejections;
  }

  /** Comes before each error of the row. `row` is negative for a row that an operator made. */
  beginRow(row: number): void {
    if (row !== this.pending.row) this.endRow();
  }

  addRejected(row: number, stream: string, isUnscanned: boolean): void {
    this.dropPending();
    if (!this.rejected.add(row) || row < 0) return;
    const rejections = this.rejectionsOf(stream);
    rejections.count++;
    if (isUnscanned) rejections.unscanned++;
  }

  addLate(row: number): void {
    this.late.add(row);
  }

  addBad(row: number, error: DataError | undefined): void {
    if (this.rejected.isLast(row)) return;
    this.pending.row = row;
    this.pending.count++;
    if (error !== undefined) this.pending.errors.push(error);
  }

  /** The latest row is over, so its bad values count. */
  endRow(): void {
    this.bad += this.pending.count;
    for (const error of this.pending.errors) this.listener?.(error);
    this.dropPending();
  }

  private dropPending(): void {
    this.pending.count = this.pending.errors.length = 0;
  }
}
