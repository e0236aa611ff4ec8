// A named flow tells its readers how far its time has come, so that they need neither a slack nor a guess at its silences.

import type { Sink } from "../../api/sink.js";
import type { StepDefinition } from "../../api/steps.js";
import type { Timestamp } from "../../core/values/timestamp.js";
import type { Operator } from "../../operators/operator.js";
import type { FlowProgram } from "../../operators/program.js";
import { operatorAt } from "../../operators/program.js";
import { slowestOf, type Watermarks } from "../../operators/watermarks/progress.js";

const END = Number.POSITIVE_INFINITY;
/** Each mark costs a save, unless it goes with rows. */
const REST_MILLIS = 1000;

export interface OutputProgress {
  readonly marks: Watermarks;
  isInterrupted(): boolean;
}

/** Undefined if some rows pass no window or join, and so are in the disorder of their source. */
export function progressOfOutput(steps: readonly StepDefinition[], program: FlowProgram): OutputProgress | undefined {
  const operators: Operator[] = [];
  const ids = new Set(steps.filter(({ kind }) => kind === "output").map(({ id }) => id));
  for (const id of ids) {
    const { kind, inputs } = steps[id - 1] as StepDefinition;
    const operator = operatorAt(id, program);
    if (kind === "scan") return undefined;
    if (operator !== undefined) operators.push(operator);
    else for (const input of kind === "union" ? inputs : inputs.slice(0, 1)) ids.add(input);
  }
  return { marks: slowestOf(operators), isInterrupted: () => operators.some(({ isInterrupted }) => isInterrupted) };
}

/** Puts marks among the rows, as rows with no time. So they too arrive once, in order, and only when a save holds them. */
export class MarkingSink implements Sink {
  readonly writer: Sink["writer"];
  progress: OutputProgress | undefined;
  private last: Watermarks | undefined;
  private lastAt = 0;
  private hasRows = false;
  /** How far the flow had come at its last flush, if no mark has said so. */
  private unsent: Watermarks | undefined;
  private newestEvent: Timestamp | null = null;

  constructor(private readonly rows: Sink) {
    const { writer } = rows;
    this.writer = {
      begin: (time, newestEvent = null): void => {
        this.newestEvent = newestEvent;
        writer.begin(time);
      },
      add: (value) => writer.add(value),
      end: (): void => {
        this.hasRows = true;
        if (this.newestEvent !== null) writer.add(this.newestEvent);
        writer.end();
      },
    };
  }

  /** Sends the watermarks again at the next flush, for a new reader. */
  repeat(): void {
    this.last = undefined;
  }

  /** The flow's input has ended, and all its rows have been written. */
  end(): Promise<void> {
    this.mark({ watermark: END, idleWatermark: END });
    this.progress = undefined;
    return this.rows.flush();
  }

  flush(): Promise<void> {
    const { progress } = this;
    if (progress === undefined) return this.rows.flush();
    // After a stop, a later mark would tell readers that windows are complete which were cut short.
    if (!progress.isInterrupted()) this.markIfDue(progress.marks);
    else if (this.unsent !== undefined) this.mark(this.unsent);
    return this.rows.flush();
  }

  settled(): Promise<void> {
    return this.rows.settled();
  }

  close(): Promise<void> {
    return this.rows.close();
  }

  private markIfDue({ watermark, idleWatermark }: Watermarks): void {
    const marks = { watermark, idleWatermark };
    if (this.isDue(marks)) this.mark(marks);
    else if (watermark !== END) this.unsent = marks;
  }

  private isDue({ watermark, idleWatermark }: Watermarks): boolean {
    const { last } = this;
    if (watermark === END) return false;
    if (last === undefined || this.hasRows || idleWatermark < last.idleWatermark) return true;
    return (
      (watermark > last.watermark || idleWatermark > last.idleWatermark) &&
      performance.now() - this.lastAt >= REST_MILLIS
    );
  }

  private mark({ watermark, idleWatermark }: Watermarks): void {
    const { writer } = this.rows;
    writer.begin(Number.NaN);
    writer.add(watermark);
    writer.add(idleWatermark);
    writer.end();
    this.last = { watermark, idleWatermark };
    this.lastAt = performance.now();
    this.hasRows = false;
    this.unsent = undefined;
  }
}
