import { causeOf } from "../../errors.js";
import type { EventBatch } from "../../events/batch.js";
import type { Fault } from "../../values/fault.js";
import { AvroInput, avroReader } from "./codec.js";

export type AvroRecord = Readonly<Record<string, unknown>>;

/** Reads events that are each one binary record. */
export class AvroRecords {
  private readonly read: (input: AvroInput) => AvroRecord;

  constructor(
    wireSchema: unknown,
    private readonly fault: Fault<null>,
  ) {
    this.read = avroReader(wireSchema);
  }

  /** The current event's record, or null once it has been rejected. */
  decode(events: EventBatch): AvroRecord | null {
    const input = new AvroInput(events.bytes.subarray(events.start, events.end), 0);
    let problem = "bytes follow its end";
    try {
      const record = this.read(input);
      if (input.pos === input.buf.length) return record;
    } catch (error) {
      problem = error instanceof RangeError ? "it is nested too deeply" : causeOf(error);
    }
    return this.fault.raise(
      `the event is not a record of the schema: ${problem}`,
      "Check the 'schema' property against the sender's.",
    );
  }
}
