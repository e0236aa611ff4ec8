import type { Timestamp } from "../../core/values/timestamp.js";
import type { Type, Value } from "../../core/values/type.js";
import type { TableSnapshot } from "../table/snapshot.js";
import type { ChangeSchema } from "./changes.js";

export interface OutputColumn {
  readonly name: string;
  readonly type: Type;
}

/** The rows of one query. */
export interface OutputDefinition {
  readonly name: string;
  readonly columns: readonly OutputColumn[];
  /** Saved state knows its files by their paths, since its name and its sinks can change while it runs. */
  readonly filesByPath?: boolean;
  /** The rows are an answer about a whole input, so their time says only when it was given. */
  readonly timeless?: true;
  /** The first rows of its current table, if it has one. */
  readonly snapshot?: () => TableSnapshot;
  /** Takes the place of the console's default format. */
  readonly consoleWriter?: (labelled: boolean) => RowWriter;
  readonly changes?: ChangeSchema;
}

/** A row is `begin`, then `add` for each column, then `end`. */
export interface Collector {
  /** `newestEvent` is for other flows that join these rows: see NEWEST_EVENT. */
  begin(time: number, newestEvent?: Timestamp | null): void;
  add(value: Value): void;
  end(): void;
}

export interface RowWriter extends Collector {
  /** What has been written since the last call. It is valid until the next row begins. */
  take(last: boolean): Buffer;
  /** What `take` gives before the first row. A file that replaces a rotated one needs it again. */
  header(): Buffer;
  /** The writer's state, with which it can go on in the same file. */
  save(): SavedWriter;
  restore(saved: SavedWriter): void;
  /** Works that state out from the two ends of a file. Gives undefined if the writer's rows would not fit the file. */
  recognise(head: Buffer, tail: Buffer): SavedWriter | undefined;
}

/** A format may add fields of its own. */
export interface SavedWriter {
  /** The file has its header. */
  readonly begun: boolean;
}

/** `labelled`: other queries write to the same place, so each row must say whose it is. */
export type WriterFactory = (output: OutputDefinition, labelled: boolean) => RowWriter;

/** For formats in which two columns of one name would be one. */
export function distinctNames(names: readonly string[]): string[] {
  const wanted = new Set(names);
  const repeats = new Map<string, number>();
  return names.map((name) => {
    let count = (repeats.get(name) ?? 0) + 1;
    while (count > 1 && wanted.has(`${name}_${count}`)) count++;
    repeats.set(name, count);
    return count === 1 ? name : `${name}_${count}`;
  });
}
