import type { EventBatch } from "../events/batch.js";
import { MAX_LEAD_MILLIS } from "../events/event-time.js";
import { MAX_EVENT_BYTES, mebibytes } from "../limits.js";
import type { Destination } from "../output/destination.js";
import type { RowWriter } from "../output/row-writer.js";
import type { Fault } from "../values/fault.js";
import type { BadValues } from "./bad-values.js";
import type { FlowDefinition, InputDefinition, Scan } from "./definition.js";
import type { Output } from "./outputs.js";

/** Takes one batch at a time through the generated code, and writes its rows before it takes the next. */
export class Engine {
  private readonly scans: readonly Scan[];
  private readonly oversized: Fault<null>;
  /** Stays rejected after a failure, so that nothing later is processed or acknowledged. */
  private turn: Promise<void> = Promise.resolve();

  constructor(
    private readonly definition: FlowDefinition,
    private readonly outputs: readonly Output[],
    private readonly rejects: Destination,
    private readonly badValues: BadValues,
    private readonly clock: () => number,
  ) {
    this.oversized = badValues.orSkip("event size");
    this.scans = definition.connect({
      output: (name) => outputs.find((output) => output.name === name)?.writer as RowWriter,
      orNull: (subject, outcome) => badValues.orNull(subject, outcome),
      orReject: (subject) => badValues.orReject(subject),
      orSkip: (subject) => badValues.orSkip(subject),
    });
  }

  deliver(events: EventBatch, inputs: readonly number[], live: boolean): Promise<void> {
    this.turn = this.turn.then(async () => {
      events.arrival = this.clock();
      if (live) events.horizon = events.arrival + MAX_LEAD_MILLIS;
      try {
        for (const input of inputs) this.scan(events, input);
        events.origin.count += events.count;
      } finally {
        // The rows before a failure are good.
        await this.flush(false);
      }
    });
    return this.turn;
  }

  private scan(events: EventBatch, input: number): void {
    this.badValues.watch((this.definition.inputs[input] as InputDefinition).stream, events);
    events.rewind();
    if (events.layout.oversized === undefined) {
      (this.scans[input] as Scan)(events);
    } else if (events.next()) {
      const problem = `it is over the limit of ${mebibytes(MAX_EVENT_BYTES)}`;
      this.oversized.raise(problem, "Check that the input has one event a line, or send smaller events.");
    }
  }

  async flush(last: boolean): Promise<void> {
    const rejected = this.badValues.takeRejects();
    if (rejected !== "") await this.rejects.write(rejected);
    for (const { writer, destination } of this.outputs) {
      const data = writer.take(last);
      if (data.length > 0) await destination.write(data);
    }
  }
}
