// A batch of a Parquet file's rows, which holds decoded columns in place of bytes, and how generated code reads it.
import { type Bytes, decodeUtf8, encodeUtf8 } from "../../core/values/binary.js";
import { fromJson, toJson } from "../../core/values/exact-json.js";
import type { Fault } from "../../core/values/fault.js";
import type { Value } from "../../core/values/type.js";
import { EventBatch, type Origin } from "../events/batch.js";
import { BadValue, type ValueAt } from "./meanings.js";

/** A part of a column's value that is bad, or else NULL though it must not be. */
export type Problem = readonly [part: number, problem?: string, hint?: string];

export interface ColumnValues {
  readonly name: string;
  /** By row. A value may be decoded only now. */
  readonly valueAt: ValueAt;
  /** By row, for a value that holds others. */
  readonly problems: Map<number, Problem[]>;
}

/** One column of one row, as `--rejects` and the journal hold it. */
type Cell = readonly [name: string, value: Value, problems?: Problem[]];

export const NO_BYTES: Buffer = Buffer.alloc(0);

export class ParquetBatch extends EventBatch {
  constructor(
    origin: Origin,
    rows: number,
    readonly columns: readonly ColumnValues[],
    decodedBytes: number,
  ) {
    const original = (row: number): Bytes => encodeUtf8(toJson(columns.map((column) => cellOf(column, row))));
    super(origin, NO_BYTES, { bounds: new Array(2 * rows).fill(0), original, decodedBytes });
  }
}

function cellOf({ name, valueAt, problems }: ColumnValues, row: number): Cell {
  const [value, own] = [valueAt(row), problems.get(row)];
  if (value instanceof BadValue) return [name, null, [[0, value.problem, value.hint]]];
  return own === undefined ? [name, value] : [name, value, own];
}

/** The columns of a batch that has come back from the journal. Undefined if its events are not a file's rows. */
function replayed({ bytes, layout: { original, bounds = [] } }: EventBatch): ColumnValues[] | undefined {
  if (original === undefined || bytes.length > 0) return undefined;
  const rows = Array.from({ length: bounds.length / 2 }, (_, row) =>
    fromJson<Cell[]>(decodeUtf8(original(row)) as string),
  );
  return rows[0]?.map(([name], index) => {
    const cells = rows.map((row) => row[index] as Cell);
    const problems = new Map(cells.flatMap(([, , own], row) => (own === undefined ? [] : [[row, own] as const])));
    return { name, valueAt: (row) => (cells[row] as Cell)[1], problems };
  });
}

/** Points the columns that a scan reads at each batch in turn. */
export class ParquetRows {
  private events: EventBatch | undefined = undefined;
  private areRows = false;
  private readonly columns: ParquetColumn<unknown, unknown>[] = [];

  constructor(private readonly fault: Fault<null>) {}

  /** `index` is the column's place among those that the framing decodes. There is a fault for each part of its type. */
  column<T, F>(index: number, fault: Fault<F>, ...inner: Fault<unknown>[]): ParquetColumn<T, F> {
    const column = new ParquetColumn<T, F>(index, [fault, ...inner]);
    this.columns.push(column);
    return column;
  }

  /** Gives the current event's row, or rejects it and gives -1. */
  rowOf(events: EventBatch): number {
    if (events !== this.events) this.load(events);
    if (this.areRows) return events.count - 1;
    this.fault.raise("the event is not a row of a Parquet file", "Parquet is read from files and pipes.");
    return -1;
  }

  private load(events: EventBatch): void {
    const columns = events instanceof ParquetBatch ? events.columns : replayed(events);
    this.events = events;
    this.areRows = columns !== undefined;
    for (const column of columns === undefined ? [] : this.columns)
      column.load(columns?.[column.index] as ColumnValues);
  }
}

class ParquetColumn<T, F> {
  private valueAt: ValueAt = () => null;
  private problems: ColumnValues["problems"] | undefined = undefined;

  constructor(
    readonly index: number,
    private readonly faults: readonly [Fault<F>, ...Fault<unknown>[]],
  ) {}

  load({ valueAt, problems }: ColumnValues): void {
    this.valueAt = valueAt;
    this.problems = problems.size === 0 ? undefined : problems;
  }

  /** Reports what is wrong with the value, and gives it. */
  read(row: number): T | F {
    const value = this.valueAt(row);
    return typeof value === "object" ? this.checked(value, row) : (value as T);
  }

  private checked(value: Value | BadValue, row: number): T | F {
    const [own] = this.faults;
    if (value instanceof BadValue) return own.raise(value.problem, value.hint);
    for (const [part, problem, hint = ""] of this.problems?.get(row) ?? []) {
      const fault = this.faults[part] as Fault<F>;
      const outcome = problem === undefined ? fault.absent() : fault.raise(problem, hint);
      if (part === 0) return outcome;
    }
    return (value as T | null) ?? own.absent();
  }
}
