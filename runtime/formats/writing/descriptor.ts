import type { Value } from "../../core/values/type.js";
import type { OutputDefinition, WriterFactory } from "./row-writer.js";
/** Makes the body of an event from one row. */
export interface RecordEncoder {
  /** The records' schema, as JSON. */
  readonly schema: string;
  encode(values: readonly Value[]): Buffer;
}

/** An output format. */
export interface FormatDescriptor {
  /** The endings of the file names that choose it. */
  readonly extensions: readonly string[];
  readonly mediaType: string;
  /** A file that was begun in one format of a family can go on in another. */
  readonly family?: string;
  /** A file holds the rows of one query, and is not for a terminal. */
  readonly binary?: true;
  /** The format lays its lines out together, so a row cannot be sent alone. */
  readonly localOnly?: true;
  /** A file cannot be read until its writer has ended it, and cannot be added to afterwards. */
  readonly hasFooter?: true;
  loadWriter(): Promise<WriterFactory>;
  /** Absent if the body of an event is a line of the writer's. */
  loadEncoder?(output: OutputDefinition): Promise<RecordEncoder>;
}
